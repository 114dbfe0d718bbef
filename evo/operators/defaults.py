"""The operators that suit an encoding, as defaults for the parameters that follow `encoding`."""

from typing import Any

from evo.core.problem import Problem


def usual_crossover(problem: Problem, chosen: dict[str, Any]) -> str:
    genome = chosen["encoding"].genome
    if genome == "keys" and problem.bounds is not None:
        return "simulated-binary"
    return {"permutation": "order", "ranks": "rank"}.get(genome, "uniform")


def usual_mutation(problem: Problem, chosen: dict[str, Any]) -> str:
    genome = chosen["encoding"].genome
    if problem.bounds is not None:
        # Each gene of such a problem is a quantity of its own, which makes no sense elsewhere.
        return "polynomial" if genome == "keys" else "step"
    return "rank" if genome == "ranks" else "swap"


def neighbour_mutation(problem: Problem, chosen: dict[str, Any]) -> str:
    """For local search, which needs more kinds of move on an order than a swap."""
    mutation = usual_mutation(problem, chosen)
    return "reorder" if mutation == "swap" else mutation
