"""Runs DEAP's operators, and users' functions in their style, as parts."""

import inspect
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from evo.core.part import ANY_FEATURE, Part, Unsuitable
from evo.core.protocols import (
    Crossover,
    Encoding,
    Genome,
    Genomes,
    Mutation,
    Selection,
    Variation,
)
from evo.core.search import Search
from evo.kernels.arrays import Indices, Times, are_permutations
from evo.shop.problem import Problem

Function = Callable[..., Any]

_PREFIXES = {"selection": "sel", "crossover": "cx", "mutation": "mut"}
# DEAP has no defaults for these, and a sweep over operators cannot supply them all.
_USUAL_ARGUMENTS = {
    "tournsize": 3,
    "indpb": 0.05,
    "alpha": 0.5,
    "eta": 20.0,
    "low": 0,
    "up": 1,
    "mu": 0.0,
    "sigma": 0.1,
    "epsilon": 0.0,
    "fitness_size": 3,
    "parsimony_size": 1.0,
    "fitness_first": True,
}
_PERMUTATIONS: tuple[Genome, ...] = ("permutation",)
_VECTORS: tuple[Genome, ...] = ("integers", "keys", "ranks")
_KEYS: tuple[Genome, ...] = ("keys",)
_GENOMES: dict[str, tuple[Genome, ...]] = {
    **dict.fromkeys(("cxOrdered", "cxPartialyMatched", "cxUniformPartialyMatched"), _PERMUTATIONS),
    **dict.fromkeys(("cxOnePoint", "cxTwoPoint", "cxTwoPoints", "cxUniform"), _VECTORS),
    **dict.fromkeys(("cxBlend", "cxSimulatedBinary", "cxSimulatedBinaryBounded"), _KEYS),
    **dict.fromkeys(("mutGaussian", "mutPolynomialBounded"), _KEYS),
    **dict.fromkeys(("mutUniformInt", "mutFlipBit"), _VECTORS),
}


def deap_operators(kind: str) -> dict[str, Function]:
    """The functions in `deap.tools` of one kind, by name."""
    if kind not in _PREFIXES:
        return {}
    from deap import tools

    return {
        name: function
        for name, function in inspect.getmembers(tools, inspect.isfunction)
        if name.startswith(_PREFIXES[kind])
    }


def keyword_arguments(function: Function, kind: str) -> dict[str, Any]:
    """The arguments after the individuals, each with a default or `inspect.Parameter.empty`."""
    own = list(inspect.signature(function).parameters.values())[1 if kind == "mutation" else 2 :]
    return {
        each.name: _USUAL_ARGUMENTS.get(each.name, each.empty)
        if each.default is each.empty
        else each.default
        for each in own
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }


class Individual(list[Any]):
    """A list, as DEAP expects. Slices of a NumPy row would alias and corrupt a crossover."""

    fitness: Any
    row: int


@contextmanager
def _borrowed_random(search: Search) -> Iterator[None]:
    """DEAP draws from the global generators: lend them the island's randomness."""
    callers = random.getstate()
    callers_numpy = np.random.get_state()
    seed = int(search.rng.integers(2**32))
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
    def _is_deaps_own(self) -> bool:
        return getattr(self.function, "__module__", "").startswith("deap.")

    @contextmanager
    def _trial(self, problem: Problem) -> Iterator[Search]:
        """DEAP checks no arguments, so a trial call finds bad ones before the run does."""
        try:
            yield Search(problem, np.random.default_rng(0))
        except Exception as error:
            if isinstance(error, Unsuitable) or not self._is_deaps_own:
                raise
            raise Unsuitable(f"fails with arguments {self.arguments}: {error}") from None


class DeapSelection(DeapOperator, Selection):
    def check(self, problem: Problem) -> None:
        with self._trial(problem) as search:
            self.select(np.arange(8), 4, search)

    def select(self, costs: Times, count: int, search: Search) -> Indices:
        from deap import base, tools

        # Roulette wheels cannot minimise, so every operator maximises a positive score.
        score_type = type("Score", (base.Fitness,), {"weights": (1.0,)})
        members = []
        for row, score in enumerate((costs.max() - costs + 1.0).tolist()):
            member = Individual()
            member.row, member.fitness = row, score_type((score,))
            members.append(member)
        if self.function is tools.selTournamentDCD:
            tools.emo.assignCrowdingDist(members)
        with _borrowed_random(search):
            chosen = self.function(members, count, **self.arguments)
        return np.resize(np.array([member.row for member in chosen], np.int32), count)


class DeapVariation(DeapOperator, Variation):
    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        suitable = _GENOMES.get(self.function.__name__) if self._is_deaps_own else None
        if suitable and encoding.genome not in suitable:
            raise Unsuitable(
                f"works on genomes of {' or '.join(suitable)}, "
                f"and the encoding's are of {encoding.genome}"
            )
        with self._trial(problem) as search:
            parents = encoding.random(4, search)
            children = self._vary([parents, parents[::-1]], search)[0]
            if encoding.genome == "permutation" and not are_permutations(children):
                raise Unsuitable("does not keep a permutation a permutation")

    def _vary(self, parents: list[Genomes], search: Search) -> list[Genomes]:
        parents = parents[: 2 if isinstance(self, Crossover) else 1]
        children = [each.copy() for each in parents]
        if parents[0].shape[1] < 2:
            return children
        with _borrowed_random(search):
            for row in range(len(parents[0])):
                if row and search.should_stop():
                    break
                individuals = [Individual(each[row].tolist()) for each in parents]
                varied = self.function(*individuals, **self.arguments)
                for target, child in zip(children, varied, strict=True):
                    if len(child) != target.shape[1]:
                        raise Unsuitable("changes the length of a genome")
                    target[row] = child
        return children


class DeapCrossover(DeapVariation, Crossover):
    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        daughters, sons = self._vary([mothers, fathers], search)
        return daughters, sons


class DeapMutation(DeapVariation, Mutation):
    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        return self._vary([genomes], search)[0]


BRIDGES: dict[str, type[DeapOperator]] = {
    "selection": DeapSelection,
    "crossover": DeapCrossover,
    "mutation": DeapMutation,
}
