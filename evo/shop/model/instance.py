"""The immutable description of a shop.

Every time is an integer count of ticks, and `Instance.time_scale` ticks make one of the user's
units. Weights are integers in the same way.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Literal, get_args

from evo import limits
from evo.errors import InputError, unknown

ShopKind = Literal["open", "job", "flow", "permutation-flow"]
SHOP_KINDS: tuple[ShopKind, ...] = get_args(ShopKind)


@dataclass(frozen=True, slots=True)
class Operation:
    machine: int
    duration: int
    setup: int = 0
    removal: int = 0

    @property
    def length(self) -> int:
        """How long the operation holds its job and its machine."""
        return self.setup + self.duration + self.removal


@dataclass(frozen=True, slots=True)
class Job:
    name: str
    operations: tuple[Operation, ...]
    weight: int = 1
    release: int = 0
    due: int | None = None
    transport: tuple[tuple[int, ...], ...] | None = None


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine works for `available`, rests for `unavailable`, and so on, from time 0."""

    name: str
    available: int | None = None
    unavailable: int = 0
    breaks: tuple[tuple[int, int], ...] = ()

    @property
    def period(self) -> int:
        """The length of one cycle of work and rest, or 0 for a machine that never rests."""
        return self.available + self.unavailable if self.available and self.unavailable else 0


