"""One run: its settings, parts, checkpoints and result."""
