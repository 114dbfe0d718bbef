"""Property checks for parts, as run on every built-in one."""
