"""The constraints and the cost of a classic shop, as its builders apply them."""

from evo.kernels.arrays import Indices, Times
from evo.kernels.jit import inline, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.open_time import first_room, last_room

NOWHERE = -1


@inline
def travel(shop: Shop, job: int, origin: int, destination: int) -> int:
    """The least gap between a job's consecutive operations on two machines."""
    if not shop.has_transport or origin == NOWHERE:
        return 0
    return int(shop.transport[shop.transport_table[job], origin, destination])


@inline
def fit_window(shop: Shop, machine: int, start: int, length: int) -> int:
    """The first time from `start` on at which the machine is open for `length`."""
    return first_room(shop.calendars, machine, start, length) if shop.has_breaks else start


@inline
def fit_window_backward(shop: Shop, machine: int, start: int, length: int) -> int:
    """The last time up to `start` at which the machine is open for `length`; negative if none."""
    return last_room(shop.calendars, machine, start, length) if shop.has_breaks else start


@inline
def job_cost(shop: Shop, job: int, completion: int) -> int:
    """A job's share of a sum objective."""
    return int(shop.weight[job] * max(0, completion - shop.due[job]))


@inline
def cost_of(shop: Shop, completions: Times) -> int:
    """The cost of a schedule whose jobs complete at the given times."""
    cost = 0
    if shop.is_makespan:
        for job in range(len(completions)):
            cost = max(cost, completions[job])
    else:
        for job in range(len(completions)):
            cost += job_cost(shop, job, completions[job])
    return cost


@routine
def follow_routes(shop: Shop, order: Indices, routed_order: Indices, cursor: Indices) -> None:
    """Make any order of all operations respect the routes. `cursor` is scratch, one per job.

    Each entry stands for the next operation of its job. In a permutation shop, a job's first
    entry stands for the whole job.
    """
    for job in range(len(cursor)):
        cursor[job] = shop.job_first[job]
    placed = 0
    for entry in order:
        job = shop.job[entry]
        stop = shop.job_first[job + 1] if shop.permutation else cursor[job] + 1
        for operation in range(cursor[job], stop):
            routed_order[placed] = operation
            placed += 1
        cursor[job] = stop
