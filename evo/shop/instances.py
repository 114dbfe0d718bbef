"""Finds an instance: in a file, under a built-in name, or in a table in memory."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, time
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from evo.errors import InputError, unknown
from evo.shop.benchmarks.families import FAMILIES, generate
from evo.shop.benchmarks.taillard import NAMES, taillard_instance
from evo.shop.formats.account import Account, report
from evo.shop.formats.choices import Choices, Earlier, ReadingArguments
from evo.shop.formats.dates import find_date, parse_moment, spell_moment
from evo.shop.formats.numbers import looks_like_number, parse_number
from evo.shop.formats.reading import Reading, examine_file
from evo.shop.model.instance import Instance

if TYPE_CHECKING:
    import numpy
    import pandas

# Whatever may stand for an instance.
Source: TypeAlias = (
    "Instance | str | os.PathLike[str] | pandas.DataFrame | numpy.ndarray | Sequence[Sequence[Any]]"
)

GENERATED_NAME = re.compile(r"([a-z]+)-(\d{1,9})x(\d{1,9})-(\d{1,9})")
_TAILLARD_NAME = re.compile(r"(tai-[a-z]+-\d+x\d+)-\d+")


def read(
    source: Source,
    *,
    shop: str | None = None,
    index: int | None = None,
    name: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    transpose: bool | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    due_time: str | time | None = None,
    under_way: bool = False,
) -> Instance:
    """The instance that a file, a built-in name, a DataFrame or an array of times stands for.

    Built-in names are Taillard's, such as `tai-os-10x10-1`, or FAMILY-JOBSxMACHINES-SEED for the
    families of `evo generate`. An `Instance` is passed through.

    `shop` overrides the kind of shop. `index` (from 1) or `name` picks from a file of several.
    `columns` says what headings mean, as in `{"Ready": "release", "Cost": "ignore"}`. `transpose`
    is True if the rows are machines or headings, and False if they are not. `start` is the date
    and time of time 0, and `unit` that of the times, such as "minutes". `due_time` is the
    time of day for due dates and deadlines that have none: "24:00" is the end of the day. A shop
    that is `under_way` is not refused for a deadline that is out of reach.
    """
    reading = examine(
        source,
        {
            "shop": shop,
            "index": index,
            "name": name,
            "columns": columns,
            "transpose": transpose,
            "start": start,
            "unit": unit,
            "due_time": due_time,
            "under_way": under_way,
        },
    )
    report(_label(source), reading.account)
    return reading.instance


def read_for_run(
    source: Source, arguments: ReadingArguments, earlier: Earlier | None = None
) -> Instance:
    """Like `read`, but an assumed kind of shop gives way to an earlier plan's, or is warned of."""
    earlier = earlier or Earlier()
    choices = replace(Choices.checked(arguments), earlier=earlier)
    instance, account, _ = _examine(source, choices)
    if earlier.shop not in (None, instance.shop) and choices.shop is None:
        if account.assumed_shop:
            instance, account, _ = _examine(source, replace(choices, shop=earlier.shop))
        else:
            account.warn(
                f"this is read as a {instance.shop} shop, but the previous plan is for the kind "
                f"{earlier.shop}; --shop {earlier.shop} keeps that"
            )
    report(_label(source), account, for_run=True)
    return instance


def examine(source: Source, arguments: ReadingArguments) -> Reading:
    """The instance, and an account of how it was read."""
    return _examine(source, Choices.checked(arguments))


def _label(source: Source) -> object:
    return source if isinstance(source, str | os.PathLike) else f"the {type(source).__name__}"


def _examine(source: Source, choices: Choices) -> Reading:
    if isinstance(source, Instance):
        return Reading(_adjusted(source, choices), Account("an Instance"))
    if not isinstance(source, str | os.PathLike):
        from evo.shop.formats.frames import examine_in_memory

        return examine_in_memory(source, choices)
    text = os.fsdecode(source)
    if "\0" in text:
        raise InputError(f"{text[:80]!r} is no path; give a file or a built-in name")
    # Unlike Path.exists, this does not raise for a name that is too long.
    if not os.path.exists(text):  # noqa: PTH110
        if is_built_in(text):
            return Reading(_adjusted(_built_in(text), choices), Account("a built-in instance"))
        if text.startswith("tai-") and "." not in text:
            raise _unknown_name(text)
    return examine_file(Path(text), choices)


def is_built_in(name: str) -> bool:
    match = GENERATED_NAME.fullmatch(name)
    return name in NAMES or bool(match and match[1] in FAMILIES)


def tick_of(instance: Instance, when: str | float | date) -> int:
    """The first tick that is not before a time in the user's units, or a date."""
    text = when.isoformat() if isinstance(when, date) else str(when).strip()
    if looks_like_number(text):
        return math.ceil(Fraction(parse_number(text, ".")) * instance.time_scale)
    if find_date(text) is None:
        raise InputError(
            f"{text[:80]!r} is neither a time nor a date; write one such as 90 or 2027-01-04T08:00"
        )
    moment, clock = parse_moment(text), instance.clock
    if moment < clock.start:
        raise InputError(
            f"{text} lies before the shop's start, {spell_moment(clock.start)}; give a later time"
        )
    return math.ceil(clock.to_units(moment) * instance.time_scale)


def _built_in(name: str) -> Instance:
    if match := GENERATED_NAME.fullmatch(name):
        return generate(match[1], int(match[2]), int(match[3]), int(match[4]))
    return taillard_instance(name)


def _unknown_name(name: str) -> InputError:
    if (match := _TAILLARD_NAME.fullmatch(name)) and f"{match[1]}-1" in NAMES:
        count = sum(each.startswith(f"{match[1]}-") for each in NAMES)
        return InputError(
            f"there is no instance {name!r}; instances count from 1, "
            f"so use {match[1]}-1 to {match[1]}-{count}"
        )
    return unknown("instance", name, NAMES)


def _adjusted(instance: Instance, choices: Choices) -> Instance:
    """An instance that no file holds, as the user's choices change it."""
    if choices.index not in (None, 1) or choices.name is not None:
        raise InputError(f"{instance.name} is one instance; leave out the index or name")
    if choices.columns or choices.transpose:
        raise InputError(f"{instance.name} is no table; leave out --column and --transpose")
    if choices.due_time:
        raise InputError(
            f"the due dates of {instance.name} have their times already; "
            "give the due time where its file is read"
        )
    shop = choices.shop or instance.shop
    start = choices.start or instance.start or choices.earlier.start
    unit = choices.unit or instance.unit or choices.earlier.unit
    if (shop, start, unit) == (instance.shop, instance.start, instance.unit):
        return instance
    return replace(instance, shop=shop, start=start, unit=unit)
