"""A shop as a file gives it, in the user's units and dates. Every reader makes one.

The fields mean what their namesakes in `evo.shop.model.instance` do.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from evo.errors import InputError
from evo.shop.formats.account import Account
from evo.shop.formats.dates import WrittenDate
from evo.shop.formats.numbers import Number
from evo.shop.model.instance import ShopKind
from evo.shop.model.real_time import Shift, Unit

# A point in time: so many units after the start, or a date.
Instant = Number | WrittenDate

ANY_ORDER = (
    "nothing says in which order a job's operations come, so this is taken for an open shop, where "
    "any order will do; "
)
OPEN_BY_COLUMNS = (
    f"{ANY_ORDER}with --shop flow or --shop permutation-flow each job takes the machines in turn, "
    "and --shop open confirms it"
)


class OptionDraft(NamedTuple):
    machine: int
    duration: Number
    setup: Number = 0
    removal: Number = 0


@dataclass(slots=True)
class OperationDraft:
    options: list[OptionDraft]
    pausable: bool = False
    family: str | None = None
    # The machine and the start that an earlier plan gave it.
    planned: tuple[int, Instant] | None = None


@dataclass(slots=True)
class JobDraft:
    name: str
    plans: list[list[OperationDraft]]
    weight: Number = 1
    release: Instant = 0
    due: Instant | None = None
    deadline: Instant | None = None
    transport: Sequence[Sequence[Number]] | None = None
    family: str | None = None
    after: Sequence[str] = ()
    location: int | None = None
    located_since: Instant = 0

    def operations(self) -> Iterator[OperationDraft]:
        """Those of all plans."""
        return (operation for plan in self.plans for operation in plan)


class ChangeoverDraft(NamedTuple):
    from_family: str | None
    to_family: str
    duration: Number


@dataclass(slots=True)
class MachineDraft:
    name: str
    available: Number | None = None
    unavailable: Number = 0
    breaks: list[tuple[Instant, Instant]] = field(default_factory=list)
    changeovers: list[ChangeoverDraft] = field(default_factory=list)
    shifts: list[Shift] = field(default_factory=list)
    ready: Instant = 0
    family: str | None = None


class PastDraft(NamedTuple):
    makespan: Number = 0
    flow_time: Number = 0
    changeover: Number = 0
    workloads: Sequence[Number] = ()


@dataclass(slots=True)
class Draft:
    """The numbers here, divided by `time_scale` or `weight_scale`, are in the user's units."""

    shop: ShopKind
    jobs: list[JobDraft]
    machines: list[MachineDraft]
    account: Account = field(default_factory=Account)
    # Where the file does not show the kind of shop: why this one is taken, and how to choose.
    assumption: str | None = None
    name: str | None = None
    # What a file of several instances calls this one.
    title: str | None = None
    time_scale: int = 1
    weight_scale: int = 1
    start: WrittenDate | None = None
    unit: Unit | None = None
    # The unit that headings such as `time (min)` name. It is kept only by a shop with a start.
    unit_in_headings: Unit | None = None
    # Why a column of starts or units was passed over. It is the fault if dates then lack them.
    clock_fault: InputError | None = None
    under_way: bool = False
    past: PastDraft = field(default_factory=PastDraft)


def fixed_route(visits: Iterable[tuple[int, Number]]) -> list[OperationDraft]:
    """An operation without alternatives for each pair of a machine and a duration."""
    return [OperationDraft([OptionDraft(machine, duration)]) for machine, duration in visits]


def numbered_draft(
    shop: ShopKind, routes: Iterable[list[OperationDraft]], machines: int, layout: str
) -> Draft:
    """A shop from a file without names: its jobs are J1, J2, ... and its machines M1, M2, ..."""
    return Draft(
        shop,
        [JobDraft(f"J{number}", [route]) for number, route in enumerate(routes, 1)],
        [MachineDraft(f"M{number}") for number in range(1, machines + 1)],
        Account(layout),
    )
