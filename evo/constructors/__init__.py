"""Instance to schedule."""
