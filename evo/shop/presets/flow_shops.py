"""What `auto` does in a flow shop. The constants come from trials on generated shops."""

from evo.core.presets import Layer
from evo.core.stop import Budget
from evo.shop.improvers.flow.beams.forward import FlowBeam
from evo.shop.improvers.flow.beams.two_sided import TwoSidedBeam
from evo.shop.improvers.flow.insertion.inserters import has_heads_and_tails
from evo.shop.parts import suits
from evo.shop.presets.open_shops import general_layers
from evo.shop.problem import Problem

# Up to this many operations, propagation helps jobs to pass each other.
_SMALL_SHOP = 400
# A call of `path-annealing` tries this many moves for each operation, and no fewer than these.
_MOVES_PER_OPERATION, _FEWEST_MOVES = 100, 2000
# Without mutation, every member can settle on one order that no move on a critical path improves.
_MUTATION_RATE = 0.5
# A long walk passes over about this many operations, which takes a second or two.
_OPERATIONS_PER_WALK = 150_000_000
_FEWEST_PASSES, _MOST_PASSES = 10, 2500
# Changeovers make a move's effect larger, so they need a higher temperature.
_TEMPERATURE, _TEMPERATURE_WITH_CHANGEOVERS = 0.6, 1.6
# The beams' share of the time grows with the jobs, of which this many get the largest share.
_LARGEST_BEAM_SHARE, _JOBS_FOR_LARGEST_SHARE = 0.8, 100


def layers(problem: Problem, budget: Budget) -> list[Layer]:
    if "plan-distance" in problem.features:
        # An operation may have to wait for its planned start, which no sequence of jobs can say.
        return general_layers(problem, budget)
    chosen: list[Layer] = ["flow"]
    if suits(FlowBeam(), problem):
        chosen.append("beam")
    if suits(TwoSidedBeam(), problem):
        chosen.append(_two_sided_beam(problem, budget))
    if not problem.shop.permutation:
        return [*chosen, "passing", *_passing(problem)]
    if has_heads_and_tails(problem):
        return [*chosen, "long-walks", {"improver": _long_walk(problem)}]
    return chosen


def _two_sided_beam(problem: Problem, budget: Budget) -> Layer:
    share = _LARGEST_BEAM_SHARE * min(1.0, problem.jobs / _JOBS_FOR_LARGEST_SHARE)
    # A run that ends by a count must not depend on the clock.
    share = 0.0 if budget.seconds is None else round(share, 3)
    return {"constructor": {"name": "two-sided-beam", "share": share}}


def _long_walk(problem: Problem) -> dict[str, object]:
    passes = _OPERATIONS_PER_WALK // (problem.jobs * problem.operations)
    has_changeovers = "changeovers" in problem.features
    return {
        "passes": min(_MOST_PASSES, max(_FEWEST_PASSES, passes)),
        "removed": 2,
        "partial_search": True,
        "temperature": _TEMPERATURE_WITH_CHANGEOVERS if has_changeovers else _TEMPERATURE,
    }


def _passing(problem: Problem) -> list[Layer]:
    """The search that lets jobs pass each other, after iterated greedy has found a sequence."""
    if not problem.is_classic:
        moves = max(_FEWEST_MOVES, _MOVES_PER_OPERATION * problem.operations)
        annealing = {"name": "path-annealing", "moves": moves}
        return [{"improver.second": annealing, "mutation_rate": _MUTATION_RATE}]
    if problem.shop.is_makespan and problem.is_plain:
        return ["propagated-passing"]
    return ["free-passing"] if problem.operations <= _SMALL_SHOP else []
