"""Tells side tables by name: a sheet `breaks`, or `shop.breaks.csv` beside `shop.csv`."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from evo.shop.formats.headers import keyword

_SIDE_TABLES = {
    "machine": "machines",
    "machines": "machines",
    "break": "breaks",
    "breaks": "breaks",
    "transport": "transport",
    "transports": "transport",
    "transporttimes": "transport",
}


def side_table(title: str) -> str | None:
    return _SIDE_TABLES.get(keyword(title))


def side_file(path: Path, table: str) -> Path:
    return path.with_name(f"{path.stem}.{table}{path.suffix}")


def find_side_files(path: Path) -> list[tuple[str, Path]]:
    """Each table and its side file. A dash, an underscore or a space serves as the dot."""
    pattern = re.compile(rf"{re.escape(path.stem)}[-._ ]+([\w -]+)\.(?i:csv|tsv)")
    found = []
    for file in sorted(path.parent.iterdir()):
        if (match := pattern.fullmatch(file.name)) and (table := side_table(match[1])):
            # After a conversion, shop.breaks.tsv belongs to shop.tsv and not to shop.csv.
            in_same_format = file.suffix.lower() == path.suffix.lower()
            if in_same_format or not path.with_suffix(file.suffix).exists():
                found.append((table, file))
    return found


def find_lookalikes(path: Path) -> Iterator[tuple[Path, Path]]:
    """Each file such as `breaks.csv` or `shop.brakes.csv`, and the name that would get it read."""
    present = {table for table, _ in find_side_files(path)}
    pattern = re.compile(rf"(?:{re.escape(path.stem)}[-._ ]+)?([^\W\d_]+)\.(?i:csv|tsv)")
    for file in sorted(path.parent.iterdir()):
        if file.name != path.name and (match := pattern.fullmatch(file.name)):
            if file.stem != match[1] and side_table(match[1]):
                continue  # Well named, so it belongs to a copy of the shop in another format.
            for near in get_close_matches(match[1].lower(), _SIDE_TABLES, n=1, cutoff=0.8):
                if (table := _SIDE_TABLES[near]) not in present:
                    yield file, side_file(path.with_suffix(".csv"), table)
