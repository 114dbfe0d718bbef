"""Compiled schedule builders: the one place where the shop's constraints are applied."""
