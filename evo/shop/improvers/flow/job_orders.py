"""Order-preserving schedules, built one whole job at a time."""

from evo.kernels.arrays import Indices
from evo.kernels.jit import routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, earliest_start, place
from evo.shop.timing.rules import NOWHERE, job_cost


@routine
def append_jobs(shop: Shop, front: Front, jobs: Indices, cost: int, limit: int) -> int:
    """Append whole jobs to a schedule of some cost. Gives up when the new cost reaches `limit`.

    Each job starts afresh, so only `front.machine_ready` needs restoring between trials.
    """
    for job in jobs:
        if cost >= limit:
            break
        front.job_ready[job], front.job_location[job] = shop.release[job], NOWHERE
        for operation in range(shop.job_first[job], shop.job_first[job + 1]):
            place(shop, front, operation, earliest_start(shop, front, operation))
        if shop.is_makespan:
            cost = max(cost, front.job_ready[job])
        else:
            cost += job_cost(shop, job, front.job_ready[job])
    return cost
