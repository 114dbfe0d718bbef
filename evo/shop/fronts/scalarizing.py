"""The search for a shop's front by the searches that serve one objective."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from evo.core.archive import Member
from evo.core.front_problem import Delegating
from evo.core.part import Unsuitable, parameter
from evo.core.protocols import Algorithm, State
from evo.core.search import Search
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.errors import InputError
from evo.kernels.arrays import Floats
from evo.shop.fronts.ends import End, advance_end, start_end
from evo.shop.fronts.pareto_walk import walk_from
from evo.shop.fronts.presets import ENDS_SHARE, SUMS_SHARE, end_efforts, searches_for
from evo.shop.fronts.problem import ShopFront
from evo.shop.fronts.subsearch import subsearch
from evo.shop.fronts.turns import LEAST_SPENT, Turns
from evo.shop.problem import Schedule

# A call of the walks places about so many operations, in some 15 ms, or makes so many moves.
_PLACEMENTS_PER_CALL, _MOST_MOVES_PER_CALL = 1_500_000, 10_000
# Weights are drawn from here to 1. A smaller one would only repeat the search for an end.
_LEAST_WEIGHT = 0.05
# No factor of a weighted sum is more than 2 to this power times another.
_MOST_DOUBLINGS = 20


def _usual_searches(problem: Any, _: dict[str, Any]) -> list[dict[str, Any]]:
    return searches_for(problem, Budget()) if isinstance(problem, ShopFront) else []


class Scalarizing(Delegating):
    """Search each objective alone, weighted sums between them, and then around the front.

    This is the two-phase and Pareto local search of Dubois-Lacoste, López-Ibáñez and Stützle
    (2011), made to be stopped at any time. Each generation does one of three kinds of work:

    - An end of the front: one generation of the algorithm that `auto` has for that objective.
    - A weighted sum with random weights: its local search, from the member that is best under it.
    - The walks of `pareto_walk`, which also find the points that are best under no sum.

    The work that is furthest behind its share of the budget is next. The ends get most of theirs
    early, since the others build on them. Several islands divide the ends among themselves.
    """

    searches: list[dict[str, Any]] = parameter(
        _usual_searches, "The settings of an algorithm for each objective, and last for sums."
    )
    ends_share: float = parameter(ENDS_SHARE, "The budget's share for the ends.", low=0, high=1)
    sums_share: float = parameter(SUMS_SHARE, "Its share for weighted sums.", low=0, high=1)
    walks: int = parameter(4, "Members that are walked from in a generation.", low=1)
    is_timed: bool = parameter(False, "Cut off work that overruns its share of the time limit.")

    def check(self, problem: Any) -> None:
        if not isinstance(problem, ShopFront):
            raise Unsuitable("needs several objectives; use auto for one")
        if problem.functions:
            raise Unsuitable("runs compiled, so it cannot call an objective of your own; use nsga2")
        if self.ends_share + self.sums_share > 1:
            raise Unsuitable("needs shares that add up to 1 at most")
        named = sum("algorithm" in each for each in self.searches)
        if not named == len(self.searches) == problem.objective_count + 1:
            raise Unsuitable(
                "needs `searches` to name an algorithm for each objective, and for sums"
            )

    def with_delegates(
        self, problem: ShopFront, build: Callable[[Settings, Any], Algorithm]
    ) -> Self:
        ready, problems = copy.copy(self), [*problem.singles, problem.plain_sum]
        vars(ready)["_delegates"] = tuple(map(build, self.searches, problems))
        return ready

    @property
    def delegates(self) -> tuple[Algorithm, ...]:
        return tuple(vars(self)["_delegates"])

    def delegations(self, problem: ShopFront) -> list[tuple[Any, Algorithm]]:
        return list(zip([*problem.singles, problem.plain_sum], self.delegates, strict=True))

    def start(self, search: Search[ShopFront]) -> State:
        return self._start(None, search)

    def start_from(self, solution: Schedule, search: Search[ShopFront]) -> State:
        search.offer(solution)
        return self._start(solution, search)

    def step(self, state: State, search: Search[ShopFront]) -> State:
        """The kinds of work are numbered: each end, then the sums, then the walks."""
        if not search.archive.members:
            # A warm-up hands the state to a search that has found nothing itself.
            search.keep(state["solutions"], state["costs"])
        problem, turns = search.problem, Turns.of(state).at(search.progress)
        ends = {objective: End.of(state, objective) for objective in _own_ends(search)}
        work = turns.furthest_behind(self._shares(ends, search, search.progress))
        share = turns.allowed(work, self._shares(ends, search, 1.0)[work])
        evaluations = search.evaluations
        if work in ends:
            best = _best_member(search, np.eye(problem.objective_count)[work])
            with subsearch(search, problem.singles[work], share, self.is_timed) as inner:
                end = advance_end(self.delegates[work], ends[work], best, inner)
            state = state | end.arrays(work)
        elif work == problem.objective_count:
            self._improve_under_sum(search, share)
        # Walks also stand in for work that could do nothing, so that every generation counts.
        if search.evaluations == evaluations:
            self._walk(search)
        return state | _snapshot(search) | turns.given_to([work]).arrays()

    def with_rivals(self, state: State, rivals: Sequence[Member], search: Search) -> State:
        """The front holds them already, and all work starts from the front."""
        return state

    def diversity(self, state: State) -> float:
        """The share of the other members' entries that differ from the first member's."""
        solutions = state["solutions"]
        return float((solutions[1:] != solutions[0]).mean()) if len(solutions) > 1 else 0.0

    def _start(self, given: Schedule | None, search: Search[ShopFront]) -> State:
        problem, own = search.problem, _own_ends(search)
        share = self.ends_share / len(own)
        state: State = {}
        for objective in own:
            with subsearch(search, problem.singles[objective], share, self.is_timed) as inner:
                state |= start_end(self.delegates[objective], given, inner).arrays(objective)
        self._walk(search)
        nothing = np.zeros(problem.objective_count + 2)
        turns = Turns(nothing, nothing, search.progress).given_to(own)
        return state | _snapshot(search) | turns.arrays()

    def _shares(self, ends: dict[int, End], search: Search[ShopFront], progress: float) -> Floats:
        """How the budget up to `progress` is to be divided. A proven end needs no more."""
        shares = np.zeros(search.problem.objective_count + 2)
        walks_share = max(0.0, 1 - self.ends_share - self.sums_share)
        shares[-2:] = self.sums_share * progress, walks_share * progress
        if open_ends := [objective for objective, end in ends.items() if end.is_open]:
            efforts = end_efforts(search.problem)[open_ends]
            shares[open_ends] = (1 - shares.sum()) * efforts / efforts.sum()
        else:
            shares[-1] += LEAST_SPENT
        return np.asarray(shares / shares.sum())

    def _improve_under_sum(self, search: Search[ShopFront], share: float) -> None:
        improver = getattr(self.delegates[-1], "improver", None)
        factors = _random_factors(search)
        try:
            problem = search.problem.weighted_sum(factors)
        except InputError:
            # Its costs would be too large to add up exactly.
            factors, problem = (1,) * len(factors), search.problem.plain_sum
        with subsearch(search, problem, share, self.is_timed) as inner:
            inner.offer(start := _best_member(search, np.array(factors)))
            if improver is not None and not inner.should_stop():
                inner.offer(improver.improve(start, inner))

    def _walk(self, search: Search[ShopFront]) -> None:
        moves = min(_MOST_MOVES_PER_CALL, 1 + _PLACEMENTS_PER_CALL // search.problem.operations)
        for _ in range(self.walks):
            member = int(search.rng.integers(len(search.archive.members)))
            walk_from(member, search.affordable(moves), search)
            if search.should_stop():
                break


def _own_ends(search: Search) -> list[int]:
    count = search.problem.objective_count
    return list(range(search.island % count, count, search.islands))


def _snapshot(search: Search) -> State:
    """The front is this algorithm's population."""
    costs, solutions = (np.array(each) for each in zip(*search.archive.members, strict=True))
    return {"costs": costs, "solutions": solutions}


def _values(search: Search) -> Floats:
    return np.array([member.cost[:-1] for member in search.archive.members])


def _best_member(search: Search, weights: Floats) -> Schedule:
    return search.archive.members[(_values(search) @ weights).argmin()].solution.copy()


def _random_factors(search: Search) -> tuple[int, ...]:
    """Even random weights over the front's ranges, as powers of 2, so that sums come up again."""
    values = _values(search)
    ranges = np.ptp(values, axis=0)
    ranges = np.where(ranges > 0, ranges, np.maximum(1, np.abs(values[0])))
    doublings = np.log2(search.rng.uniform(_LEAST_WEIGHT, 1, len(ranges)) / ranges)
    return tuple(2 ** min(_MOST_DOUBLINGS, round(each)) for each in doublings - doublings.min())