@dataclass(frozen=True)
class Instance:
    """A shop to schedule. Creating one checks it, so every instance has a feasible schedule."""

    name: str
    shop: ShopKind
    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    time_scale: int = 1
    weight_scale: int = 1

    def __post_init__(self) -> None:
        if self.shop not in SHOP_KINDS:
            raise unknown("shop", self.shop, SHOP_KINDS)
        for scale in self.time_scale, self.weight_scale:
            if not isinstance(scale, int) or scale < 1:
                raise InputError(f"the scale {scale!r} is no whole number above 0; use one")
        self._check_size()
        for machine in self.machines:
            self._check_machine(machine)
        for job in self.jobs:
            self._check_job(job)
        if self.shop in ("flow", "permutation-flow"):
            self._check_common_route()
        self._check_range()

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

    @cached_property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    @cached_property
    def has_transport(self) -> bool:
        return any(any(row) for job in self.jobs for row in job.transport or ())

    @cached_property
    def has_breaks(self) -> bool:
        return any(machine.period or machine.breaks for machine in self.machines)

    @cached_property
    def horizon(self) -> int:
        """A time by which every schedule without needless waiting has ended."""
        last_break = max((end for m in self.machines for _, end in m.breaks), default=0)
        total = max(last_break, max(job.release for job in self.jobs))
        for job in self.jobs:
            travel = max(map(max, job.transport)) if job.transport else 0
            for operation in job.operations:
                total += operation.length + travel + self.machines[operation.machine].period
        return total

    @cached_property
    def digest(self) -> str:
        """A hash of everything but the instance's own name."""
        machines = [(m.name, m.available, m.unavailable, m.breaks) for m in self.machines]
        content = hashlib.sha256(
            ascii((self.shop, self.time_scale, self.weight_scale, machines)).encode()
        )
        for job in self.jobs:
            steps = [(o.machine, o.duration, o.setup, o.removal) for o in job.operations]
            fields = (job.name, job.weight, job.release, job.due, job.transport, steps)
            content.update(ascii(fields).encode())
        return content.hexdigest()[:16]

    def in_units(self, ticks: int) -> int | float:
        """A time as the user would write it."""
        whole, rest = divmod(ticks, self.time_scale)
        return ticks / self.time_scale if rest else whole

    def _check_size(self) -> None:
        if not self.operation_count:
            raise InputError("the shop has no operations; give at least one job a time")
        remedy = "split the shop into smaller ones"
        limits.require_at_most(len(self.jobs), limits.JOBS, "jobs", remedy)
        limits.require_at_most(len(self.machines), limits.MACHINES, "machines", remedy)
        limits.require_at_most(self.operation_count, limits.OPERATIONS, "operations", remedy)
        _require_distinct("job", [job.name for job in self.jobs])
        _require_distinct("machine", [machine.name for machine in self.machines])

    def _check_machine(self, machine: Machine) -> None:
        place = f"machine {machine.name!r}"
        self._check_times(place, available=machine.available, unavailable=machine.unavailable)
        if machine.available == 0 or (machine.unavailable and machine.available is None):
            raise InputError(f"{place}: periodic breaks need an 'available' time above 0")
        for start, end in machine.breaks:
            self._check_times(f"{place}, break", start=start, end=end)
            if start >= end:
                raise InputError(
                    f"{place}: the break from {self.in_units(start)} to {self.in_units(end)} "
                    "must end after it starts"
                )

    def _check_job(self, job: Job) -> None:
        place = f"job {job.name!r}"
        self._check_times(place, release=job.release, due=job.due)
        _require_whole(place, "weight", job.weight, "weight_scale")
        if job.weight < 0:
            raise InputError(f"{place}: the weight is negative; use 0 or more")
        if job.transport is not None:
            size = len(self.machines)
            if len(job.transport) != size or any(len(row) != size for row in job.transport):
                raise InputError(f"{place}: transport needs {size} rows of {size} times")
            for time in set().union(*job.transport):
                self._check_times(place, transport=time)
        visited: set[int] = set()
        for operation in job.operations:
            if not 0 <= operation.machine < len(self.machines):
                raise InputError(f"{place}: there is no machine number {operation.machine}")
            machine = self.machines[operation.machine]
            self._check_operation(f"{place} on machine {machine.name!r}", operation, machine)
            if operation.machine in visited and self.shop != "job":
                raise InputError(
                    f"{place} visits machine {machine.name!r} twice, which only a job shop "
                    "allows; merge the two operations or make the shop 'job'"
                )
            visited.add(operation.machine)

    def _check_operation(self, place: str, operation: Operation, machine: Machine) -> None:
        self._check_times(
            place, duration=operation.duration, setup=operation.setup, removal=operation.removal
        )
        if self.shop == "open" and not operation.length:
            raise InputError(f"{place}: an open shop has no zero-time operations; leave it out")
        if machine.period and machine.available and operation.length > machine.available:
            raise InputError(
                f"{place} takes {self.in_units(operation.length)} and fits no window, as the "
                f"machine is available for {self.in_units(machine.available)} at a time; "
                "shorten the operation or lengthen the window"
            )

    def _check_times(self, place: str, **times: int | None) -> None:
        for what, time in times.items():
            if time is None:
                continue
            _require_whole(place, what, time, "time_scale")
            if time < 0:
                raise InputError(
                    f"{place}: {what} {self.in_units(time)} is negative; use 0 or more"
                )
            if time > limits.TIME:
                raise InputError(
                    f"{place}: {what} exceeds the limit of {self.in_units(limits.TIME):,}; "
                    "use a larger unit of time or fewer decimal places"
                )

    def _check_common_route(self) -> None:
        route: TopologicalSorter[int] = TopologicalSorter()
        for job in self.jobs:
            for before, after in pairwise(job.operations):
                route.add(after.machine, before.machine)
        try:
            route.prepare()
        except CycleError as error:
            names = ", ".join(repr(self.machines[k].name) for k in error.args[1][:-1])
            raise InputError(
                f"a {self.shop} shop has one route, but jobs visit machines {names} in "
                "different orders; reorder the operations or make the shop 'job'"
            ) from None

    def _check_range(self) -> None:
        multiplier = max(sum(job.weight for job in self.jobs), len(self.jobs), self.operation_count)
        if self.horizon > limits.HORIZON or self.horizon * multiplier > limits.COST:
            raise InputError(
                "the times and weights are too large to add up exactly; "
                "use a larger unit of time, smaller weights or fewer decimal places"
            )


def _require_whole(place: str, what: str, value: object, scale: str) -> None:
    """The builders keep integers, and would cut a fraction off unnoticed."""
    if not hasattr(value, "__index__"):
        raise InputError(
            f"{place}: {what} {value!r} is not an integer; count in smaller units and set {scale}"
        )


def _require_distinct(what: str, names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what}s are named {name!r}; give each its own name")
