"""A toolbox as a problem. A solution is a box that holds one of DEAP's individuals.

A cost is the value that `evaluate` gave, with its sign turned where the weight is positive. The
size of a weight matters only to the toolbox's own operators.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from functools import partial
from itertools import repeat
from typing import Any, ClassVar, NamedTuple

import numpy as np

from evo.core.boxes import Box, as_solutions
from evo.core.front_problem import FrontProblem
from evo.core.metering import Meter, Scores
from evo.core.part import Part
from evo.core.problem import Cost, Measures, Problem, Role, Solution, Unsuitable
from evo.core.scoring import as_number, as_numbers, score_in_turn
from evo.kernels.arrays import Array
from evo.toolboxes.generators import Generators
from evo.toolboxes.packing import Scored, in_standard_order, pack, unpack
from evo.toolboxes.program import Program
from evo.toolboxes.result import readable
from evo.toolboxes.statistics import measures_of

_NUMBERS = (float, int, np.integer)
_OWN_LOOP = "cannot work on a toolbox, which has its own operators; leave it out, and choose `loop`"


class FitnessValue(NamedTuple):
    sign: float

    @property
    def name(self) -> str:
        return "fitness"

    def value(self, cost: float) -> float:
        return self.sign * float(cost) + 0.0

    def cost_at_most(self, value: float) -> float:
        return self.sign * value


class ToolboxProblem(Problem):
    package: ClassVar[str] = "toolboxes"
    takes_call_rules: ClassVar[bool] = True
    # They could not join the population without changing the user's algorithm.
    takes_random_points: ClassVar[bool] = False
    dtype = np.object_
    meter: Meter

    def __init__(self, program: Program) -> None:
        self.program = program
        self.signs = [-1.0 if weight > 0 else 1.0 for weight in program.weights]
        self.objective = FitnessValue(self.signs[0])
        self.is_maximised = self.signs == [-1.0]
        self.meter = Meter(self._score, len(self.signs))
        self.written = lambda solution: readable(self.shown(solution))
        self._pack = partial(pack, program.vocabulary)
        self._evaluate, self._args = program.operators.evaluate, tuple(program.args)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.program,), {"objective": self.objective}

    @property
    def size(self) -> int:
        return self.program.size

    @property
    def is_scored_here(self) -> bool:
        """Whether `evaluate` runs on the island's own thread, under no rule for calls."""
        return self.meter.scorer == self._score

    def cost(self, solution: Solution) -> Cost:
        return self.meter.costs(solution[np.newaxis])[0]

    def random_solutions(self, count: int, rng: np.random.Generator) -> Array:
        with Generators.seeded(int(rng.integers(2**32))):
            individuals = self.program.operators.new_individuals(count)[:count]
        return self.unscored(individuals)

    def usual_part(self, role: Role) -> str:
        raise Unsuitable(f"an algorithm that needs an {role} {_OWN_LOOP}")

    def require_support(self, part: Part) -> None:
        if not type(part).__module__.startswith(f"evo.{self.package}."):
            raise Unsuitable(_OWN_LOOP)

    def why_unstorable(self) -> str | None:
        name = self.program.foreign_class
        return name and f"an individual holds a {name}, and a checkpoint holds only plain data"

    def measures(self, state: dict[str, Array]) -> Measures:
        statistics = self.program.statistics
        if statistics is None:
            return ()
        return measures_of(statistics, self.individuals_in(state["solutions"]))

    def value_of(self, cost: Cost) -> Any:
        return self.objective.value(cost)

    def shown(self, solution: Solution) -> Any:
        individual, _ = self.opened(solution[0])
        return individual

    def fitness_values(self, cost: Cost) -> tuple[float, ...]:
        return (self.signs[0] * cost + 0.0,)

    def fitness_values_of_each(self, costs: Array) -> Iterator[tuple[float, ...]]:
        columns = np.atleast_2d(costs.T)[: len(self.signs)].T
        return map(tuple, (columns * self.signs + 0.0).tolist())

    def cost_of_values(self, values: Sequence[float]) -> Cost:
        return self.signs[0] * values[0]

    def boxes(self, individuals: Iterable[Any], costs: Iterable[Cost]) -> Iterator[Box]:
        return map(Box, zip(individuals, costs, strict=False), repeat(self._pack))

    def unscored(self, individuals: Iterable[Any]) -> Array:
        """Solutions that are ready for `evaluate`."""
        if issubclass(self.program.individual_class, set):
            individuals = map(_settled, individuals)
        return as_solutions(self.boxes(individuals, repeat(None)))

    def opened(self, box: Box) -> Scored:
        if box.content is None:
            box.content = unpack(self.program.vocabulary, box.packed, self.program.fitness_class)
        scored: Scored = box.content
        return scored

    def individuals_in(self, solutions: Array) -> list[Any]:
        return [(box.content or self.opened(box))[0] for box in solutions.ravel().tolist()]

    def copy_of(self, solution: Solution, cost: Cost) -> Any:
        """An individual that shares nothing with the one in the box, with this cost's fitness."""
        individual = _settled(deepcopy(self.shown(solution)))
        individual.fitness.values = self.fitness_values(cost)
        return individual

    def _score(self, solutions: Array, should_stop: Callable[[], bool]) -> Scores:
        return score_in_turn(self._cost_of, solutions, should_stop, len(self.signs), self.written)

    def _cost_of(self, solution: Solution) -> Cost:
        individual, _ = (box := solution[0]).content or self.opened(box)
        answer = self._evaluate(individual, *self._args)
        # The usual answer takes the short way, which a cheap `evaluate` would notice.
        if type(answer) is tuple and len(answer) == 1 and isinstance(answer[0], _NUMBERS):
            return self.signs[0] * answer[0]
        return self.signs[0] * as_number(answer)


class ToolboxFront(FrontProblem, ToolboxProblem):
    """The objectives are named f1, f2 and so on."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.set_objectives([f"f{number + 1}" for number in range(len(self.signs))])

    def set_front(self, reference: Sequence[float] | None, size: int | None) -> None:
        """The user's reference point is one of values."""
        if reference is not None and len(reference) == len(self.signs):
            reference = self.fitness_values(reference)
        super().set_front(reference, size)

    def value_of(self, cost: Cost) -> list[float]:
        return list(self.fitness_values(cost))

    def fitness_values(self, cost: Cost) -> tuple[float, ...]:
        return tuple([sign * each + 0.0 for sign, each in zip(self.signs, cost, strict=False)])

    def cost_of_values(self, values: Sequence[float]) -> Cost:
        return [sign * each for sign, each in zip(self.signs, values, strict=True)] + [0.0]

    def _cost_of(self, solution: Solution) -> Cost:
        answer, count = self._evaluate(self.shown(solution), *self._args), len(self.signs)
        is_usual = type(answer) is tuple and len(answer) == count
        if not (is_usual and all(isinstance(each, _NUMBERS) for each in answer)):
            answer = as_numbers(answer, count)
        return self.cost_of_values(answer)


def problem_for(program: Program) -> ToolboxProblem:
    return ToolboxFront(program) if len(program.weights) > 1 else ToolboxProblem(program)


def _settled(individual: Any) -> Any:
    """The order of a set depends on its past, which a checkpoint lacks. So it is filled anew."""
    if isinstance(individual, set):
        items = in_standard_order(individual)
        set.clear(individual)
        set.update(individual, items)
    return individual
