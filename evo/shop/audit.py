"""Checks a saved schedule, and the values claimed for it, against its instance."""

import logging
import math
from pathlib import Path
from typing import NamedTuple

from evo.errors import InputError
from evo.files.text import naming
from evo.shop.formats.account import report
from evo.shop.formats.choices import ReadingArguments
from evo.shop.formats.schedules import SavedResult, SavedSchedule, read_result
from evo.shop.instances import examine
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import terms_of
from evo.shop.model.verifier import verify

log = logging.getLogger(__name__)


class Finding(NamedTuple):
    """What the check of one schedule found."""

    # The schedule's number in the front, or None for the result's own.
    member: int | None
    violations: list[str]
    # The value of each objective that can be worked out, and the names of the others.
    values: dict[str, int | float | None]
    unchecked: list[str]
    # The jobs that miss their deadlines, in a result that says so itself.
    late_jobs: tuple[str, ...]


def audit(
    source: str, path: Path, arguments: ReadingArguments, member: int | None = None
) -> tuple[Instance, list[Finding]]:
    """Check one member of a front, or else all schedules of a result."""
    # A deadline that is out of reach shows as a late job.
    arguments = arguments | {"under_way": True}
    instance, account, _ = examine(source, arguments)
    saved = read_result(path, instance)
    if saved.due_time and instance.due_time is None and Path(source).is_file():
        arguments = arguments | {"due_time": saved.due_time}
        instance, account, _ = examine(source, arguments)
    if arguments.get("shop") is None and saved.shop not in (None, instance.shop):
        stated = instance.shop
        instance, account, _ = examine(source, arguments | {"shop": str(saved.shop)})
        log.warning(
            f"{source} reads as shop {stated}, but the result was made for {instance.shop} and is "
            f"checked as that; --shop {stated} checks it against the file's own kind."
        )
    report(source, account)
    members = [member] if member is not None else [None, *range(1, len(saved.front) + 1)]
    with naming(path):
        return instance, [_check(instance, saved, each) for each in members]


def _check(instance: Instance, saved: SavedResult, member: int | None) -> Finding:
    schedule = saved.member(member)
    checkable = [objective for objective in schedule.claims if _can_work_out(objective)]
    verdicts = {
        objective: verify(instance, schedule.operations, objective)
        for objective in checkable or ["makespan"]
    }
    first = next(iter(verdicts.values()))
    violations = [*first.violations, *_wrong_dates(instance, schedule)]
    for objective, verdict in verdicts.items():
        claimed = schedule.claims.get(objective)
        if verdict.value is not None and claimed is not None and not _agree(claimed, verdict.value):
            violations.append(f"the {objective} is {verdict.value}, not {claimed}")
    admits_lateness = saved.status == "deadline-missed"
    if not admits_lateness:
        violations += [f"job {name!r} misses its deadline" for name in first.late_jobs]
    return Finding(
        member,
        violations,
        {objective: verdict.value for objective, verdict in verdicts.items()},
        [objective for objective in schedule.claims if objective not in checkable],
        first.late_jobs if admits_lateness else (),
    )


def _can_work_out(objective: str) -> bool:
    """A user's function is never run from a file, and the distance needs the earlier plan."""
    try:
        return "plan-distance" not in terms_of(objective)
    except InputError:
        return False


def _wrong_dates(instance: Instance, schedule: SavedSchedule) -> list[str]:
    if instance.start is None:
        return []
    return [
        f"job {each.job!r} on machine {each.machine!r} has the date {date.isoformat()}, "
        f"which is not the time {time}"
        for each in schedule.operations
        for time, date in ((each.start, each.starts_at), (each.end, each.ends_at))
        if date and date != instance.clock.to_datetime(round(time * instance.time_scale))
    ]


def _agree(claimed: float, value: float) -> bool:
    return claimed == value if isinstance(value, int) else math.isclose(claimed, value)
