"""Rank-minimal schedules by successive matchings: section 3 of Bräsel et al. (1993)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from evo.kernels.arrays import Array, Flags, Floats, Indices, Times
from evo.kernels.jit import kernel
from evo.shop.constructors.completion import complete
from evo.shop.model.arrays import Shop
from evo.shop.parts import Constructor, Search, Unsuitable, parameter, require_shop
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.append import Front, earliest_start, new_front, place

VARIANTS = ("summin", "summax", "botmin", "botmax", "mbotmin", "mbotmax", "random")
_MOST_CELLS = 1_000_000
# The rows and the columns of the matched cells.
Cells = tuple[Array, Array]


class Matching(Constructor):
    """Fill the ranks of an open shop one by one, each with a matching (Bräsel 1993).

    A matching has the least or greatest sum of times (sum), the least longest or the greatest
    shortest time (bot), or the same for head plus time (mbot). The sum breaks their ties.
    """

    features = CLASSIC_FEATURES
    variant: Literal[
        "summin", "summax", "botmin", "botmax", "mbotmin", "mbotmax", "random", "best"
    ] = parameter("best", "What a matching optimises; 'best' gives every variant, best first.")
    heads: Literal["earliest-start", "work-done"] = parameter(
        "earliest-start",
        "As the paper defines them, or as its results imply: the lesser of the work done on the "
        "job and on the machine.",
    )

    def check(self, problem: Problem) -> None:
        require_shop(problem, "open")
        if problem.jobs * problem.machines > _MOST_CELLS:
            raise Unsuitable(f"matches at most {_MOST_CELLS:,} pairs of a job and a machine")

    def construct(self, search: Search) -> Iterator[Schedule]:
        schedules = []
        for variant in VARIANTS if self.variant == "best" else (self.variant,):
            schedules.append(_rank_minimal(variant, self.heads, search))
            if search.should_stop():
                break
        yield from sorted(schedules, key=search.problem.cost)
        while self.variant == "random":
            yield _rank_minimal("random", self.heads, search)


def _rank_minimal(variant: str, heads: str, search: Search) -> Schedule:
    problem, shop = search.problem, search.problem.shop
    table = np.full((problem.jobs, problem.machines), -1, np.int32)
    table[shop.job, shop.machine] = np.arange(problem.operations)
    front, ranks = new_front(shop), [np.empty(0, np.int32)]
    ends = np.empty(problem.operations, np.int64)
    while (is_open := table >= 0).any() and not search.should_stop():
        if heads == "work-done":
            ends = _work_done(shop, ~is_open[shop.job, shop.machine]) + shop.length
        else:
            _advance(shop, front, ranks[-1], ends)
        if variant == "random":
            weights: Array = search.rng.random(table.shape)
        else:
            times = ends if variant.startswith("m") else shop.length
            weights = times[table] * (-1.0 if variant.endswith("max") else 1.0)
        worth = _worth(is_open)
        cells = (
            _bottleneck(worth, weights, search) if "bot" in variant else _least_sum(worth, weights)
        )
        ranks.append(table[cells])
        table[cells] = -1
    search.evaluations += 1
    return complete(problem, np.concatenate(ranks))


def _work_done(shop: Shop, is_ranked: Flags) -> Times:
    by_job, by_machine = (
        np.bincount(owner, shop.length * is_ranked)[owner] for owner in (shop.job, shop.machine)
    )
    return np.minimum(by_job, by_machine).astype(np.int64)


def _worth(is_open: Flags) -> Times:
    """A matching of the most worth is as large as any, and serves each fullest row and column.

    That keeps the number of ranks minimal in rectangular shops and with missing operations.
    """
    rows, columns = is_open.sum(axis=1, keepdims=True), is_open.sum(axis=0, keepdims=True)
    fullest = max(rows.max(), columns.max())
    return np.asarray(is_open * (1 + (rows == fullest) + (columns == fullest)))


def _assign(gains: Array) -> Cells:
    # SciPy takes a noticeable time to load, which runs without a matching need not spend.
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(gains, maximize=True)
    is_real = gains[rows, columns] > 0
    return rows[is_real], columns[is_real]


def _least_sum(worth: Times, weights: Floats) -> Cells:
    """Of the matchings with the most worth, one with the least total weight."""
    shares = (weights - weights.min()) / (np.ptp(weights) or 1)
    return _assign(np.where(worth > 0, worth - shares / (min(worth.shape) + 1), 0))


def _bottleneck(worth: Times, weights: Floats, search: Search) -> Cells:
    """Of the matchings with the most worth, one with the least greatest, then total, weight."""
    most, levels = worth[_assign(worth)].sum(), np.unique(weights[worth > 0])
    low, high = 0, len(levels) - 1
    while low < high and not search.should_stop():
        middle = (low + high) // 2
        if worth[_assign(worth * (weights <= levels[middle]))].sum() == most:
            high = middle
        else:
            low = middle + 1
    return _least_sum(worth * (weights <= levels[high]), weights)


@kernel
def _advance(shop: Shop, front: Front, rank: Indices, ends: Times) -> None:
    """Append one rank, and write when each operation would end if it came next."""
    for operation in rank:
        place(shop, front, operation, earliest_start(shop, front, operation))
    for operation in range(len(ends)):
        ends[operation] = earliest_start(shop, front, operation) + shop.length[operation]
