"""Reading text, JSON and TOML within limits, and writing cells that stay text."""
