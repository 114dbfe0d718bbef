"""The kinds of part. No part changes an array that it is given, or keeps state between calls."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from evo.core.part import Part, Unsuitable
from evo.core.search import Search
from evo.kernels.arrays import Array, Indices, Times
from evo.shop.problem import Problem, Schedule

# A row holds 0..N-1 once each, any integers from 0 up, any reals, or a rank matrix.
Genome = Literal["permutation", "integers", "keys", "ranks"]
# One genome a row.
Genomes = Array
# All that an algorithm remembers between generations.
State = dict[str, Array]


class Encoding(Part, ABC):
    """Turns genomes into schedules and back."""

    kind: ClassVar[str] = "encoding"
    genome: ClassVar[Genome]

    @abstractmethod
    def random(self, count: int, search: Search) -> Genomes: ...

    @abstractmethod
    def decode(self, genome: Array, problem: Problem) -> Schedule: ...

    @abstractmethod
    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        """A genome that decodes to this schedule, or as near to it as the encoding allows."""

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        """The cost of each decoded genome. Override this to evaluate in one compiled call."""
        return np.array([problem.cost(self.decode(row, problem)) for row in genomes], np.int64)

    def repair(self, genomes: Genomes, problem: Problem) -> Genomes:
        """Bring genomes back to their standard form after crossover and mutation."""
        return genomes


class Constructor(Part, ABC):
    """Makes schedules from nothing."""

    kind: ClassVar[str] = "constructor"

    @abstractmethod
    def construct(self, search: Search) -> Iterator[Schedule]:
        """Yield at least one complete schedule, even if the search has to stop.

        A deterministic constructor ends after its last schedule; a random one never ends.
        """


class Improver(Part, ABC):
    """Makes a schedule better."""

    kind: ClassVar[str] = "improver"

    @abstractmethod
    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        """A schedule that costs no more than the one given."""


class Walker(Improver):
    """An improver that passes through worse schedules. Run alone, it walks on where it stopped."""

    @abstractmethod
    def walk(
        self, schedule: Schedule, search: Search, begin: float, end: float
    ) -> tuple[Schedule, Schedule]:
        """Walk one stretch of a journey that runs from 0 to 1. Returns (best seen, last)."""

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        return self.walk(schedule, search, 0.0, 1.0)[0]


class Selection(Part, ABC):
    kind: ClassVar[str] = "selection"

    @abstractmethod
    def select(self, costs: Times, count: int, search: Search) -> Indices:
        """The rows of `count` parents."""


class Variation(Part):
    """An operator on genomes of certain kinds."""

    genomes: ClassVar[tuple[Genome, ...]] = ("permutation", "integers", "keys", "ranks")

    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        if encoding.genome not in self.genomes:
            raise Unsuitable(
                f"works on genomes of {' or '.join(self.genomes)}, "
                f"and the encoding's are of {encoding.genome}"
            )


class Crossover(Variation, ABC):
    kind: ClassVar[str] = "crossover"

    @abstractmethod
    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        """Two children for each pair of rows."""


class Mutation(Variation, ABC):
    kind: ClassVar[str] = "mutation"

    @abstractmethod
    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        """A changed copy of each row."""


class Replacement(Part, ABC):
    kind: ClassVar[str] = "replacement"

    @abstractmethod
    def survivors(self, genomes: Genomes, costs: Times, size: int, search: Search) -> Indices:
        """The `size` rows to keep. The first `size` rows are the parents, the rest offspring."""


class Algorithm(Part, ABC):
    """Advances a state. `state["costs"]` holds the cost of each member of the population."""

    kind: ClassVar[str] = "algorithm"

    @abstractmethod
    def start(self, search: Search) -> State: ...

    @abstractmethod
    def step(self, state: State, search: Search) -> State:
        """The state one generation later."""

    @abstractmethod
    def schedule_at(self, state: State, member: int, problem: Problem) -> Schedule: ...

    @abstractmethod
    def with_member(self, state: State, member: int, schedule: Schedule, search: Search) -> State:
        """The state with one member replaced by a schedule from elsewhere."""

    def diversity(self, state: State) -> float:
        """From 0, when all members are alike, to 1."""
        return 0.0

    def is_finished(self, state: State) -> bool:
        """Whether further generations can bring nothing new."""
        return False

    def generations_per_epoch(self, problem: Problem) -> int:
        """About a quarter of a second's worth, reckoned without a clock."""
        return 10
