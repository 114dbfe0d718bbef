"""Compile or load a model's kernels before its clock starts."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock

from evo.cluster.island import Draw, IslandModel
from evo.core.part import nested_parts
from evo.core.protocols import Constructor, Improver
from evo.core.search import Search
from evo.kernels.cache import cache_root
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

    with _first_on_this_node_goes_alone(kinds_of_parts(model)):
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
    """IslandModels that agree in this need much the same kernels."""
    parts = (part for algorithm in model.algorithms for part in nested_parts(algorithm))
    return " ".join(type(part).__name__ for part in parts)


@contextmanager
def _first_on_this_node_goes_alone(names: str) -> Iterator[None]:
    """The others then load what the first has compiled, instead of all compiling at once."""
    root = cache_root()
    if root is not None:
        marker = root / f"{hashlib.sha256(names.encode()).hexdigest()[:16]}.compiled"
        if not marker.exists():
            with FileLock(marker.with_suffix(".lock")):
                if not marker.exists():
                    yield
                    marker.touch()
                    return
    yield
