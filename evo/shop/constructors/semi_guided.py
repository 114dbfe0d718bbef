"""The semi-guided population (SGP): section III B of Shojaei et al."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import NEVER, Indices, swap
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, below
from evo.shop.constructors.completion import complete
from evo.shop.model.arrays import Shop
from evo.shop.parts import Constructor, Search, require_free_machine_orders
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.append import Front, earliest_start, new_front, place

# Ties are broken by drawing one of this many lots.
_LOTS = 2**30


class SemiGuided(Constructor):
    """In turns, each job by importance takes the machine where it starts first (Shojaei et al.).

    The most important jobs begin on different machines at random. Ties are broken at random.
    """

    features = CLASSIC_FEATURES

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem, shop = search.problem, search.problem.shop
        operations = np.arange(problem.operations, dtype=np.int32)
        turn = operations - shop.job_first[shop.job]
        choices = 1 if shop.routed else int(turn.max()) + 1
        while True:
            lots = search.rng.permutation(problem.jobs)[shop.job]
            slots = np.lexsort((lots, -shop.weight[shop.job], turn)).astype(np.int32)
            front, queue, stream = new_front(shop), operations.copy(), search.stream()
            placed = 0
            for batch in search.batches(problem.operations, choices):
                _take_turns(shop, front, queue, slots[: batch.stop], placed, stream)
                placed = batch.stop
            search.evaluations += 1
            yield complete(problem, queue[slots[:placed]])


@kernel
def _take_turns(
    shop: Shop, front: Front, queue: Indices, slots: Indices, first: int, stream: Stream
) -> None:
    """Fill each slot of `queue` with one of the operations that its job has from there on."""
    for step in range(first, len(slots)):
        slot = slots[step]
        stop = slot + 1 if shop.routed else shop.job_first[shop.job[queue[slot]] + 1]
        chosen, best = int(slot), (NEVER, 0)
        for other in range(slot, stop):
            if step < len(shop.period) and slot == shop.job_first[shop.job[queue[slot]]]:
                # The opening looks only at whether a machine is taken.
                wait = min(1, front.machine_ready[shop.machine[queue[other]]])
            else:
                wait = earliest_start(shop, front, queue[other])
            bid = (wait, below(stream, _LOTS))
            if bid < best:
                chosen, best = other, bid
        swap(queue, slot, chosen)
        place(shop, front, queue[slot], earliest_start(shop, front, queue[slot]))
