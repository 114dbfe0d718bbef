"""Selection, crossover, mutation and replacement, and the bridge to DEAP."""
