"""Checks the keys and values of an instance in JSON."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from evo import limits
from evo.errors import InputError, unknown
from evo.files.documents import parse_json
from evo.files.text import quoted
from evo.shop.formats.draft import Draft, JobDraft, MachineDraft, OperationDraft, shop_kind
from evo.shop.formats.numbers import Number, checked, to_decimal

FORMAT = 1

_DURATION_KEY = re.compile(r'"duration"\s*:')

_Value = TypeVar("_Value")
_Default = TypeVar("_Default")


def read_json(text: str) -> Draft:
    # Counted in the text, since parsing a shop far past the limit takes long.
    listed = sum(1 for _ in _DURATION_KEY.finditer(text))
    limits.require_at_most(listed, limits.OPERATIONS, "operations", "split the shop")
    document = parse_json(text, parse_float=to_decimal)
    if isinstance(document, dict):
        _check_format(document.get("format", FORMAT))
    optional = ("format", "name", "shop", "time_scale", "weight_scale")
    top = _Object(document, "", required=("machines", "jobs"), optional=optional)
    machines = top.get("machines", _list_of(_machine, limits.MACHINES), [])
    numbers = {machine.name: number for number, machine in enumerate(machines)}
    read_jobs = _list_of(lambda job, place: _job(job, place, numbers), limits.JOBS)
    return Draft(
        shop_kind(top.get("shop", _text, "open")),
        top.get("jobs", read_jobs, []),
        machines,
        top.get("name", _text, None),
        top.get("time_scale", _scale, 1),
        top.get("weight_scale", _scale, 1),
    )


class _Object:
    """An object with known keys. A null is the same as a key left out."""

    def __init__(
        self, value: object, place: str, required: tuple[str, ...], optional: tuple[str, ...]
    ) -> None:
        where = place or "top level"
        if not isinstance(value, dict):
            raise _expected(f"an object with the key {required[0]!r}", value, where)
        for key in value:
            if key not in required and key not in optional:
                raise InputError(f"{where}: {unknown('key', key[:80], required + optional)}")
        for key in required:
            if value.get(key) is None:
                raise InputError(f"{where}: {key!r} is missing; add it")
        self._members = value
        self._prefix = f"{place}." if place else ""

    def get(
        self, key: str, read: Callable[[object, str], _Value], default: _Default
    ) -> _Value | _Default:
        value = self._members.get(key)
        return default if value is None else read(value, self._prefix + key)


def _check_format(version: object) -> None:
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"format {version} is newer than format {FORMAT}, which this version reads; "
            "upgrade evoshop"
        )
    if isinstance(version, bool) or version != FORMAT:
        raise _expected(f"the number {FORMAT}", version, "format")


def _machine(value: object, place: str) -> MachineDraft:
    machine = _Object(value, place, ("name",), optional=("available", "unavailable", "breaks"))
    return MachineDraft(
        machine.get("name", _text, ""),
        machine.get("available", _number, None),
        machine.get("unavailable", _number, 0),
        machine.get("breaks", _list_of(_period), []),
    )


def _job(value: object, place: str, machines: dict[str, int]) -> JobDraft:
    optional = ("weight", "release", "due", "transport")
    job = _Object(value, place, ("name", "operations"), optional)
    read_operations = _list_of(lambda item, at: _operation(item, at, machines), limits.OPERATIONS)
    return JobDraft(
        job.get("name", _text, ""),
        job.get("operations", read_operations, []),
        job.get("weight", _number, 1),
        job.get("release", _number, 0),
        job.get("due", _number, None),
        job.get("transport", _list_of(_list_of(_number)), None),
    )


def _operation(value: object, place: str, machines: dict[str, int]) -> OperationDraft:
    operation = _Object(value, place, ("machine", "duration"), optional=("setup", "removal"))
    machine = operation.get("machine", _text, "")
    if machine not in machines:
        raise InputError(f"{place}: {unknown('machine', machine[:80], machines)}")
    times = [operation.get(key, _number, 0) for key in ("duration", "setup", "removal")]
    return OperationDraft(machines[machine], *times)


def _list_of(
    read: Callable[[object, str], _Value], most: int = limits.FILE_VALUES
) -> Callable[[object, str], list[_Value]]:
    def read_list(value: object, place: str) -> list[_Value]:
        if not isinstance(value, list):
            raise _expected("a list in square brackets", value, place)
        limits.require_at_most(len(value), most, f"items in {place}", "split the shop")
        return [read(item, f"{place}[{position}]") for position, item in enumerate(value)]

    return read_list


def _period(value: object, place: str) -> tuple[Number, Number]:
    if not isinstance(value, list) or len(value) != 2:
        raise _expected("a pair [start, end]", value, place)
    return _number(value[0], place), _number(value[1], place)


def _number(value: object, place: str) -> Number:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise _expected("a number without quotes", value, place)
    try:
        return checked(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _scale(value: object, place: str) -> int:
    scale = _number(value, place)
    if not isinstance(scale, int) or not scale:
        raise _expected("a whole number above 0", value, place)
    return scale


def _text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise _expected("a name in quotes", value, place)
    return value


def _expected(wanted: str, value: object, place: str) -> InputError:
    if isinstance(value, list):
        found = f"a list of {len(value)}"
    elif isinstance(value, dict):
        found = "an object"
    elif isinstance(value, str):
        found = f"the text {quoted(value)}"
    else:
        found = "null" if value is None else str(value).lower()
    return InputError(f"{place}: found {found}; write {wanted}")
