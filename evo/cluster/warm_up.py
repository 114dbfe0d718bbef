"""Compile or load a model's kernels before its clock starts."""

from evo.cluster.island import Draw, IslandModel
from evo.core.part import nested_parts
from evo.core.protocols import Constructor, Improver
from evo.core.search import Search
from evo.kernels.clock import now

_SECONDS = 0.01


def warm_up(model: IslandModel) -> IslandModel:
    """Give every part a moment's work, and discard the outcome."""
    if model.problem.meter is not None:
        # Every call of a user's function counts against the budget.
        return model

    def moment() -> Search:
        return Search(
            model.problem, model.rng(Draw.WARM_UP), generation=1, deadline=now() + _SECONDS
        )

    for inner in model.inner_models():
        warm_up(inner)
    for algorithm in model.algorithms:
        state = algorithm.step(algorithm.start(moment()), moment())
        solution = algorithm.solution_at(state, 0, model.problem)
        algorithm.with_member(state, 0, solution, moment())
        for part in nested_parts(algorithm):
            if isinstance(part, Constructor):
                next(iter(part.construct(moment())))
            elif isinstance(part, Improver):
                part.improve(solution, moment())
    return model


def kinds_of_parts(model: IslandModel) -> str:
    """Models that agree in this need much the same kernels."""
    parts = (part for algorithm in model.algorithms for part in nested_parts(algorithm))
    return " ".join(type(part).__name__ for part in parts)
