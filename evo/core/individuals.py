"""Individuals side by side, as algorithms pass them to operators."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Floats


@dataclass(slots=True)
class Individuals:
    """Each array has a row for each individual. Indexing picks rows of them all."""

    genomes: Array
    # Until a child is evaluated, it has its parent's cost.
    costs: Array
    # The step size of each gene, where an evolution strategy adapts them.
    strategies: Floats | None = None

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, rows: Any) -> "Individuals":
        strategies = None if self.strategies is None else self.strategies[rows]
        # For row numbers, `take` is twice as quick as indexing.
        is_numbers = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"
        genomes = self.genomes.take(rows, axis=0) if is_numbers else self.genomes[rows]
        return Individuals(genomes, self.costs[rows], strategies)

    def __setitem__(self, rows: Any, others: "Individuals") -> None:
        self.genomes[rows], self.costs[rows] = others.genomes, others.costs
        if self.strategies is not None:
            self.strategies[rows] = others.strategies

    def __add__(self, others: "Individuals") -> "Individuals":
        joined = Individuals(
            np.concatenate((self.genomes, others.genomes)),
            np.concatenate((self.costs, others.costs)),
        )
        if self.strategies is not None and others.strategies is not None:
            joined.strategies = np.concatenate((self.strategies, others.strategies))
        return joined

    def with_genomes(self, genomes: Array) -> "Individuals":
        return Individuals(genomes, self.costs, self.strategies)

    def arrays(self) -> dict[str, Array]:
        """The arrays under the names that they have in an algorithm's state."""
        named = {"genomes": self.genomes, "costs": self.costs}
        return named if self.strategies is None else {**named, "strategies": self.strategies}


class Pool(NamedTuple):
    """The parents and then the offspring, among whom a replacement chooses."""

    genomes: Array
    costs: Array
    # Decodes the genomes into a solution in each row.
    solutions: Callable[[], Array]
    # What the replacement puts here is handed back to it in the next generation.
    memory: dict[str, Array]
