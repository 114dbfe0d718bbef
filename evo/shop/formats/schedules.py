"""Reads a schedule from a result or a table, and writes one as a table."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, NotRequired

from pydantic import NaiveDatetime, StrictFloat, StrictInt, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from evo.core.result import FORMAT, RESULT
from evo.errors import InputError
from evo.files.documents import load_json
from evo.files.text import naming
from evo.shop.formats.tables.schedules import read_schedule_table
from evo.shop.formats.tables.sheet_writing import DELIMITERS, Rows, delimited_bytes, workbook_bytes
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation

TABLE_SUFFIXES = (".xlsx", *DELIMITERS)
_FURTHER_COLUMNS = ("plan", "starts_at", "ends_at")


class SavedSchedule(NamedTuple):
    operations: list[ScheduledOperation]
    # Each objective, with the value that the file claims for it, if any.
    claims: dict[str, int | float | None]


class SavedResult(NamedTuple):
    best: SavedSchedule
    # The members of the Pareto front, if the run had several objectives.
    front: Sequence[SavedSchedule] = ()
    shop: object = None
    status: object = None
    due_time: str | None = None

    def member(self, number: int | None) -> SavedSchedule:
        """A member of the front, from 1. Without a number, the result's own schedule."""
        if number is None:
            return self.best
        members = self.front or [self.best]
        if not 1 <= number <= len(members):
            choice = f"use one from 1 to {len(members)}" if self.front else "this is no front"
            raise InputError(f"there is no member {number}; {choice}")
        return members[number - 1]


class _Operation(TypedDict):
    job: str
    machine: str
    start: StrictInt | StrictFloat
    end: StrictInt | StrictFloat
    plan: NotRequired[StrictInt]
    starts_at: NotRequired[NaiveDatetime]
    ends_at: NotRequired[NaiveDatetime]


class _Member(TypedDict):
    values: list[StrictInt | StrictFloat | None]
    operations: list[_Operation]


class _Document(TypedDict):
    operations: list[_Operation]
    objective: NotRequired[str]
    objectives: NotRequired[list[str]]
    front: NotRequired[list[_Member]]
    due_time: NotRequired[str]


def read_schedule(
    path: Path, instance: Instance | None = None, member: int | None = None
) -> list[ScheduledOperation]:
    """The operations in a result.json, a run's folder or a table.

    A table may give its times as dates if the `instance` has a start.
    """
    saved = read_result(path, instance)
    with naming(path):
        return saved.member(member).operations


def read_result(path: Path, instance: Instance | None = None) -> SavedResult:
    """Like `read_schedule`, with all that the file claims about its schedules."""
    if path.suffix.lower() in TABLE_SUFFIXES and not path.is_dir():
        with naming(path):
            return SavedResult(SavedSchedule(read_schedule_table(path, instance), {}))
    path = path / RESULT if path.is_dir() else path
    document = load_json(path)
    with naming(path):
        return _result_in(document)


def write_schedule(
    operations: Sequence[ScheduledOperation], path: Path, instance: Instance | None = None
) -> None:
    """Write the columns job, machine, start and end, replacing any file at `path`.

    The columns plan, starts_at and ends_at follow where they apply. With an `instance`, a workbook
    also gets the tables of the plan.
    """
    records = [each.to_dict() | _dates(instance, each) for each in operations]
    further = [key for key in _FURTHER_COLUMNS if any(key in record for record in records)]
    columns = [*ScheduledOperation._fields, *further]
    rows: Rows = [columns, *([record.get(key) for key in columns] for record in records)]
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        from evo.shop.charts.tables import plan_tables

        plan = plan_tables(instance, operations) if instance else {}
        path.write_bytes(workbook_bytes({"schedule": rows, **plan}))
    elif suffix in DELIMITERS:
        path.write_bytes(delimited_bytes(rows, DELIMITERS[suffix]))
    else:
        raise InputError(f"{path}: a schedule is a table; end the name in .csv, .tsv or .xlsx")


def _dates(instance: Instance | None, operation: ScheduledOperation) -> dict[str, datetime]:
    if instance is None or instance.start is None:
        return {}
    times = {"starts_at": operation.start, "ends_at": operation.end}
    clock, scale = instance.clock, instance.time_scale
    return {key: clock.to_datetime(round(time * scale)) for key, time in times.items()}


def _result_in(document: Any) -> SavedResult:
    if not isinstance(document, dict) or "operations" not in document:
        raise InputError("there is no 'operations' list; give the result.json of a shop's run")
    if document.get("format", 1) not in range(1, FORMAT + 1):
        raise InputError(f"result format {document['format']!r} needs a newer evoshop")
    try:
        checked = TypeAdapter(_Document).validate_python(document)
    except ValidationError as error:
        key, *steps = (first := error.errors()[0])["loc"]
        depth = 4 if key == "front" else 2
        place = "".join(f"[{step!r}]" for step in steps[:depth])
        raise InputError(f"{key}{place}: {first['msg'].lower()}") from None
    objectives = checked.get("objectives") or [checked.get("objective", "makespan")]
    front = []
    for position, member in enumerate(checked.get("front", ())):
        if len(member["values"]) != len(objectives):
            raise InputError(f"front[{position}]: give one of 'values' for each of 'objectives'")
        claims = dict(zip(objectives, member["values"], strict=True))
        front.append(_saved(member["operations"], claims))
    best = _saved(checked["operations"], {objectives[0]: _claimed_value(document)})
    return SavedResult(
        best, front, document.get("shop"), document.get("status"), checked.get("due_time")
    )


def _claimed_value(document: dict[str, Any]) -> int | float | None:
    value = document.get("value")
    if isinstance(value, str):
        # JSON has no number for the infinity that a user's objective may return.
        with suppress(ValueError):
            if not math.isfinite(float(value)):
                return float(value)
    if isinstance(value, bool) or not isinstance(value, int | float | None):
        raise InputError(f"the value {value!r} is not a number; correct it")
    return value


def _saved(listed: list[_Operation], claims: dict[str, int | float | None]) -> SavedSchedule:
    return SavedSchedule([ScheduledOperation(**operation) for operation in listed], claims)
