"""Loops that advance a state by one generation."""
