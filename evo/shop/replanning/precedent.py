"""What a replanning takes over from the previous plan, where the user does not say otherwise."""

import logging
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from evo.core.result import RESULT
from evo.errors import InputError
from evo.shop.domain import SCHEDULE
from evo.shop.formats.choices import Earlier, shop_kind
from evo.shop.formats.schedules import TABLE_SUFFIXES, read_result
from evo.shop.model.objectives import terms_of
from evo.shop.model.real_time import UNITS, Unit
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.result import Result

log = logging.getLogger(__name__)

_STABILITY = re.compile(r"\+[\d.]+(?:e[-+]\d+)?\*plan-distance$")


class Precedent(NamedTuple):
    reading: Earlier = Earlier()
    # Several for a front, and none for a bare schedule.
    objectives: tuple[str, ...] = ()

    def objective(self, has_new_stability: bool) -> str | list[str]:
        """The objective to go on with. A stability is a term of it, which a new one replaces."""
        own = [name for name in self.objectives if not _is_built_in(name)]
        if own or not self.objectives:
            # Code is run only where the user names it, and never because a result does.
            cause = f"has an objective of your own, {own[0]!r}" if own else "names no objective"
            log.warning(
                f"the previous plan {cause}, so the new one is for the makespan, which ignores "
                "due dates and weights; say what it is for with --objective"
            )
            return "makespan"
        first, *others = self.objectives
        if has_new_stability:
            return _STABILITY.sub("", first)
        return [first, *others] if others else first


def precedent_of(previous: object) -> Precedent:
    if isinstance(previous, Result):
        reading = _earlier(previous.operations, previous.shop, previous.due_time)
        return Precedent(reading, previous.objectives or (previous.objective,))
    if isinstance(previous, str | os.PathLike):
        return _saved_in(Path(previous))
    if isinstance(previous, Sequence) and all(isinstance(o, ScheduledOperation) for o in previous):
        return Precedent(_earlier(previous, None, None))
    return Precedent()


def _saved_in(path: Path) -> Precedent:
    """A run's own table, which the user may have corrected, goes with the result beside it."""
    if path.name == SCHEDULE and path.with_name(RESULT).is_file():
        path = path.with_name(RESULT)
    if path.suffix.lower() in TABLE_SUFFIXES and not path.is_dir():
        return Precedent()
    saved = read_result(path)
    claims = (saved.front[0] if saved.front else saved.best).claims
    return Precedent(_earlier(saved.best.operations, saved.shop, saved.due_time), tuple(claims))


def _earlier(
    operations: Sequence[ScheduledOperation], shop: object, due_time: str | None
) -> Earlier:
    start, unit = _clock_of(operations) or (None, None)
    return Earlier(None if shop is None else shop_kind(str(shop)), start, unit, due_time)


def _clock_of(operations: Sequence[ScheduledOperation]) -> tuple[datetime, Unit] | None:
    """The longest operation shows the unit, as it has its times both as numbers and as dates."""
    longest = max(operations, key=lambda each: each.end - each.start, default=None)
    if longest is None or longest.starts_at is None or longest.ends_at is None:
        return None
    length, seconds = (
        longest.end - longest.start,
        (longest.ends_at - longest.starts_at).total_seconds(),
    )
    unit = min(UNITS, key=lambda each: abs(UNITS[each].total_seconds() * length - seconds))
    with suppress(OverflowError, ValueError):
        start = longest.starts_at - UNITS[unit] * longest.start + timedelta(seconds=0.5)
        return (start.replace(microsecond=0), unit) if length else None
    return None


def _is_built_in(objective: str) -> bool:
    try:
        return bool(terms_of(objective))
    except InputError:
        return False
