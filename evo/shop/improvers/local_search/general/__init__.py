"""Annealing, tabu search and descent for any shop, on a sequence of options."""
