"""Reads an instance in our own JSON, formats 1 and 2."""

import re

from evo import limits
from evo.errors import InputError, unknown
from evo.files.documents import parse_json
from evo.shop.formats.account import Account
from evo.shop.formats.choices import shop_kind
from evo.shop.formats.dates import parse_time_of_day, parse_weekdays, unit_named
from evo.shop.formats.draft import (
    ChangeoverDraft,
    Draft,
    Instant,
    JobDraft,
    MachineDraft,
    OperationDraft,
    OptionDraft,
    PastDraft,
)
from evo.shop.formats.json_values import (
    LONGEST_NAME_SHOWN,
    JsonObject,
    expected,
    flag,
    instant,
    list_of,
    name,
    number,
    parsed_by,
    written_date,
)
from evo.shop.formats.numbers import to_decimal
from evo.shop.model.real_time import Shift

FORMAT = 2

_SHOP_KEYS = (
    *("format", "name", "shop", "start", "unit", "shifts"),
    *("time_scale", "weight_scale", "under_way", "past"),
)
_MACHINE_KEYS = ("available", "unavailable", "breaks", "changeovers", "shifts", "ready", "family")
_JOB_KEYS = (
    *("operations", "plans", "weight", "release", "due", "deadline", "transport"),
    *("family", "after", "location", "located_since"),
)
_OPTION_KEYS = ("machine", "duration", "setup", "removal")
_OPERATION_KEYS = (*_OPTION_KEYS, "options", "pausable", "family", "planned")
_SHIFT_KEYS = ("days", "from", "to")
_DURATION_KEY = re.compile(r'"duration"\s*:')


def parse_shop_json(text: str) -> object:
    """The document, with its decimals exact."""
    if '"options"' not in text and '"changeovers"' not in text:
        # Counted in the text, since parsing a shop far past the limit takes long.
        listed = sum(1 for _ in _DURATION_KEY.finditer(text))
        limits.require_at_most(listed, limits.OPERATIONS, "operations", "split the shop")
    return parse_json(text, parse_float=to_decimal)


def read_json(document: object) -> Draft:
    if isinstance(document, dict):
        _check_format(document.get("format", FORMAT))
    top = JsonObject(document, "", ("machines", "jobs"), _SHOP_KEYS)
    machines = top.need("machines", list_of(_machine, limits.MACHINES))
    reader = _Reader(machines)
    for machine, shifts in top.get("shifts", list_of(reader.shifts_of_machine), []):
        machines[machine].shifts += shifts
    return Draft(
        shop_kind(top.get("shop", name, "open")),
        top.need("jobs", list_of(reader.job, limits.JOBS)),
        machines,
        Account("evoshop's JSON"),
        name=top.get("name", name, None),
        time_scale=top.get("time_scale", _scale, 1),
        weight_scale=top.get("weight_scale", _scale, 1),
        start=top.get("start", written_date, None),
        unit=top.get("unit", parsed_by(unit_named), None),
        under_way=top.get("under_way", flag, False),
        past=top.get("past", _past, PastDraft()),
    )


def _check_format(version: object) -> None:
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"format {version} is newer than format {FORMAT}, which this version reads; "
            "upgrade evoshop"
        )
    if isinstance(version, bool) or version not in range(1, FORMAT + 1):
        raise expected(f"a number from 1 to {FORMAT}", version, "format")


def _machine(value: object, place: str) -> MachineDraft:
    machine = JsonObject(value, place, ("name",), _MACHINE_KEYS)
    shifts = machine.get(
        "shifts", list_of(lambda v, at: _shifts(JsonObject(v, at, _SHIFT_KEYS, ()))), []
    )
    return MachineDraft(
        machine.need("name", name),
        available=machine.get("available", number, None),
        unavailable=machine.get("unavailable", number, 0),
        breaks=machine.get("breaks", list_of(_period), []),
        changeovers=machine.get("changeovers", list_of(_changeover, limits.CHANGEOVERS), []),
        shifts=[shift for same_hours in shifts for shift in same_hours],
        ready=machine.get("ready", instant, 0),
        family=machine.get("family", name, None),
    )


def _period(value: object, place: str) -> tuple[Instant, Instant]:
    if not isinstance(value, list) or len(value) != 2:
        raise expected("a pair [start, end]", value, place)
    return instant(value[0], place), instant(value[1], place)


