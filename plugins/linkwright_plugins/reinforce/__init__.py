"""Our search for a fault-tolerant network."""
