"""Phase 2 of Krone and Steiglitz (1974): jobs pass one another between machines."""

from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, swap
from evo.kernels.jit import inline, kernel
from evo.shop.model.arrays import Shop
from evo.shop.model.records import record
from evo.shop.parts import Improver, Search, parameter, require_shop
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.append import Front, clear_front, copy_front, extend, new_front
from evo.shop.timing.rules import cost_of

# The machine at hand has the operations order[first:stop]. `pair` is the next of its pairs of
# neighbours to be tried, and `failures` counts the trials since the last that lowered `cost`.
_SCAN = record("first", "stop", "pair", "failures", "cost")


class Passing(Improver):
    """Interchange two neighbouring jobs from some machine onward (Krone and Steiglitz 1974).

    It goes along the route from the second machine, and stays at each machine until no interchange
    there lowers the cost.
    """

    features = CLASSIC_FEATURES
    rescan: bool = parameter(
        False, "Go back to the first pair after each improvement, as the paper does; slower."
    )

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, shop = search.problem, search.problem.shop
        stages = problem.derived(_stages)
        order = problem.order_of(schedule)
        order = order[np.argsort(stages[order], kind="stable")]
        scan = np.zeros(1, _SCAN)[0]
        scan["cost"] = problem.cost(problem.build(order))
        state = _State(
            order=order,
            positions=np.argsort(order).astype(np.int32),
            before=new_front(shop),
            trial=new_front(shop),
            starts=np.empty_like(shop.length),
            scan=scan,
        )
        for first, stop in _spans_after_the_first(stages):
            scan["first"], scan["stop"], scan["pair"], scan["failures"] = first, stop, 0, 0
            # Improvements lengthen a scan, so its length is not known beforehand.
            for batch in search.batches(NEVER, problem.operations - first + problem.jobs):
                search.evaluations += _try_passing(shop, state, self.rescan, len(batch))
                if scan["failures"] >= stop - first - 1:
                    break
            if search.should_stop():
                break
        return problem.build(order)


class _State(NamedTuple):
    # The operations machine by machine, and where each is in that order.
    order: Indices
    positions: Indices
    # Where the schedule stands before the machine at hand, and at the end of a trial.
    before: Front
    trial: Front
    starts: Times
    scan: Any  # _SCAN


def _stages(shop: Shop) -> Indices:
    """For each operation, its machine's place on the common route."""
    route: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(shop.period)), ()))
    hops = np.stack((shop.machine[:-1], shop.machine[1:]))[:, shop.job[:-1] == shop.job[1:]]
    for before, after in np.unique(hops, axis=1).T.tolist():
        route.add(after, before)
    return np.argsort(list(route.static_order())).astype(np.int32)[shop.machine]


def _spans_after_the_first(stages: Indices) -> list[tuple[int, int]]:
    """Where each machine but the first lies in an order that goes machine by machine."""
    stops = np.unique(stages, return_counts=True)[1].cumsum().tolist()
    return list(pairwise(stops))


@kernel
def _try_passing(shop: Shop, state: _State, rescan: bool, most: int) -> int:
    """Go on with the scan of one machine. Returns the trials made."""
    order, scan = state.order, state.scan
    pairs = scan.stop - scan.first - 1
    clear_front(shop, state.before)
    extend(shop, state.before, order[: scan.first], state.starts)
    for trials in range(most):
        if scan.failures >= pairs:
            return trials
        position = scan.first + scan.pair
        _interchange(shop, order, state.positions, position)
        copy_front(state.before, state.trial)
        extend(shop, state.trial, order[scan.first :], state.starts)
        cost = cost_of(shop, state.trial.job_ready)
        scan.pair = (scan.pair + 1) % pairs
        if cost < scan.cost:
            scan.cost, scan.failures = cost, 0
            scan.pair = 0 if rescan else scan.pair
        else:
            _interchange(shop, order, state.positions, position)
            scan.failures += 1
    return most


@inline
def _interchange(shop: Shop, order: Indices, positions: Indices, position: int) -> None:
    """Swap two jobs here, and on each later machine on which they are neighbours too."""
    leader, follower = order[position], order[position + 1]
    for operation in range(leader, shop.job_first[shop.job[leader] + 1]):
        for place in (positions[operation] + 1, positions[operation] - 1):
            if not 0 <= place < len(order):
                continue
            other = order[place]
            if (
                shop.job[other] == shop.job[follower]
                and shop.machine[other] == shop.machine[operation]
            ):
                swap(order, positions[operation], place)
                swap(positions, operation, other)
                break
