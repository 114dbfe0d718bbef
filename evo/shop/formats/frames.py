"""Reads a shop from a DataFrame, which is a table, or from an array of times."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from evo import limits
from evo.errors import InputError
from evo.files.text import naming, require_few_values
from evo.shop.formats.building import build
from evo.shop.formats.choices import Choices
from evo.shop.formats.draft import OPEN_BY_COLUMNS, Draft, fixed_route, numbered_draft
from evo.shop.formats.numbers import Number, parse_number
from evo.shop.formats.reading import Reading
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.gathering import draft_from_sheets
from evo.shop.formats.tables.sheets import Row, Sheet, as_cell

_DEFAULT_NAME = "shop"


def examine_in_memory(source: object, choices: Choices) -> Reading:
    # Whoever has a DataFrame has imported pandas, which is too slow to import for nothing.
    pandas = sys.modules.get("pandas")
    is_frame = pandas is not None and isinstance(source, pandas.DataFrame)
    if not (is_frame or _is_list(source)):
        raise InputError(
            f"an object of type {type(source).__name__} is no instance; give a file, a built-in "
            "name, an Instance, a DataFrame, or an array of times with a row per job"
        )
    with naming(f"the {type(source).__name__}"):
        if choices.index not in (None, 1) or choices.name is not None:
            raise InputError("it is one instance; leave out the index or name")
        draft = _from_frame(source, choices) if is_frame else _from_array(source, choices)
        return Reading(build(draft, _DEFAULT_NAME, choices), draft.account)


def _from_frame(frame: Any, choices: Choices) -> Draft:
    require_few_values(frame.size)
    context = Context(choices)
    labels = [
        " ".join(map(str, each)) if isinstance(each, tuple) else each for each in frame.columns
    ]
    header = list(map(as_cell, labels))
    has_own_index = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    if not has_own_index and header == list(map(str, range(len(header)))):
        return _from_array(frame.to_numpy(), choices)
    columns = [_cells(frame.iloc[:, place]) for place in range(len(header))]
    if has_own_index:
        header[:0] = map(as_cell, frame.index.names)
        columns[:0] = (_cells(frame.index.get_level_values(n)) for n in range(frame.index.nlevels))
    elif not any("job" in context.guesses(heading) for heading in header) and (
        frame.dtypes.iloc[0].kind in "iuf"
    ):
        header.insert(0, "job")
        columns.insert(0, [f"J{number}" for number in range(1, len(frame) + 1)])
    lines = [header, *map(list, zip(*columns, strict=True))]
    rows = [Row(number, cells) for number, cells in enumerate(lines, 1) if any(cells)]
    return draft_from_sheets(Sheet("", rows), [], context)


def _cells(column: Any) -> list[str]:
    values = column.to_numpy() if column.dtype.kind == "f" else column
    return ["" if absent else as_cell(v) for v, absent in zip(values, column.isna(), strict=True)]


def _from_array(array: Any, choices: Choices) -> Draft:
    """A row per job of times, or of (machine, time) pairs as in the examples of OR-Tools."""
    if choices.columns:
        raise InputError("an array has no headings; leave out `columns`")
    rows = list(np.asarray(array) if isinstance(array, np.ndarray) else array)
    if not rows or not all(_is_list(row) and len(row) for row in rows):
        raise InputError("it is no matrix; give a row of times for each job")
    limits.require_at_most(sum(map(len, rows)), limits.FILE_VALUES, "values", "split the shop")
    if all(_is_list(entry) and len(entry) == 2 for row in rows for entry in row):
        return _from_pairs(rows, choices)
    if len(set(map(len, rows))) > 1:
        raise InputError("the rows of times differ in length; give one time per machine")
    times = [
        [_number(value, f"[{job}][{place}]") for place, value in enumerate(row)]
        for job, row in enumerate(rows)
    ]
    if choices.transpose:
        times = list(map(list, zip(*times, strict=True)))
    routes = (fixed_route((k, t) for k, t in enumerate(row) if t is not None) for row in times)
    layout = f"an array of times with a row per {'machine' if choices.transpose else 'job'}"
    draft = numbered_draft("open", routes, len(times[0]), layout)
    draft.assumption = OPEN_BY_COLUMNS
    return draft


def _from_pairs(rows: Sequence[Iterable[Any]], choices: Choices) -> Draft:
    if choices.transpose:
        raise InputError("machine-time pairs always have a row per job; leave out `transpose`")
    visits: list[list[tuple[int, Number]]] = [[] for _ in rows]
    for job, row in enumerate(rows):
        for step, pair in enumerate(row):
            machine, time = (_number(value, f"[{job}][{step}]") for value in pair)
            if not isinstance(machine, int) or machine >= limits.MACHINES or time is None:
                raise InputError(f"[{job}][{step}]: give a machine's number from 0, and a time")
            visits[job].append((machine, time))
    machines = 1 + max(machine for route in visits for machine, _ in route)
    return numbered_draft("job", map(fixed_route, visits), machines, "machine-time pairs")


def _number(value: object, place: str) -> Number | None:
    """None and NaN say that the job skips the machine."""
    text = as_cell(value)
    with naming(place):
        return None if text.lower() in ("", "nan", "<na>") else parse_number(text, ".")


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
