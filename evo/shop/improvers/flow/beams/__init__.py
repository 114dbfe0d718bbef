"""Beam searches over the job sequences of a flow shop."""
