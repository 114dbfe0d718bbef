"""Distributed evolutionary computation for shop scheduling."""
