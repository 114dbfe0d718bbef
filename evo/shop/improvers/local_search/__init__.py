"""Annealing, tabu search and descent on an order of operations."""
