"""The text of `evo show`: how a file was read, and the shop that came of it."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from evo.shop.formats.dates import spell_moment
from evo.shop.formats.reading import Reading
from evo.shop.formats.spelling import Speller, spell_shifts
from evo.shop.model.instance import Instance, Job, Machine, Operation

_MOST_ROWS = 12
_MOST_ITEMS = 8
_MOST_TITLES = 100
_LABEL_WIDTH = 11


def describe(reading: Reading) -> Iterator[str]:
    instance, account, titles = reading
    sizes = [
        _counted(len(instance.jobs), "job"),
        _counted(len(instance.machines), "machine"),
        _counted(instance.operation_count, "operation"),
    ]
    yield _labelled("instance", f"{instance.name}, {instance.shop} shop: {', '.join(sizes)}")
    yield _labelled("read as", account.layout)
    if instance.unit:
        start = f" from {spell_moment(instance.start)}" if instance.start else ""
        yield _labelled("time", f"{instance.unit}{start}")
    if instance.features:
        yield _labelled("features", ", ".join(sorted(instance.features)))
    if len(titles) > 1 and any(titles):
        names = [title or f"number {number}" for number, title in enumerate(titles, 1)]
        yield _labelled("instances", _some(names, ", ", _MOST_TITLES))
    unused = [*(f"the column {name}" for name in account.skipped_columns), *account.unused]
    yield _labelled("not used", "; ".join(unused) or "nothing")
    yield from (_labelled("warning", text) for text in account.warnings)
    notes = dict.fromkeys(filter(None, [account.assumed_shop, *account.hints, *account.asides]))
    yield from (_labelled("note", text) for text in notes)
    for title, columns in account.tables.items():
        yield from _section(f"columns of {title}" if title else "columns", columns, len(columns))
    speller = Speller.in_units(instance)
    jobs = [(job.name, _job(speller, job)) for job in instance.jobs[:_MOST_ROWS]]
    yield from _section("jobs", jobs, len(instance.jobs))
    machines = [(each.name, _machine(speller, each)) for each in instance.machines[:_MOST_ROWS]]
    yield from _section("machines", machines, len(instance.machines))


def _job(speller: Speller, job: Job) -> str:
    instance = speller.instance
    then = ", " if instance.shop == "open" else " > "
    plans = [_some([_operation(instance, each) for each in plan], then) for plan in job.plans]
    weight = speller.weight(job.weight)
    details = {
        "weight": None if weight == 1 else weight,
        "release": _instant(speller, job.release or None),
        "due": _instant(speller, job.due),
        "deadline": _instant(speller, job.deadline),
        "family": job.family,
        "after": _some(job.after, ", ") or None,
        "with": "transport times" if job.transport else None,
    }
    stated = (f"{key} {value}" for key, value in details.items() if value is not None)
    return "; ".join([_some(plans, "; or else ") or "no work", *stated])


def _operation(instance: Instance, operation: Operation) -> str:
    """Such as `saw 5+40+3`, for a setup, a duration and a removal."""
    options = []
    for option in operation.options:
        times = [option.setup or None, option.duration, option.removal or None]
        spelled = "+".join(f"{instance.in_units(time):.15g}" for time in times if time is not None)
        options.append(f"{instance.machines[option.machine].name} {spelled}")
    text = f"({_some(options, ' or ')})" if operation.alternatives else options[0]
    notes = ["pausable" if operation.pausable else None, operation.family]
    return text + "".join(f" [{note}]" for note in notes if note)


def _machine(speller: Speller, machine: Machine) -> str:
    details = [
        f"{hours['days']} {hours['from']}-{hours['to']}" for hours in spell_shifts(machine.shifts)
    ]
    if machine.period:
        work, rest = speller.duration(machine.available), speller.duration(machine.unavailable)
        details.append(f"works {work} and rests {rest} in turn")
    if machine.breaks:
        periods = [f"{_instant(speller, a)} to {_instant(speller, b)}" for a, b in machine.breaks]
        details.append(f"closed {_some(periods, ', ')}")
    if machine.changeovers:
        details.append(_counted(len(machine.changeovers), "changeover"))
    return "; ".join(details) or "always open"


def _instant(speller: Speller, ticks: int | None) -> object:
    value = speller.instant(ticks)
    return spell_moment(value) if isinstance(value, datetime) else value


def _section(title: str, rows: Sequence[tuple[str, str]], total: int) -> Iterator[str]:
    yield f"\n{title}"
    width = max(len(name) for name, _ in rows)
    yield from (f"  {name:{width}}  {text}" for name, text in rows)
    if total > len(rows):
        yield f"  and {total - len(rows):,} more"


def _labelled(label: str, text: str) -> str:
    return f"{label:{_LABEL_WIDTH}}{text}"


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def _some(items: Sequence[str], separator: str, most: int = _MOST_ITEMS) -> str:
    return separator.join([*items[:most], "..."] if len(items) > most else items)
