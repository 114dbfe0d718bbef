"""`python -m evo` is the `evo` command."""

from evo.cli.main import main

main()
