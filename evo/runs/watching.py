"""How a caller follows a run."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from evo.cluster.island import IslandModel
from evo.cluster.run_state import RunState
from evo.core.result import Generation, Population, RunResult
from evo.errors import InputError
from evo.runs.outcome import bound_value, population_of


@dataclass(frozen=True)
class Progress:
    """Where a run stands. `fraction` is None when no budget bounds it."""

    seconds: float
    fraction: float | None
    generation: int
    evaluations: int
    value: int | float
    lower_bound: int | float | None
    # How many migrants the islands have taken in.
    migrants: int = 0
    # What `value` is: "best", or with several objectives "hypervolume".
    measure: str = "best"


class LiveGeneration(Generation):
    """A generation as a callback gets it. It unpacks to its statistics alone."""

    _model: IslandModel
    _state: RunState

    @classmethod
    def of(cls, statistics: Generation, model: IslandModel, state: RunState) -> "LiveGeneration":
        generation = cls(*statistics)
        generation._model, generation._state = model, replace(state, islands=list(state.islands))
        return generation

    @property
    def x(self) -> Any:
        """The best point so far; of a front, the best under the first objective."""
        return self._model.problem.shown(self._state.archive(self._model).members[0].solution)

    @property
    def population(self) -> Population:
        return population_of(self._model, self._state)

    def __reduce__(self) -> tuple[Any, ...]:
        return Generation, tuple(self)


class Watchers(NamedTuple):
    progress: Callable[[Progress], None] | None = None
    on_generation: Callable[[Generation], object] | None = None
    # Gets the result as soon as it is saved, before charts and tracking are finished.
    on_result: Callable[[RunResult], None] | None = None


def progress_of(model: IslandModel, state: RunState) -> Progress:
    stop, objective = model.stop, model.problem.objective
    # The samples also count the evaluations of generations that are under way.
    evaluations = max(state.evaluations, state.history.latest().evaluations)
    budgets = (
        (state.seconds, stop.time_limit),
        (state.generation, stop.generations),
        (evaluations, stop.evaluations),
    )
    return Progress(
        seconds=state.seconds,
        fraction=max((min(1.0, used / limit) for used, limit in budgets if limit), default=None),
        generation=state.generation,
        evaluations=evaluations,
        value=objective.value(state.best_cost),
        migrants=sum(island.accepted_migrants for island in state.islands),
        lower_bound=bound_value(objective, state.bound),
        measure="hypervolume" if model.problem.objective_count > 1 else "best",
    )


def generation_callback(callback: Any) -> Callable[[Generation], object] | None:
    """A callback takes one `Generation`, or else its members as arguments of the same names."""
    if callback is None:
        return None
    if not callable(callback):
        raise InputError(f"on_generation must be a function, not {callback!r:.60}")
    try:
        signature = inspect.signature(callback)
    except ValueError:
        return lambda generation: callback(generation)
    if _accepts(signature, None):
        return lambda generation: callback(generation)
    usual = Generation._fields[:4]
    names = [
        name for name in (*Generation._fields, "x", "population") if name in signature.parameters
    ]
    for wanted in (usual, names):
        if _accepts(signature, **dict.fromkeys(wanted)):
            return lambda generation: callback(**{n: getattr(generation, n) for n in wanted})
    if _accepts(signature, *usual):
        return lambda generation: callback(*generation[:4])
    raise InputError(f"on_generation must take one argument, which has {', '.join(usual)}")


def _accepts(signature: inspect.Signature, *arguments: Any, **keywords: Any) -> bool:
    try:
        signature.bind(*arguments, **keywords)
    except TypeError:
        return False
    return True
