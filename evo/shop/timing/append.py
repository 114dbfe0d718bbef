"""The append builder for classic shops: each operation goes after all that is placed so far."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times, copy, fill
from evo.kernels.jit import inline, kernel, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.rules import NOWHERE, cost_of, fit_window, travel


class Front(NamedTuple):
    """Where a partial schedule ends."""

    # When each job is free, the machine at which it then stands, and when each machine is free.
    job_ready: Times
    job_location: Indices
    machine_ready: Times


def new_front(shop: Shop) -> Front:
    return Front(
        job_ready=shop.release.copy(),
        job_location=np.full(len(shop.release), NOWHERE, np.int32),
        machine_ready=np.zeros(len(shop.period), np.int64),
    )


@inline
def clear_front(shop: Shop, front: Front) -> None:
    copy(shop.release, front.job_ready)
    fill(front.job_location, NOWHERE)
    fill(front.machine_ready, 0)


@inline
def copy_front(source: Front, target: Front) -> None:
    copy(source.job_ready, target.job_ready)
    copy(source.job_location, target.job_location)
    copy(source.machine_ready, target.machine_ready)


@inline
def earliest_start(shop: Shop, front: Front, operation: int) -> int:
    job, machine = shop.job[operation], shop.machine[operation]
    arrival = front.job_ready[job] + travel(shop, job, front.job_location[job], machine)
    start = max(arrival, front.machine_ready[machine])
    return fit_window(shop, machine, start, shop.length[operation])


@inline
def place(shop: Shop, front: Front, operation: int, start: int) -> None:
    job, machine = shop.job[operation], shop.machine[operation]
    front.job_ready[job] = front.machine_ready[machine] = start + shop.length[operation]
    front.job_location[job] = machine


@routine
def extend(shop: Shop, front: Front, operations: Indices, starts: Times) -> None:
    """Append operations that already respect the routes, and write their start times."""
    if shop.has_breaks or shop.has_transport:
        for operation in operations:
            starts[operation] = earliest_start(shop, front, operation)
            place(shop, front, operation, starts[operation])
        return
    for operation in operations:
        job, machine = shop.job[operation], shop.machine[operation]
        start = max(front.job_ready[job], front.machine_ready[machine])
        front.job_ready[job] = front.machine_ready[machine] = start + shop.length[operation]
        starts[operation] = start


@inline
def build_appending(shop: Shop, front: Front, order: Indices, starts: Times) -> int:
    clear_front(shop, front)
    extend(shop, front, order, starts)
    return cost_of(shop, front.job_ready)


@kernel
def append_each(shop: Shop, front: Front, orders: Indices, starts: Times, costs: Times) -> None:
    for row in range(len(orders)):
        costs[row] = build_appending(shop, front, orders[row], starts)
