"""Turns what a `tools.Statistics` or a `MultiStatistics` compiles into named numbers."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from evo.core.problem import Measures

# A statistic with more numbers than this is a copy of data, and no curve.
_MOST_NUMBERS = 32


def measures_of(statistics: Any, population: list[Any]) -> Measures:
    # A failed call leaves an infinite fitness, whose spread is NaN.
    with np.errstate(invalid="ignore"):
        return tuple(_named(statistics.compile(population), ""))


def _named(record: Any, name: str) -> Iterator[tuple[str, float]]:
    """`avg`; a chapter's `size_avg`; and `avg_0`, `avg_1` for a number for each objective."""
    if isinstance(record, Mapping):
        for key, entry in record.items():
            yield from _named(entry, f"{name}_{key}" if name else str(key))
        return
    if isinstance(record, float):
        yield name, float(record)
        return
    try:
        numbers = np.ravel(record)
    except ValueError:
        return
    if numbers.dtype.kind in "biuf" and len(numbers) <= _MOST_NUMBERS:
        for place, number in enumerate(numbers.tolist()):
            yield (name if len(numbers) == 1 else f"{name}_{place}"), float(number)
