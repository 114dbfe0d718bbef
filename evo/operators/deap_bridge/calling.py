"""What every call of a DEAP-style function needs: individuals, and the global generators."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from evo.core.part import ANY_FEATURE, Part, Unsuitable
from evo.core.problem import Problem
from evo.core.search import Search
from evo.operators.deap_bridge.toolbox import Function, name_in_deap

# Islands on threads share the global generators, so they take turns.
_GENERATORS = threading.RLock()


class Individual(list[Any]):
    """A list, as DEAP expects. Slices of a NumPy row would alias and corrupt a crossover."""

    fitness: Any
    strategy: list[float]
    row: int


@cache
def fitness_class(*weights: float) -> Any:
    """What `creator.create` would make, without its global names, which workers cannot load."""
    from deap import base

    return type("Fitness", (base.Fitness,), {"weights": weights})


@contextmanager
def borrowed_generators(search: Search) -> Iterator[None]:
    """DEAP draws from the global generators: lend them the island's randomness."""
    seed = int(search.rng.integers(2**32))
    with _GENERATORS:
        callers, callers_numpy = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(seed)
        try:
            yield
        finally:
            random.setstate(callers)
            np.random.set_state(callers_numpy)


class DeapOperator(Part):
    features = ANY_FEATURE
    function: Function
    arguments: dict[str, Any]

    @property
    def name_in_deap(self) -> str:
        return name_in_deap(self.function)

    @contextmanager
    def trial(self, problem: Problem) -> Iterator[Search]:
        """DEAP checks no arguments, so a trial call finds bad ones before the run does."""
        try:
            yield Search(problem, np.random.default_rng(0))
        except Exception as error:
            if isinstance(error, Unsuitable) or not self.name_in_deap:
                raise
            raise Unsuitable(f"fails with arguments {self.arguments}: {error}") from None
