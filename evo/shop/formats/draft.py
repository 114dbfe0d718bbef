"""A shop as a file gives it, in the user's units. Every reader makes one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from evo.errors import unknown
from evo.shop.formats.numbers import Number, scale_for, to_ticks
from evo.shop.model.instance import SHOP_KINDS, Instance, Job, Machine, Operation, ShopKind


class OperationDraft(NamedTuple):
    machine: int
    duration: Number
    setup: Number = 0
    removal: Number = 0


@dataclass(slots=True)
class JobDraft:
    name: str
    operations: list[OperationDraft] = field(default_factory=list)
    weight: Number = 1
    release: Number = 0
    due: Number | None = None
    transport: Sequence[Sequence[Number]] | None = None


@dataclass(slots=True)
class MachineDraft:
    name: str
    available: Number | None = None
    unavailable: Number = 0
    breaks: list[tuple[Number, Number]] = field(default_factory=list)


@dataclass(slots=True)
class Draft:
    """The numbers here, divided by `time_scale` or `weight_scale`, are in the user's units."""

    shop: ShopKind
    jobs: list[JobDraft]
    machines: list[MachineDraft]
    name: str | None = None
    time_scale: int = 1
    weight_scale: int = 1

    def build(self, default_name: str, shop: ShopKind | None = None) -> Instance:
        """Scale every number to a whole one, and check the shop."""
        shop = shop or self.shop
        time_scale = scale_for(times_in(self))
        weight_scale = scale_for(job.weight for job in self.jobs)
        return Instance(
            default_name if self.name is None else self.name,
            shop,
            tuple(_job(job, shop, time_scale, weight_scale) for job in self.jobs),
            tuple(_machine(machine, time_scale) for machine in self.machines),
            self.time_scale * time_scale,
            self.weight_scale * weight_scale,
        )


def times_in(shop: Draft | Instance) -> Iterator[Number]:
    for machine in shop.machines:
        yield from (machine.available or 0, machine.unavailable)
        for period in machine.breaks:
            yield from period
    for job in shop.jobs:
        yield from (job.release, job.due or 0)
        for operation in job.operations:
            yield from (operation.duration, operation.setup, operation.removal)
        for row in job.transport or ():
            yield from row


def shop_kind(name: str) -> ShopKind:
    for kind in SHOP_KINDS:
        if name == kind:
            return kind
    raise unknown("shop", name, SHOP_KINDS)


def _job(job: JobDraft, shop: ShopKind, scale: int, weight_scale: int) -> Job:
    operations = tuple(
        Operation(machine, *[to_ticks(time, scale) for time in times])
        for machine, *times in job.operations
        if shop != "open" or any(times)
    )
    transport = None
    if job.transport is not None:
        transport = tuple(tuple(to_ticks(time, scale) for time in row) for row in job.transport)
    return Job(
        job.name,
        operations,
        to_ticks(job.weight, weight_scale),
        to_ticks(job.release, scale),
        None if job.due is None else to_ticks(job.due, scale),
        transport,
    )


def _machine(machine: MachineDraft, scale: int) -> Machine:
    return Machine(
        machine.name,
        None if machine.available is None else to_ticks(machine.available, scale),
        to_ticks(machine.unavailable, scale),
        tuple((to_ticks(start, scale), to_ticks(end, scale)) for start, end in machine.breaks),
    )
