"""Genome to schedule, and back."""
