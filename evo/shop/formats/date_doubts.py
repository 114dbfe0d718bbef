"""Points out dates that may not mean what they seem to."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from evo.shop.formats.dates import WrittenDate, spell_moment
from evo.shop.formats.draft import Draft, Instant, MachineDraft
from evo.shop.model.real_time import Clock

# Spreadsheets store a date as the number of days since this one.
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_DAYS_OF_A_PLAN = 366

Moments = Mapping[WrittenDate, datetime]


def review_dates(draft: Draft, clock: Clock, moments: Moments) -> None:
    """Refuse a deadline that has passed, and add the doubts to the draft's account."""
    _review_passed(draft, clock.start, moments)
    limits = [each for job in draft.jobs for each in (job.due, job.deadline) if each is not None]
    if day := next(filter(_is_whole_day, limits), None):
        draft.account.warn(
            f"a due date or deadline without a time, such as {day}, means 00:00 as that day "
            "begins; with --due-time 24:00 all such jobs are due by the end of the day"
        )
    today = (clock.start - _SPREADSHEET_EPOCH).days
    numbers = [float(each) for each in limits if not isinstance(each, WrittenDate)]
    if numbers and all(abs(each - today) <= _DAYS_OF_A_PLAN for each in numbers):
        draft.account.warn(
            f"due times such as {numbers[0]:.15g} are read as {clock.unit} from the start; "
            "if they are a spreadsheet's numbers for dates, format the cells as dates"
        )
    cuts = (cut for each in draft.machines for cut in _cut_shifts(each, clock.start, moments))
    if cut := next(cuts, None):
        draft.account.warn(cut)


def _review_passed(draft: Draft, start: datetime, moments: Moments) -> None:
    def has_passed(limit: Instant | None) -> bool:
        return isinstance(limit, WrittenDate) and moments[limit] < start

    if overdue := [job.name for job in draft.jobs if has_passed(job.due)]:
        others = f" and {len(overdue) - 1} more" if overdue[1:] else ""
        draft.account.warn(
            f"job {overdue[0]!r}{others} fell due before the start, {spell_moment(start)}; "
            "lateness is counted from the start"
        )
    for job in () if draft.under_way else draft.jobs:
        if isinstance(job.deadline, WrittenDate) and has_passed(job.deadline):
            raise job.deadline.fault(
                f"the deadline of job {job.name!r} lies before the start, {spell_moment(start)}; "
                "move it, or make it a 'due' date"
            )


def _is_whole_day(instant: Instant) -> bool:
    return isinstance(instant, WrittenDate) and not instant.has_time


def _cut_shifts(machine: MachineDraft, start: datetime, moments: Moments) -> Iterator[str]:
    """A message for each midnight at which a day off begins or ends inside a shift."""
    for period in machine.breaks:
        for edge, verb in zip(period, ("begin", "end"), strict=True):
            if not isinstance(edge, WrittenDate) or edge.has_time or moments[edge] <= start:
                continue
            midnight = moments[edge]
            for shift in machine.shifts:
                opens, closes = shift.in_week_of(midnight - timedelta(days=1))
                if opens < midnight < closes:
                    yield (
                        "a holiday runs from midnight to midnight, so it cuts night shifts in two, "
                        f"such as that of {machine.name!r} from {spell_moment(opens)} to "
                        f"{spell_moment(closes)}; to cancel the shifts that begin on a holiday, "
                        f"give it times of day, so that this one {verb}s at {spell_moment(closes)}"
                    )
