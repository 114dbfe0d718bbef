"""Constructors and improvers that work on a sequence of jobs."""
