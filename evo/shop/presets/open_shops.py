"""Which files of `auto/` suit an open shop, and any shop that has no search of its own."""

from evo.core.presets import Layer
from evo.core.stop import Budget
from evo.shop.problem import Problem
from evo.shop.timing.dense import is_dense

# From this many operations on, propagation is too slow to help under a sum.
_LARGE_SHOP = 700
# Up to this many, short hot runs of annealing with frequent restarts find an optimum soonest.
_SMALL_SHOP = 40
# Annealing makes about this many moves in a second, divided by the number of operations.
_OPERATIONS_PER_SECOND = 25_000_000
# A dispatched schedule takes as long as this many moves, plus the overhead over the operations.
_MOVES_PER_SAMPLE = 80
_SAMPLE_OVERHEAD = 15_000
# A run's effort is the moves that it can afford for each operation. Below this effort it makes one
# walk, which starts colder the less time it has to recover. Above it, a population pays.
_AMPLE_EFFORT = 10_000
_EFFORT_FOR_FULL_HEAT = 2000
_FULL_HEAT = 0.3
_COOLING = 15
_CALLS_OF_A_POPULATION = 30
_CALLS_OF_ONE_WALK = 8
# The share of the budget that tunes dispatching rules before the walk, and their greatest number.
_DISPATCH_SHARE = 0.3
_MOST_SAMPLES = 500
# Where only generations are counted.
_USUAL_EFFORT = 1000


def layers(problem: Problem, budget: Budget) -> list[Layer]:
    shop = problem.shop
    if not problem.is_classic:
        return general_layers(problem, budget)
    if not problem.is_plain:
        return ["polished", "patient"]
    if shop.is_makespan:
        return ["open-makespan"]
    if problem.operations >= _LARGE_SHOP and not (shop.due.any() or shop.release.any()):
        return ["priorities", "prompt"] if is_dense(shop) else ["priorities"]
    return ["polished"]


def general_layers(problem: Problem, budget: Budget) -> list[Layer]:
    """Dispatching and annealing, which take any shop and objective, sized by the budget."""
    if problem.operations <= _SMALL_SHOP:
        return ["general"]
    effort = _effort(problem, budget)
    heat = max(1e-3, _FULL_HEAT * min(1.0, effort / _EFFORT_FOR_FULL_HEAT))
    settings = {
        "improver.start_temperature": round(heat, 5),
        "improver.end_temperature": round(heat / _COOLING, 5),
    }
    moves = effort * problem.operations
    if effort >= _AMPLE_EFFORT:
        return ["general", settings | {"improver.moves": int(moves / _CALLS_OF_A_POPULATION)}]
    # Each of the walk's two members is the best of its own samples.
    per_sample = _MOVES_PER_SAMPLE + _SAMPLE_OVERHEAD / problem.operations
    samples = min(_MOST_SAMPLES, int(_DISPATCH_SHARE * moves / per_sample / 2))
    settings["constructor.samples"] = 1 if budget.has_start else 1 + samples
    settings["improver.moves"] = 1 + int(moves / _CALLS_OF_ONE_WALK)
    return ["general", "one-walk", settings | {"mutation_rate": 0.0}]


def _effort(problem: Problem, budget: Budget) -> float:
    if budget.evaluations is not None:
        return budget.evaluations / budget.islands / problem.operations
    if budget.seconds is None:
        return _USUAL_EFFORT
    return budget.seconds * _OPERATIONS_PER_SECOND / problem.operations**2