def _changeover(value: object, place: str) -> ChangeoverDraft:
    changeover = JsonObject(value, place, ("to", "duration"), ("from",))
    return ChangeoverDraft(
        changeover.get("from", name, None),
        changeover.need("to", name),
        changeover.need("duration", number),
    )


def _shifts(hours: JsonObject) -> list[Shift]:
    opens, closes = (hours.need(key, parsed_by(parse_time_of_day)) for key in ("from", "to"))
    return [Shift(day, opens, closes) for day in hours.need("days", _weekdays)]


def _weekdays(value: object, place: str) -> list[int]:
    text = " ".join(list_of(name)(value, place)) if isinstance(value, list) else value
    return parsed_by(parse_weekdays)(text, place)


def _past(value: object, place: str) -> PastDraft:
    past = JsonObject(value, place, (), PastDraft._fields)
    return PastDraft(
        past.get("makespan", number, 0),
        past.get("flow_time", number, 0),
        past.get("changeover", number, 0),
        past.get("workloads", list_of(number, limits.MACHINES), ()),
    )


def _scale(value: object, place: str) -> int:
    scale = number(value, place)
    if not isinstance(scale, int) or not scale:
        raise expected("a whole number above 0", value, place)
    return scale


class _Reader:
    """Reads what names machines."""

    def __init__(self, machines: list[MachineDraft]) -> None:
        self._numbers = {machine.name: index for index, machine in enumerate(machines)}

    def shifts_of_machine(self, value: object, place: str) -> tuple[int, list[Shift]]:
        hours = JsonObject(value, place, ("machine", *_SHIFT_KEYS), ())
        return hours.need("machine", self._machine), _shifts(hours)

    def job(self, value: object, place: str) -> JobDraft:
        job = JsonObject(value, place, ("name",), _JOB_KEYS)
        read_plan = list_of(self._operation, limits.OPERATIONS)
        if "plans" not in job:
            plans = [job.need("operations", read_plan)]
        elif "operations" in job:
            raise InputError(f"{place}: 'plans' stands in place of 'operations'; make those a plan")
        elif not (plans := job.need("plans", list_of(read_plan, limits.OPERATIONS))):
            raise InputError(f"{place}: the job has no plans; give it at least one")
        return JobDraft(
            job.need("name", name),
            plans,
            weight=job.get("weight", number, 1),
            release=job.get("release", instant, 0),
            due=job.get("due", instant, None),
            deadline=job.get("deadline", instant, None),
            transport=job.get("transport", list_of(list_of(number)), None),
            family=job.get("family", name, None),
            after=job.get("after", list_of(name, limits.PRECEDENCES), ()),
            location=job.get("location", self._machine, None),
            located_since=job.get("located_since", instant, 0),
        )

    def _operation(self, value: object, place: str) -> OperationDraft:
        operation = JsonObject(value, place, (), _OPERATION_KEYS)
        if "options" not in operation:
            options = [self._times(operation)]
        elif beside := [key for key in _OPTION_KEYS if key in operation]:
            raise InputError(f"{place}: {beside[0]!r} stands beside 'options'; move it into each")
        elif not (options := operation.need("options", list_of(self._option, limits.OPTIONS))):
            raise InputError(f"{place}: the operation has no options; give it at least one machine")
        return OperationDraft(
            options,
            pausable=operation.get("pausable", flag, False),
            family=operation.get("family", name, None),
            planned=operation.get("planned", self._planned, None),
        )

    def _option(self, value: object, place: str) -> OptionDraft:
        return self._times(JsonObject(value, place, (), _OPTION_KEYS))

    def _times(self, option: JsonObject) -> OptionDraft:
        return OptionDraft(
            option.need("machine", self._machine),
            option.need("duration", number),
            option.get("setup", number, 0),
            option.get("removal", number, 0),
        )

    def _planned(self, value: object, place: str) -> tuple[int, Instant]:
        planned = JsonObject(value, place, ("machine", "start"), ())
        return planned.need("machine", self._machine), planned.need("start", instant)

    def _machine(self, value: object, place: str) -> int:
        if (machine := name(value, place)) not in self._numbers:
            problem = unknown("machine", machine[:LONGEST_NAME_SHOWN], self._numbers)
            raise InputError(f"{place}: {problem}")
        return self._numbers[machine]
