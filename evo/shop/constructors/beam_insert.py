"""Insertion with beam search: section 4 of Bräsel et al. (1993) and 3c of Bräsel et al. (2006)."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Indices, copy
from evo.kernels.jit import kernel
from evo.kernels.widening import wide
from evo.shop.constructors.completion import best_first
from evo.shop.model.arrays import Shop
from evo.shop.parts import (
    Constructor,
    Search,
    Unsuitable,
    parameter,
    require_free_machine_orders,
    require_makespan,
)
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.beam import FATHER, Sons, forget_sons, house_sons, new_sons
from evo.shop.timing.graph import Followers, new_followers
from evo.shop.timing.insertion import (
    MOST_CELLS,
    Insertion,
    Paths,
    insert,
    insertion_cells,
    new_paths,
    offer_insertions,
)


class RankInsertion(Constructor):
    """Insert operations into a rank matrix, longest first, with beam search (Bräsel 1993).

    The new operation gets rank 1 (case c1) or follows a rank of its row or column (case c2).
    A son's cost is the longest path through it.
    """

    features = CLASSIC_FEATURES
    width: int = parameter(3, "Partial schedules kept in each step.", low=1, high=200)
    selection: Literal["insert1", "insert2"] = parameter(
        "insert2", "Keep the best sons of all, or the best son of each father."
    )

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)
        require_makespan(problem)

    def construct(self, search: Search) -> Iterator[Schedule]:
        sons = new_sons(self.width, self.selection == "insert2")
        yield from _beam_search(insertion_order(search.problem.shop), sons, search, by_rank=True)


class BeamInsert(Constructor):
    """Insert operations wherever no cycle arises, with beam search (Bräsel 2006).

    Sons are scored by LBP, the cost of the partial schedule. Under the makespan, which most
    insertions leave unchanged, they are scored by the longest path through the new operation.
    """

    features = CLASSIC_FEATURES
    width: int = parameter(3, "Partial schedules kept in each step.", low=1, high=200)
    selection: Literal["sel1", "sel2"] = parameter(
        "sel1", "Keep the best sons of all, or the best son of each father."
    )
    order: Literal["random", "spt", "lpt", "fcfs", "auto"] = parameter(
        "auto", "The insertion order; 'fcfs' is job by job, 'auto' suits the objective."
    )

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)
        if insertion_cells(problem.shop) > MOST_CELLS:
            raise Unsuitable(
                f"needs a table of jobs by operations, and this one has over {MOST_CELLS:,} "
                "cells; use beam-append"
            )

    def construct(self, search: Search) -> Iterator[Schedule]:
        while True:
            sons = new_sons(self.width, self.selection == "sel2")
            yield from _beam_search(self._insertion_order(search), sons, search, by_rank=False)
            if self.order != "random":
                return

    def _insertion_order(self, search: Search) -> Array:
        shop = search.problem.shop
        if self.order == "random":
            return search.rng.permutation(len(shop.job))
        if self.order == "fcfs":
            return np.argsort(shop.release[shop.job], kind="stable")
        longest_first = self.order == "lpt" or (self.order == "auto" and shop.is_makespan)
        return np.argsort(-shop.length if longest_first else shop.length, kind="stable")


def insertion_order(shop: Shop) -> Array:
    """Each job's longest operation on a machine not yet taken, then the rest, longest first."""
    longest_first = np.argsort(-shop.length, kind="stable")
    job_by_job = longest_first[np.argsort(shop.job[longest_first], kind="stable")]
    leaders: dict[int, int] = {}
    last_job = -1
    for operation in job_by_job.tolist():
        if shop.job[operation] != last_job and shop.machine[operation] not in leaders:
            leaders[shop.machine[operation]], last_job = operation, shop.job[operation]
    first = list(leaders.values())
    return np.concatenate((first, longest_first[~np.isin(longest_first, first)]))


class _Beam(NamedTuple):
    # A row for each partial schedule.
    orders: Indices
    sons: Sons
    paths: Paths
    followers: Followers


def _beam_search(operations: Array, sons: Sons, search: Search, *, by_rank: bool) -> list[Schedule]:
    problem, width = search.problem, len(sons.rows)
    operations = operations.astype(np.int32)
    orders, inserted = np.empty((width, problem.operations), np.int32), 0
    beam = _Beam(orders, sons, problem.derived(new_paths), problem.derived(new_followers))
    steps_each = width * (2 * problem.operations + insertion_cells(problem.shop) / 2)
    for batch in search.batches(problem.operations, steps_each):
        _grow(problem.shop, beam, operations[: batch.stop], inserted, by_rank)
        inserted = batch.stop
    return best_first(orders[: sons.size[0], :inserted], search)


@kernel
def _grow(shop: Shop, beam: _Beam, operations: Indices, inserted: int, by_rank: bool) -> None:
    orders, sons, paths, followers = beam
    for size in range(inserted, len(operations)):
        new = wide(operations[size])
        forget_sons(sons)
        for father in range(sons.size[0]):
            offer_insertions(
                shop, paths, orders[father, :size], Insertion(new, by_rank, father), sons
            )
        count = house_sons(sons)
        for son in range(count):
            if sons.home[son] != sons.rows[son, FATHER]:
                copy(orders[sons.rows[son, FATHER], :size], orders[sons.home[son]])
        for son in range(count):
            insert(shop, orders[sons.home[son], : size + 1], new, sons.rows[son], followers)
