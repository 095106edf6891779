"""Our search for a cost-delay front."""
