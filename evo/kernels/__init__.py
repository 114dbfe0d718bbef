"""What compiled code stands on: decorators, random numbers, bit sets and the clock."""
