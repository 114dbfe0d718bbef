"""Several fronts in one: each array has a row for each."""

import numpy as np

from evo.kernels.jit import inline
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, new_front


def new_fronts(shop: Shop, count: int) -> Front:
    return Front._make(np.tile(part, (count, 1)) for part in new_front(shop))


@inline
def front_at(fronts: Front, row: int) -> Front:
    """One of the fronts, as views of its rows.

    Only routines may call this. They count no references, so a kernel that held the views would
    free memory that is still in use.
    """
    return Front(fronts.job_ready[row], fronts.job_location[row], fronts.machine_ready[row])


@inline
def are_alike(first: Front, second: Front) -> bool:
    for machine in range(len(first.machine_ready)):
        if first.machine_ready[machine] != second.machine_ready[machine]:
            return False
    for job in range(len(first.job_ready)):
        if first.job_ready[job] != second.job_ready[job]:
            return False
        if first.job_location[job] != second.job_location[job]:
            return False
    return True
