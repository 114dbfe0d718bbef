"""Checkpoints: what they hold (`schema`), older versions of that (`upgrades`), and the `files`."""
