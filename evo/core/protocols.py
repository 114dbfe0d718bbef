"""The kinds of part. No part changes an array that it is given, or keeps state between calls."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Sequence
from typing import ClassVar, Literal

import numpy as np

from evo.core.archive import Member
from evo.core.individuals import Individuals, Pool
from evo.core.part import ANY_FEATURE, AnyProblem, Part, Unsuitable
from evo.core.problem import Solution
from evo.core.search import Search
from evo.kernels.arrays import Array, Indices

# A row holds 0..N-1 once each, any integers, any reals, or a rank matrix.
Genome = Literal["permutation", "integers", "keys", "ranks"]
# One genome a row.
Genomes = Array
# All that an algorithm remembers between generations.
State = dict[str, Array]


class Encoding(Part[AnyProblem], ABC):
    """Turns genomes into solutions and back."""

    kind: ClassVar[str] = "encoding"
    genome: ClassVar[Genome]

    @abstractmethod
    def random(self, count: int, search: Search[AnyProblem]) -> Genomes: ...

    @abstractmethod
    def decode(self, genome: Array, problem: AnyProblem) -> Solution: ...

    @abstractmethod
    def encode(self, solution: Solution, problem: AnyProblem, /) -> Array:
        """A genome that decodes to this solution, or as near to it as the encoding allows."""

    def decode_each(self, genomes: Genomes, problem: AnyProblem) -> Array:
        return np.array([self.decode(genome, problem) for genome in genomes])

    def costs(self, genomes: Genomes, problem: AnyProblem) -> Array:
        """The cost of each decoded genome. Override this to evaluate in one compiled call."""
        return problem.cost_each(self.decode_each(genomes, problem))

    def repair(self, genomes: Genomes, problem: AnyProblem) -> Genomes:
        """Bring genomes back to their standard form after crossover and mutation."""
        return genomes


class Constructor(Part[AnyProblem], ABC):
    """Makes solutions from nothing."""

    kind: ClassVar[str] = "constructor"

    @abstractmethod
    def construct(self, search: Search[AnyProblem]) -> Iterator[Solution]:
        """Yield at least one complete solution, even if the search has to stop.

        A deterministic constructor ends after its last solution; a random one never ends.
        """


class Improver(Part[AnyProblem], ABC):
    """Makes a solution better."""

    kind: ClassVar[str] = "improver"

    @abstractmethod
    def improve(self, solution: Solution, search: Search[AnyProblem], /) -> Solution:
        """A solution that costs no more than the one given."""


class Walker(Improver[AnyProblem]):
    """An improver that passes through worse solutions. Run alone, it goes on where it stopped."""

    @abstractmethod
    def walk(
        self, solution: Solution, search: Search[AnyProblem], begin: float, end: float, /
    ) -> tuple[Solution, Solution]:
        """Search from progress `begin` to `end`, both from 0 to 1. Returns (best seen, last)."""

    def improve(self, solution: Solution, search: Search[AnyProblem], /) -> Solution:
        return self.walk(solution, search, 0.0, 1.0)[0]


class Selection(Part[AnyProblem], ABC):
    kind: ClassVar[str] = "selection"

    @abstractmethod
    def select(self, costs: Array, count: int, search: Search[AnyProblem]) -> Indices:
        """The rows of `count` parents. Each two in turn become mates."""

    def select_on_front(self, costs: Array, count: int, search: Search[AnyProblem]) -> Indices:
        """`select` with several objectives, where the members come best first with a row of costs.

        By default, a member's place stands for its cost.
        """
        return self.select(np.arange(1, len(costs) + 1), count, search)


class Variation(Part[AnyProblem]):
    """An operator on genomes of certain kinds."""

    genomes: ClassVar[tuple[Genome, ...]] = ("permutation", "integers", "keys", "ranks")
    # Whether individuals of real genes must carry step sizes for this operator.
    uses_strategies: ClassVar[bool] = False

    def check_encoding(self, encoding: Encoding[AnyProblem], problem: AnyProblem) -> None:
        if encoding.genome not in self.genomes:
            raise Unsuitable(
                f"works on genomes of {' or '.join(self.genomes)}, "
                f"and the encoding's are of {encoding.genome}"
            )


class Crossover(Variation[AnyProblem], ABC):
    kind: ClassVar[str] = "crossover"

    @abstractmethod
    def cross(
        self, mothers: Genomes, fathers: Genomes, search: Search[AnyProblem]
    ) -> tuple[Genomes, Genomes]:
        """Two children for each pair of rows."""

    def cross_individuals(
        self, mothers: Individuals, fathers: Individuals, search: Search[AnyProblem]
    ) -> tuple[Individuals, Individuals]:
        """`cross`, for an operator that also reads the parents' costs or step sizes."""
        daughters, sons = self.cross(mothers.genomes, fathers.genomes, search)
        return mothers.with_genomes(daughters), fathers.with_genomes(sons)


