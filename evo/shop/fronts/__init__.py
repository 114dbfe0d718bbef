"""Shops under several objectives: the problem, the search that `auto` runs, and the result."""
