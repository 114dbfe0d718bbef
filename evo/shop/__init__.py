"""The problem: instances, schedules, objectives, bounds, builders and the verifier."""
