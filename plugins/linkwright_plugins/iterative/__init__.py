"""The physical search, then the logical one."""
