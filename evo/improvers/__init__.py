"""Schedule to better schedule."""
