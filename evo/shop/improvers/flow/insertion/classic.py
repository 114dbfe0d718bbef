"""Insertion in any classic flow shop: the append builder times each position in turn."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, fill
from evo.kernels.widening import wide
from evo.shop.improvers.flow.job_orders import append_jobs
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, new_front


class OneByOne(NamedTuple):
    shop: Shop
    front: Front
    # When each machine is free before the position that is being tried.
    ready_before: Times


def new_one_by_one(shop: Shop) -> OneByOne:
    return OneByOne(shop, new_front(shop), np.zeros(len(shop.period), np.int64))


def best_insertion(space: OneByOne, sequence: Indices) -> tuple[int, int]:
    shop, front, last = space.shop, space.front, len(sequence) - 1
    fill(space.ready_before, 0)
    best_position, best, before = 0, wide(NEVER), wide(0)
    for position in range(last + 1):
        copy(space.ready_before, front.machine_ready)
        cost = append_jobs(shop, front, sequence[last:], before, best)
        cost = append_jobs(shop, front, sequence[position:last], cost, best)
        if cost < best:
            best_position, best = position, cost
        copy(space.ready_before, front.machine_ready)
        before = append_jobs(shop, front, sequence[position : position + 1], before, best)
        copy(front.machine_ready, space.ready_before)
    return best_position, best
