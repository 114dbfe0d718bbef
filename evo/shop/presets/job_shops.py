"""What `auto` does in a job shop: which search it takes, and how it sizes the population."""

from evo.core.presets import Layer
from evo.core.stop import Budget
from evo.shop.improvers.graph.block_tabu import BlockTabu
from evo.shop.improvers.graph.johnson import flows_one_way
from evo.shop.improvers.graph.path_annealing import PathAnnealing
from evo.shop.parts import suits
from evo.shop.problem import Problem

# Up to this many operations, propagation may prove an optimum.
_SMALL_SHOP = 120
# Both searches pass over about this many options in a second, and a move costs as much as its
# shop's options and `_MOVE_OVERHEAD` more. The placement rule, which breaks need, is slower.
_OPTIONS_PER_SECOND = 120_000_000
_MOVE_OVERHEAD = 100
_PLACEMENT_SLOWDOWN = 1.5
# A run's effort is its moves for each operation. It is the product of the population, a child's
# moves for each operation, and the children for each member. All three grow with its cube root.
_MEMBERS_PER_ROOT = 0.5
_MOVES_PER_ROOT = 1.5
_MOST_MEMBERS = 40
# Below this effort, one walk does better than a population. It is cut into this many calls.
_LEAST_EFFORT = 1000
_CALLS_OF_ONE_WALK = 12
# Where only generations are counted: a child's moves for each operation, and the generations of
# all islands for each member.
_USUAL_MOVES = 20
_GENERATIONS_PER_MEMBER = 15
_USUAL_MEMBERS = 8


def layers(problem: Problem, budget: Budget) -> list[Layer]:
    by_tabu = suits(BlockTabu(), problem)
    if problem.operations <= _SMALL_SHOP and problem.is_classic:
        return ["job-makespan"] if by_tabu else ["polished", "patient"]

    operations, effort = problem.operations, _effort(problem, budget)
    search = {"name": "block-tabu" if by_tabu else "path-annealing"}
    if effort is not None and effort < _LEAST_EFFORT:
        moves = max(1, int(effort * operations / budget.islands / _CALLS_OF_ONE_WALK))
        walk = {"moves": moves} if by_tabu else {"moves": moves, "acceptance": _acceptance(effort)}
        chosen: list[Layer] = ["one-walk"]
    else:
        members, moves = _sizes(effort, budget)
        walk = {"moves": moves * operations}
        chosen = ["spaced", {"population": members, "migration.count": members}]
    if by_tabu and flows_one_way(problem):
        chosen.append({"constructor": "johnson"})
    if "plans" in problem.features:
        # The graph keeps each job's plan, so another search has to change them.
        plans = {"name": "annealing", "moves": max(1, int(walk["moves"]) // 4)}
        return [*chosen, {"improver": {"name": "chain", "first": plans, "second": search | walk}}]
    return [*chosen, {"improver": search | walk}]


def _effort(problem: Problem, budget: Budget) -> float | None:
    """The moves that all islands together can afford for each operation, if that is known."""
    if budget.evaluations is not None:
        return budget.evaluations / problem.operations
    if budget.seconds is None:
        return None
    per_move = len(problem.plant.options) + _MOVE_OVERHEAD
    rate = _OPTIONS_PER_SECOND / per_move / (_PLACEMENT_SLOWDOWN if problem.shop.has_breaks else 1)
    return rate * budget.seconds * budget.islands / problem.operations


def _sizes(effort: float | None, budget: Budget) -> tuple[int, int]:
    """The population, and a child's moves for each operation."""
    if effort is not None:
        root = effort ** (1 / 3)
        return min(_MOST_MEMBERS, round(_MEMBERS_PER_ROOT * root)), round(_MOVES_PER_ROOT * root)
    if budget.generations is None:
        return _USUAL_MEMBERS, _USUAL_MOVES
    members = budget.generations * budget.islands // _GENERATIONS_PER_MEMBER
    return min(_MOST_MEMBERS, max(_USUAL_MEMBERS // 2, members)), _USUAL_MOVES


def _acceptance(effort: float) -> float:
    """A short walk has no time to mend what it gives up."""
    return round(PathAnnealing().acceptance * min(1.0, effort / _LEAST_EFFORT), 4)
