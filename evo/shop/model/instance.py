"""The immutable description of a shop.

Every time is an integer count of ticks, and `Instance.time_scale` ticks make one of the user's
units. Weights are integers in the same way. Machines are referred to by their index in
`Instance.machines`, and jobs and families by name.
"""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

from evo.errors import InputError
from evo.shop.model.calendars import Calendar, calendar_of
from evo.shop.model.checks import check_instance
from evo.shop.model.digest import digest_of
from evo.shop.model.real_time import Clock, Shift, Unit

ShopKind = Literal["open", "job", "flow", "permutation-flow"]
SHOP_KINDS: tuple[ShopKind, ...] = get_args(ShopKind)


@dataclass(frozen=True, slots=True)
class Option:
    """One way to do an operation: a machine, and the times that it takes there."""

    machine: int
    duration: int
    setup: int = 0
    removal: int = 0

    @property
    def length(self) -> int:
        """How much of the machine's open time the operation takes."""
        return self.setup + self.duration + self.removal


class Planned(NamedTuple):
    """Where and when an earlier plan had an operation."""

    machine: int
    start: int


@dataclass(frozen=True, slots=True)
class Operation:
    """A step of a job. The first four fields are its first option, and often its only one."""

    machine: int
    duration: int
    setup: int = 0
    removal: int = 0
    _: KW_ONLY
    alternatives: tuple[Option, ...] = ()
    # A pausable operation rests over breaks, and holds its job and its machine meanwhile.
    pausable: bool = False
    # The family for changeovers, where it is not the job's.
    family: str | None = None
    planned: Planned | None = None

    @classmethod
    def from_options(cls, options: Iterable[Option], **fields: Any) -> "Operation":
        """An operation that runs on exactly one of the options."""
        listed = tuple(options)
        if not listed:
            raise InputError("an operation has no options; give it at least one machine")
        first = listed[0]
        times = first.duration, first.setup, first.removal
        return cls(first.machine, *times, alternatives=listed[1:], **fields)

    @property
    def options(self) -> tuple[Option, ...]:
        return Option(self.machine, self.duration, self.setup, self.removal), *self.alternatives

    @property
    def ways(self) -> tuple["Operation | Option", ...]:
        """Like `options` but far quicker, as the operation itself stands for the first."""
        return self, *self.alternatives

    @property
    def length(self) -> int:
        """How long the first option holds the job and the machine, if it does not rest."""
        return self.setup + self.duration + self.removal


@dataclass(frozen=True, slots=True)
class Job:
    """A job follows exactly one of its plans. `operations` is the first, and often the only one."""

    name: str
    operations: tuple[Operation, ...]
    weight: int = 1
    release: int = 0
    due: int | None = None
    # transport[a][b] is the least time between an operation on machine a and the next, on b.
    transport: tuple[tuple[int, ...], ...] | None = None
    _: KW_ONLY
    alternative_plans: tuple[tuple[Operation, ...], ...] = ()
    # The family for changeovers, where it is not the job's name.
    family: str | None = None
    # The jobs that must be complete before this one starts.
    after: tuple[str, ...] = ()
    # A deadline is hard, where `due` is soft.
    deadline: int | None = None
    # The machine at which a job under way stands, and the time from which it can leave it.
    location: int | None = None
    located_since: int = 0

    @classmethod
    def from_plans(cls, name: str, plans: Iterable[Iterable[Operation]], **fields: Any) -> "Job":
        """A job that follows exactly one of the lists of operations."""
        listed = tuple(tuple(plan) for plan in plans)
        if not listed:
            raise InputError(f"job {name!r} has no plans; give it at least one")
        return cls(name, listed[0], alternative_plans=listed[1:], **fields)

    @property
    def plans(self) -> tuple[tuple[Operation, ...], ...]:
        return self.operations, *self.alternative_plans

    def family_of(self, operation: Operation) -> str:
        if operation.family is not None:
            return operation.family
        return self.name if self.family is None else self.family


