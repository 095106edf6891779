"""Our search for a backbone."""
