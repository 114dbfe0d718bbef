"""Ask and tell, for values that come from a laboratory or a queue.

The engine calls a function, and here there is none to call. So a generation is run until it needs
a value that has not been told, and then given up. Once the values are there, it is run again from
its start. It depends on its state alone, and so comes to the same points.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from evo.cluster.archipelago import Archipelago
from evo.cluster.executor import LocalExecutor
from evo.cluster.run_state import RunState
from evo.core.archive import Member
from evo.core.metering import Scores
from evo.core.scoring import as_number, as_numbers
from evo.errors import InputError, PartFailure
from evo.functions.domain import Resupplied
from evo.functions.function import Function
from evo.functions.result import FunctionResult
from evo.kernels.arrays import Array
from evo.runs.arguments import AnyPath
from evo.runs.checkpoints.files import read_checkpoint, write_checkpoint
from evo.runs.launching import prepare, settings_from
from evo.runs.outcome import result_of
from evo.runs.plan import Plan

_FORMAT = 1


class _Untold(BaseException):
    """Unwinds a generation, past every handler of a part's errors."""


class Optimizer:
    """Proposes points, and learns from the values that you bring back.

    It asks for the points that `minimize` would score with the same seed and settings.

    Parameters
    ----------
    space
        As for `minimize`.
    evaluations, generations, target, stagnation
        When to stop asking. One is needed, and the algorithm is sized by the first two.
    maximize
        Whether greater values are better.
    objectives
        How many numbers each point gets.
    algorithm, settings, reference, seed, start_from
        As for `minimize`.
    """

    def __init__(
        self,
        space: Any,
        *,
        evaluations: int | None = None,
        generations: int | None = None,
        target: float | None = None,
        stagnation: int | None = None,
        maximize: bool = False,
        objectives: int = 1,
        algorithm: Any = None,
        settings: Mapping[str, Any] | None = None,
        reference: Iterable[float] | None = None,
        seed: int | None = None,
        start_from: Any = None,
    ) -> None:
        stops = {"evaluations": evaluations, "generations": generations, "target": target}
        arguments = {"algorithm": algorithm, "settings": settings, "reference": reference}
        chosen = settings_from(stops | arguments | {"stagnation": stagnation, "seed": seed})
        subject = Function.given(function, space, objectives=objectives, maximize=maximize)
        plan = prepare(subject, None, chosen, start_from)
        options = plan.options
        if options.stop.time_limit is not None:
            raise InputError("an Optimizer has no clock; give it a budget, such as evaluations=100")
        if options.executor != "local" or options.islands != 1 or options.calls.follows_each_call:
            raise InputError(
                "an Optimizer makes no calls, and has one island; remove the settings for those"
            )
        self._begin(plan, RunState.begin(plan.model), [], [])

    def ask(self, count: int | None = None) -> list[Any]:
        """The points whose values are needed next, or the first `count` of them.

        They are given again until they are told. The list is empty once the search is over.
        """
        if count is not None and count < 1:
            raise InputError(f"ask for one point or more, not {count}")
        return [self._space.point(solution) for solution in self._wanted[:count]]

    def tell(self, points: Iterable[Any], values: Iterable[Any]) -> None:
        """Bring the values of some points, in any order. NaN stands for a trial that failed.

        A point that was not asked for counts too, and joins the next generation as a migrant does.
        """
        try:
            points, values = list(points), list(values)
        except TypeError:
            raise InputError("tell takes a list of points and a list of their values") from None
        if len(points) != len(values):
            raise InputError(
                f"tell got {len(points)} points and {len(values)} values; give a value for each"
            )
        told = [
            Member(self._cost(v), self._solution(p)) for p, v in zip(points, values, strict=True)
        ]
        # A logarithm may not survive the way there and back, so points are matched after it.
        wanted: defaultdict[bytes, list[Array]] = defaultdict(list)
        for solution in self._wanted:
            wanted[self._solution(self._space.point(solution)).tobytes()].append(solution)
        for cost, solution in told:
            if asked := wanted[solution.tobytes()]:
                self._told.append(Member(cost, asked.pop()))
            else:
                self._unasked.append(Member(cost, solution))
        self._advance()

    @property
    def result(self) -> FunctionResult:
        """The best of all that has been told. Until the search is over, it is `interrupted`."""
        state = replace(self._state, islands=list(self._state.islands))
        _count_in(state, [*self._told, *self._unasked])
        if not state.trace:
            raise InputError("there is no result yet; tell the value of a point first")
        result = result_of(self._plan, state, self._stopped_by)
        assert isinstance(result, FunctionResult)
        return result

    def save(self, file: AnyPath) -> None:
        """Write one file, which holds no pickle and no code."""
        own = {"format": _FORMAT, "told": self._told, "unasked": self._unasked}
        write_checkpoint(Path(file), self._plan, self._state, {"optimizer": own})

    @classmethod
    def load(cls, file: AnyPath, space: Any = None) -> Self:
        """Pass the space again if a `Choice` in it has options that are no plain data."""
        checkpoint = read_checkpoint(Path(file))
        if (own := checkpoint.record.get("optimizer")) is None:
            raise InputError(f"{file} holds a run and no Optimizer; go on with it by evo.resume")
        if own["format"] != _FORMAT:
            raise InputError(f"{file}: optimizer format {own['format']!r} needs a newer evoshop")
        plan, optimizer = checkpoint.plan({}, Resupplied(function, space)), cls.__new__(cls)
        lists = ([Member(*pair) for pair in own[name]] for name in ("told", "unasked"))
        optimizer._begin(plan, checkpoint.state(plan.problem), *lists)
        return optimizer

    def _begin(
        self, plan: Plan, state: RunState, told: list[Member], unasked: list[Member]
    ) -> None:
        assert isinstance(plan.subject, Function) and plan.problem.meter is not None
        self._plan, self._state, self._meter = plan, state, plan.problem.meter
        self._space, self._sign = plan.subject.space, plan.subject.sign
        # The values of the generation under way, and those that nobody asked for.
        self._told, self._unasked = told, unasked
        self._meter.scorer = self._recall
        self._advance()

    def _advance(self) -> None:
        model = self._plan.model
        self._wanted: list[Array] = []
        self._start_generation()
        try:
            executor = LocalExecutor(model)
            archipelago = Archipelago(model, self._state, executor, on_generation=self._next)
            self._stopped_by = archipelago.run()
        except _Untold:
            self._stopped_by = "interrupted"

    def _start_generation(self) -> None:
        self._unused: defaultdict[bytes, list[Any]] = defaultdict(list)
        for cost, solution in reversed(self._told):
            self._unused[solution.tobytes()].append(cost)

    def _next(self, _: object) -> None:
        """A generation has ended, and its state holds all that was told for it."""
        _count_in(self._state, self._unasked)
        self._state.islands[0] = replace(self._state.islands[0], immigrants=tuple(self._unasked))
        self._told, self._unasked = [], []
        self._start_generation()

    def _recall(self, solutions: Array, _: Callable[[], bool]) -> Scores:
        """The scorer. A migrant has been paid for, and costs nothing when it is scored again."""
        migrants = {x.tobytes(): cost for cost, x in self._state.islands[0].immigrants}
        costs, calls = self._meter.worst_costs(len(solutions)), 0
        for row, solution in enumerate(solutions):
            if (key := solution.tobytes()) in migrants:
                costs[row] = migrants[key]
            elif self._unused[key]:
                costs[row], calls = self._unused[key].pop(), calls + 1
            else:
                self._wanted.append(solution.copy())
        if self._wanted:
            raise _Untold
        return Scores(costs, calls)

    def _solution(self, point: Any) -> Array:
        if (solution := self._space.solution(point)) is None:
            raise InputError(f"{point!r:.80} is no point of {self._space!r:.200}; nothing was told")
        return solution

    def _cost(self, value: Any) -> Any:
        count = self._meter.objectives
        try:
            if count == 1:
                return float(self._meter.comparable(np.array([self._sign * as_number(value)]))[0])
            row = [*(self._sign * each for each in as_numbers(value, count)), 0.0]
        except (PartFailure, TypeError, ValueError):
            raise InputError(
                f"{value!r:.80} is not {count} number{'s' * (count > 1)}; nothing was told"
            ) from None
        return tuple(self._meter.comparable(np.array([row]))[0].tolist())


def _count_in(state: RunState, members: list[Member]) -> None:
    """Charge for points that no generation has scored, and keep the best of them."""
    if members:
        island, (costs, solutions) = state.islands[0], map(np.array, zip(*members, strict=True))
        found = island.archive.with_solutions(solutions, costs)
        state.note([(0.0, found.score)], found)
        state.islands[0] = replace(island, lost_evaluations=island.lost_evaluations + len(members))


def function(x: Any) -> float:
    """Stands for the function, which is never called."""
    raise NotImplementedError
