"""Finds the tables that go with a CSV or TSV file, such as `shop.breaks.csv` beside `shop.csv`."""

import re
from pathlib import Path

SIDE_TABLES = ("machines", "breaks", "transport")


def side_file(path: Path, table: str) -> Path:
    return path.with_name(f"{path.stem}.{table}{path.suffix}")


def find_side_files(path: Path) -> list[tuple[str, Path]]:
    """Each side file and the table that it holds. A dash, underscore or space serves as the dot."""
    tables = "|".join(SIDE_TABLES)
    pattern = re.compile(
        rf"{re.escape(path.stem)}[-._ ]+(?ai:({tables})s?{re.escape(path.suffix)})"
    )
    matches = ((pattern.fullmatch(other.name), other) for other in sorted(path.parent.iterdir()))
    return [(match[1].lower(), other) for match, other in matches if match]
