"""A search by constraint propagation, which can prove an optimum."""
