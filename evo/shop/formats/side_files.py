"""Tells side tables by name: a sheet `breaks`, or `shop.breaks.csv` beside `shop.csv`."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from evo.shop.formats.tables.headings import keyword

_TITLES = {
    "machines": "machine",
    "breaks": "break downtime downtimes maintenance",
    "holidays": "holiday",
    "shifts": "shift workinghours",
    "transport": "transports transporttimes",
    "changeovers": """changeover changeovertimes changeovermatrix setups setuptimes setupmatrix
        sdst sequencedependentsetups""",
    "jobs": "",
    "routes": "route routing routings machinesequence",
}
SIDE_TABLES = tuple(_TITLES)
_KINDS = {title: kind for kind, titles in _TITLES.items() for title in (kind, *titles.split())}
# Files such as `plan-jobs.csv` are often shops of their own, so these two need the dot.
_ONLY_AFTER_A_DOT = ("jobs", "routes")
_LIKENESS_OF_A_TYPO = 0.8


def side_table(title: str) -> str | None:
    return _KINDS.get(keyword(title))


def side_file(path: Path, table: str) -> Path:
    return path.with_name(f"{path.stem}.{table}{path.suffix}")


def find_side_files(path: Path) -> list[tuple[str, Path]]:
    """Each table and its side file. A dash, an underscore or a space serves as the dot."""
    pattern = re.compile(rf"{re.escape(path.stem)}([-._ ]+)([\w -]+)\.(?i:csv|tsv)")
    found = []
    for file in sorted(path.parent.iterdir()):
        if (match := pattern.fullmatch(file.name)) and (table := side_table(match[2])):
            # After a conversion, shop.breaks.tsv belongs to shop.tsv and not to shop.csv.
            in_same_format = file.suffix.lower() == path.suffix.lower()
            is_ours = in_same_format or not path.with_suffix(file.suffix).exists()
            if is_ours and (match[1] == "." or table not in _ONLY_AFTER_A_DOT):
                found.append((table, file))
    return found


def find_lookalikes(path: Path) -> Iterator[tuple[Path, Path]]:
    """Each file such as `breaks.csv` or `shop.brakes.csv`, and the name that would get it read."""
    present = {table for table, _ in find_side_files(path)}
    pattern = re.compile(rf"(?:{re.escape(path.stem)}[-._ ]+)?([^\W\d_]+)\.(?i:csv|tsv)")
    for file in sorted(path.parent.iterdir()):
        if file.name != path.name and (match := pattern.fullmatch(file.name)):
            if file.stem != match[1] and side_table(match[1]) not in (None, *_ONLY_AFTER_A_DOT):
                continue  # Well named, so it belongs to a copy of the shop in another format.
            title = keyword(match[1])
            for near in get_close_matches(title, _KINDS, n=1, cutoff=_LIKENESS_OF_A_TYPO):
                if (table := _KINDS[near]) not in present:
                    yield file, side_file(path.with_suffix(".csv"), table)