class Mutation(Variation[AnyProblem], ABC):
    kind: ClassVar[str] = "mutation"

    @abstractmethod
    def mutate(self, genomes: Genomes, search: Search[AnyProblem]) -> Genomes:
        """A changed copy of each row."""

    def mutate_individuals(self, parents: Individuals, search: Search[AnyProblem]) -> Individuals:
        """`mutate`, for an operator that also reads the parents' costs or step sizes."""
        return parents.with_genomes(self.mutate(parents.genomes, search))


class Replacement(Part[AnyProblem], ABC):
    kind: ClassVar[str] = "replacement"

    @abstractmethod
    def survivors(
        self, genomes: Genomes, costs: Array, size: int, search: Search[AnyProblem]
    ) -> Indices:
        """The `size` rows to keep. The first `size` rows are the parents, the rest offspring."""

    def survivors_of(self, pool: Pool, size: int, search: Search[AnyProblem]) -> Indices:
        """`survivors`, for a rule that also looks at solutions or remembers past generations."""
        return self.survivors(pool.genomes, pool.costs, size, search)


class Algorithm(Part[AnyProblem], ABC):
    """Advances a state, which is a dictionary of arrays, by one generation at a time.

    `state["costs"]` holds the cost of each member of the population. If `state["solutions"]`
    holds the members themselves, `start` and `step` are all that an algorithm needs.
    """

    kind: ClassVar[str] = "algorithm"
    features: ClassVar[Container[str]] = ANY_FEATURE
    # The pairs of parameters that are the low and the high end of one range.
    ranges: ClassVar[tuple[tuple[str, str], ...]] = ()

    @abstractmethod
    def start(self, search: Search[AnyProblem]) -> State:
        """The state of generation 0."""

    @abstractmethod
    def step(self, state: State, search: Search[AnyProblem]) -> State:
        """The state one generation later."""

    def start_from(self, solution: Solution, search: Search[AnyProblem]) -> State:
        """The state of generation 0, with a given solution among its members."""
        search.offer(solution)
        state = self.start(search)
        return self.with_member(state, int(state["costs"].argmax()), solution, search)

    def solution_at(self, state: State, member: int, problem: AnyProblem) -> Solution:
        return np.array(state["solutions"][member])

    def with_member(
        self, state: State, member: int, solution: Solution, search: Search[AnyProblem], /
    ) -> State:
        """The state with one member replaced by a solution from elsewhere."""
        solutions, costs = state["solutions"].copy(), state["costs"].copy()
        solutions[member], costs[member] = solution, search.offer(solution)
        return {**state, "solutions": solutions, "costs": costs}

    def with_rivals(
        self, state: State, rivals: Sequence[Member], search: Search[AnyProblem]
    ) -> State:
        """The state after solutions from elsewhere have competed for a place, as offspring do."""
        for cost, solution in rivals:
            if cost < state["costs"].max():
                state = self.with_member(state, int(state["costs"].argmax()), solution, search)
        return state

    def diversity(self, state: State) -> float:
        """From 0, when all members are alike, to 1."""
        return 0.0

    def diversity_on(self, state: State, problem: AnyProblem) -> float:
        """`diversity`, for an algorithm that measures it against the problem's bounds."""
        return self.diversity(state)

    def reversed_ranges(self) -> list[tuple[str, str]]:
        return [pair for pair in self.ranges if getattr(self, pair[0]) > getattr(self, pair[1])]

    def is_finished(self, state: State) -> bool:
        """Whether further generations can bring nothing new."""
        return False

    def generations_per_epoch(self, problem: AnyProblem) -> int:
        """About a quarter of a second's worth, reckoned without a clock."""
        return 10
