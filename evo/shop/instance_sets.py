"""Turns a file's list of names, patterns and ranges into instances."""

import glob
import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from evo import limits
from evo.errors import InputError
from evo.shop.benchmarks.taillard import NAMES
from evo.shop.formats.account import report
from evo.shop.formats.reading import examine_all
from evo.shop.formats.side_files import find_side_files
from evo.shop.instances import is_built_in, read
from evo.shop.model.instance import Instance

log = logging.getLogger(__name__)

_RANGE = re.compile(r"\{(\d{1,9})\.\.(\d{1,9})\}")


def find_instances(patterns: Iterable[str], folder: Path, shop: str | None) -> list[Instance]:
    """Each instance once. Where two files hold different shops of one name, the path names one."""
    found: dict[str, Instance] = {}
    operations = 0
    for pattern in patterns:
        for source, instance in (
            pair for each in _spelt_out(pattern) for pair in _match(each, folder, shop)
        ):
            if found.setdefault(instance.name, instance) != instance:
                name = f"{instance.name} ({source})"
                found[name] = replace(instance, name=name)
            operations += instance.operation_count
            limits.require_at_most(
                operations, limits.CAMPAIGN_OPERATIONS, "operations in all", "split the campaign"
            )
    return list(found.values())


def _spelt_out(pattern: str) -> Iterator[str]:
    if (match := _RANGE.search(pattern)) is None:
        yield pattern
        return
    numbers = range(int(match[1]), int(match[2]) + 1)
    if not numbers:
        raise InputError(f"the range in {pattern!r} is empty; put the smaller number first")
    limits.require_at_most(
        len(numbers), limits.CAMPAIGN_INSTANCES, "instances", "split the campaign"
    )
    for number in numbers:
        yield from _spelt_out(
            f"{pattern[: match.start()]}{number:0{len(match[1])}}{pattern[match.end() :]}"
        )


def _match(pattern: str, folder: Path, shop: str | None) -> Iterator[tuple[str, Instance]]:
    if (folder / pattern).is_file():
        files = [pattern]
    else:
        matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        tables = [folder / each for each in matches if each.lower().endswith((".csv", ".tsv"))]
        sides = {file for table in tables for _, file in find_side_files(table)}
        files = [
            each for each in matches if (folder / each).is_file() and folder / each not in sides
        ]
    if files:
        yield from _read_files(sorted(files, key=_in_natural_order), folder, shop)
        return
    names = [name for name in NAMES if fnmatchcase(name, pattern)]
    if (
        not names
        and not is_built_in(pattern)
        and (glob.has_magic(pattern) or not pattern.startswith("tai-"))
    ):
        raise InputError(
            f"{pattern!r} matches no built-in instance and no file in {folder.resolve()}; "
            "paths are relative to this file, and `evo list instances` shows the names"
        )
    yield from ((name, read(name, shop=shop)) for name in names or [pattern])


def _read_files(files: list[str], folder: Path, shop: str | None) -> Iterator[tuple[str, Instance]]:
    """A folder of benchmarks gets one warning for each kind of shop that is assumed."""
    assumed: dict[str, list[str]] = {}
    for file in files:
        readings = examine_all(folder / file, {"shop": shop})
        report(folder / file, *(replace(each.account, assumed_shop=None) for each in readings))
        for kind in {each.instance.shop for each in readings if each.account.assumed_shop}:
            assumed.setdefault(kind, []).append(file)
        yield from ((file, each.instance) for each in readings)
    for name, (first, *others) in assumed.items():
        more = f" and {len(others)} more" if others else ""
        log.warning(
            f"{first}{more}: the kind of shop is not stated, and is taken to be {name}; "
            f'confirm or change it with a line such as shop = "{name}"'
        )


def _in_natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
