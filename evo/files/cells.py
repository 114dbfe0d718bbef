"""Keeps names from being taken for formulas when a spreadsheet opens a CSV file."""

import re

# Apostrophes that a name already has count too, so that `from_text` undoes `as_text` exactly.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def as_text(value: str) -> str:
    """`value`, behind an apostrophe if a spreadsheet would otherwise calculate it."""
    return f"'{value}" if _FORMULA.match(value) else value


def from_text(cell: str) -> str:
    """The value that `as_text` was given."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
