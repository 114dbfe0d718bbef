"""Readers and writers of instances, schedules and settings."""
