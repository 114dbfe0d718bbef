"""How a new plan differs from the one before it. Times are in the user's units."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

# "moved": it had not started, and now has another machine or start.
# "new": the previous plan did not have it.
# "retimed": it had started and keeps its start, but a pause or a new duration changes its end.
# "restarted": it had started, but cannot have gone as planned, and is done again.
Kind = Literal["moved", "new", "retimed", "restarted"]


class Change(NamedTuple):
    """What became of one operation. `step` counts the operations of its job, from 1."""

    job: str
    step: int
    kind: Kind
    # Where the previous plan had it, unless it is new.
    machine: str | None = None
    start: int | float | None = None
    end: int | float | None = None


@dataclass(frozen=True)
class Changes:
    now: int | float
    # How many operations started before now and stay, and how many later ones stay as planned.
    frozen: int
    unmoved: int
    # How many operations of the previous plan are no longer in the schedule.
    dropped: int
    operations: tuple[Change, ...] = field(repr=False)

    @property
    def moved(self) -> int:
        """How many operations of the previous plan have another machine or start."""
        return sum(change.kind in ("moved", "restarted") for change in self.operations)

    @property
    def new(self) -> int:
        return sum(change.kind == "new" for change in self.operations)

    def summary(self) -> str:
        names = "frozen", "unmoved", "moved", "new", "dropped"
        return ", ".join(f"{getattr(self, name):,} {name}" for name in names)

    def to_document(self) -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in ("frozen", "unmoved", "moved", "new")}
        listed = [change._asdict() for change in self.operations]
        return {"now": self.now, **counts, "dropped": self.dropped, "operations": listed}

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "Changes":
        listed = tuple(Change(**change) for change in document["operations"])
        now, frozen, unmoved, dropped = map(document.__getitem__, _STORED)
        return cls(now, frozen, unmoved, dropped, listed)


_STORED = "now", "frozen", "unmoved", "dropped"