class Changeover(NamedTuple):
    """The open time that a machine needs between consecutive operations of two families.

    A `from_family` of None stands for a machine that has done nothing yet.
    """

    from_family: str | None
    to_family: str
    duration: int


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine is open at all times but for its `breaks` and the rests of its cycle.

    The cycle is either weekly `shifts`, or `available` ticks of work and `unavailable` ticks of
    rest in turn, from time 0.
    """

    name: str
    available: int | None = None
    unavailable: int = 0
    breaks: tuple[tuple[int, int], ...] = ()
    _: KW_ONLY
    changeovers: tuple[Changeover, ...] = ()
    shifts: tuple[Shift, ...] = ()
    # A machine that is already at work is free from `ready` on, and is then set up for `family`.
    ready: int = 0
    family: str | None = None

    @property
    def period(self) -> int:
        """The sum of `available` and `unavailable`, or 0 if they make no cycle."""
        return self.available + self.unavailable if self.available and self.unavailable else 0


class Past(NamedTuple):
    """What the finished part of a shop under way contributes to the objectives, in ticks."""

    makespan: int = 0
    # The time that jobs spent in the shop before their releases as they are now stated.
    flow_time: int = 0
    changeover: int = 0
    # One for each machine, or none.
    workloads: tuple[int, ...] = ()


@dataclass(frozen=True)
class Instance:
    """A shop to schedule. Creating one checks it, so it has a schedule, deadlines aside."""

    name: str
    shop: ShopKind
    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    time_scale: int = 1
    weight_scale: int = 1
    _: KW_ONLY
    # The local date and time of tick 0, and how long `time_scale` ticks take.
    start: datetime | None = None
    unit: Unit | None = None
    # The time of day that due dates without one were given, so that a replanning can do the same.
    due_time: str | None = field(default=None, compare=False)
    # What remains of a shop under way is scheduled even if a deadline is out of reach by now.
    under_way: bool = field(default=False, compare=False)
    past: Past = field(default_factory=Past)

    def __post_init__(self) -> None:
        check_instance(self, SHOP_KINDS)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.shop}, {len(self.jobs)}x{len(self.machines)}>"

    @classmethod
    def from_times(
        cls, times: Iterable[Iterable[int]], shop: ShopKind = "open", name: str = "shop"
    ) -> "Instance":
        """An instance from whole numbers, with a row per job and a column per machine."""
        rows = [list(row) for row in times]
        if len({len(row) for row in rows}) > 1:
            raise InputError("the rows of times differ in length; give one time per machine")
        if any(time % 1 for row in rows for time in row):
            raise InputError("times must be whole numbers here; read decimal times from a file")
        jobs = tuple(
            Job(
                f"J{number}",
                tuple(Operation(k, int(t)) for k, t in enumerate(row) if t or shop != "open"),
            )
            for number, row in enumerate(rows, 1)
        )
        machines = tuple(Machine(f"M{k + 1}") for k in range(len(rows[0]) if rows else 0))
        return cls(name, shop, jobs, machines)

    def all_operations(self) -> Iterator[tuple[Job, Operation]]:
        """The operations in the order of their numbers: job by job, and plan by plan."""
        return ((job, each) for job in self.jobs for plan in job.plans for each in plan)

    @cached_property
    def operation_count(self) -> int:
        """The number of operations in all plans of all jobs."""
        return sum(len(plan) for job in self.jobs for plan in job.plans)

    @cached_property
    def families(self) -> tuple[str, ...]:
        """The families of the jobs and operations, and those that machines are set up for."""
        names = [job.name if job.family is None else job.family for job in self.jobs]
        names += [each.family for _, each in self.all_operations() if each.family is not None]
        names += [machine.family for machine in self.machines if machine.family is not None]
        return tuple(dict.fromkeys(names))

    @cached_property
    def features(self) -> frozenset[str]:
        """What constrains this shop beyond format 1. A part must list each feature to take it."""
        jobs, machines = self.jobs, self.machines
        operations = [operation for _, operation in self.all_operations()]
        present = {
            "options": any(operation.alternatives for operation in operations),
            "plans": any(job.alternative_plans for job in jobs),
            "changeovers": any(each.duration for m in machines for each in m.changeovers),
            "after": any(job.after for job in jobs),
            "deadline": any(job.deadline is not None for job in jobs),
            "pausable": self.has_breaks and any(operation.pausable for operation in operations),
            "shifts": any(machine.shifts for machine in machines),
            "starting-state": self.past.makespan > 0
            or any(machine.ready for machine in machines)
            or any(j.located_since or (j.location is not None and j.transport) for j in jobs),
        }
        return frozenset(name for name, is_present in present.items() if is_present)

    @property
    def has_choices(self) -> bool:
        """Whether a schedule has machines or plans to choose, beside start times."""
        return "options" in self.features or "plans" in self.features

    @cached_property
    def has_transport(self) -> bool:
        return any(any(row) for job in self.jobs for row in job.transport or ())

    @cached_property
    def has_breaks(self) -> bool:
        return any(machine.period or machine.breaks or machine.shifts for machine in self.machines)

    @cached_property
    def calendars(self) -> tuple[Calendar, ...]:
        """When each machine is open, in ticks."""
        return tuple(calendar_of(self, machine) for machine in self.machines)

    @cached_property
    def horizon(self) -> int:
        """A time by which every schedule without needless waiting has ended."""
        total = max(
            self.past.makespan,
            max((end for m in self.machines for _, end in m.breaks), default=0),
            *(max(job.release, job.located_since) for job in self.jobs),
            *(machine.ready for machine in self.machines),
            *(each.planned.start for _, each in self.all_operations() if each.planned),
        )
        # An operation without length may have to wait one tick for a changeover to be told apart.
        changeovers = [
            calendar.longest_span(max(c.duration for c in m.changeovers)) + 1
            if m.changeovers
            else 0
            for m, calendar in zip(self.machines, self.calendars, strict=True)
        ]

        def longest(operation: Operation) -> int:
            return max(
                changeovers[each.machine] + self.calendars[each.machine].longest_span(each.length)
                for each in operation.ways
            )

        for job in self.jobs:
            travel = max(map(max, job.transport)) if job.transport else 0
            total += max(sum(travel + longest(each) for each in plan) for plan in job.plans)
        return total

    @cached_property
    def digest(self) -> str:
        """A hash of everything but the instance's own name."""
        return digest_of(self)

    def in_units(self, ticks: int) -> int | float:
        """A time as the user would write it."""
        whole, rest = divmod(ticks, self.time_scale)
        return ticks / self.time_scale if rest else whole

    @property
    def clock(self) -> Clock:
        """Turns ticks into dates and back."""
        if self.start is None or self.unit is None:
            raise InputError(
                "dates and shifts need the shop's 'start' and 'unit'; "
                "give both, such as 2027-01-04T08:00 and minutes"
            )
        return Clock(self.start, self.unit, self.time_scale)
