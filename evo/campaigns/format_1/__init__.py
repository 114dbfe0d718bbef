"""Finds the cells and trials in a folder of format 1, which the first release wrote.

That release hashed every resolved setting, defaults and presets included. Those have changed
since, so this package keeps a frozen record of them and resolves a user's settings as the release
did. It must not follow later changes to the product, and nothing runs with what it resolves.
"""
