"""An inserter is the tables and scratch space of one way to find a job's best position.

Its costs rank sequences exactly as the problem's do, but may leave out what they all share.
"""

from typing import NamedTuple

from evo.kernels.arrays import NEVER, Indices
from evo.kernels.dispatch import by_workspace
from evo.kernels.jit import kernel
from evo.shop.improvers.flow.flow_table import REGULAR_FEATURES, flow_table, is_regular_flow
from evo.shop.improvers.flow.insertion import by_rule, classic, makespan, sums
from evo.shop.improvers.flow.insertion.by_rule import ByRule
from evo.shop.improvers.flow.insertion.classic import OneByOne
from evo.shop.improvers.flow.insertion.cost_terms import cost_terms
from evo.shop.improvers.flow.insertion.makespan import HeadsAndTails
from evo.shop.improvers.flow.insertion.single_jobs import reinserting
from evo.shop.improvers.flow.insertion.sums import InLanes
from evo.shop.model.arrays import Shop
from evo.shop.problem import Problem

Inserter = ByRule | OneByOne | HeadsAndTails | InLanes

# What some inserter honours: all that a flow shop and a built-in objective can have.
FEATURES = REGULAR_FEATURES | {"after", "pausable", "shifts", "starting-state", "plan-distance"}

# (inserter, sequence): where the last job costs least, and that cost. Of ties, the first.
best_insertion = by_workspace(
    {
        ByRule: by_rule.best_insertion,
        OneByOne: classic.best_insertion,
        HeadsAndTails: makespan.best_insertion,
        InLanes: sums.best_insertion,
    }
)
# (inserter, stream, sequence, group, its cost): a step of local search, which moves one job of a
# group to where it costs least. Returns the new cost, and whether it is lower.
move_best_of_group = by_workspace(
    {
        ByRule: reinserting(by_rule.best_insertion),
        OneByOne: reinserting(classic.best_insertion),
        HeadsAndTails: makespan.move_best_of_block,
        InLanes: reinserting(sums.best_insertion),
    }
)


class Effort(NamedTuple):
    """What a step of local search does."""

    jobs_in_group: int
    # About how many steps of an inner loop it takes.
    steps: float


def inserter_for(problem: Problem) -> Inserter:
    """The problem's inserter, made once."""
    kept = problem.derived(_room_for_an_inserter)
    if not kept:
        kept.append(new_inserter(problem))
    return kept[0]


def _room_for_an_inserter(_: Shop) -> list[Inserter]:
    return []


def has_heads_and_tails(problem: Problem) -> bool:
    """Whether the fastest inserter of all holds."""
    is_makespan = problem.objective.name == "makespan" and "deadline" not in problem.features
    return is_makespan and is_regular_flow(problem)


def new_inserter(problem: Problem) -> Inserter:
    """The fastest that holds for the shop and its objective."""
    if has_heads_and_tails(problem):
        return makespan.new_heads_and_tails(flow_table(problem))
    if is_regular_flow(problem):
        table = flow_table(problem)
        terms, highest_cost = cost_terms(problem, table)
        if highest_cost < NEVER:
            return sums.new_in_lanes(table, terms, highest_cost)
    if problem.is_classic:
        return classic.new_one_by_one(problem.shop)
    return by_rule.new_by_rule(problem.plant)


def effort_of(inserter: Inserter, jobs: int, operations: int) -> Effort:
    if isinstance(inserter, HeadsAndTails):
        return Effort(min(jobs, inserter.lane_heads.shape[1]), operations)
    # A position costs a pass over half the shop, and the lanes try sixteen at once.
    passes = 2 + jobs / 32 if isinstance(inserter, InLanes) else jobs
    return Effort(1, operations * passes)


@kernel
def place_last(inserter: Inserter, sequence: Indices) -> tuple[int, int]:
    """`best_insertion` for callers in Python."""
    position, cost = best_insertion(inserter, sequence)
    return position, cost
