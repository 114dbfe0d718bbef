"""When a run ends. A proven optimum ends it too."""

import math
from typing import NamedTuple

from evo.core.part import Part, parameter

DEFAULT_SECONDS = 10.0
# Without a budget to spread over, a cooling schedule starts again after this many generations.
_CYCLE = 200


class Stop(Part):
    time_limit: float | None = parameter(None, "Seconds of search.", low=0, high=1e9)
    generations: int | None = parameter(None, "Generations on each island.", low=0, high=10**12)
    evaluations: int | None = parameter(None, "Evaluations over all islands.", low=1, high=10**18)
    target: float | None = parameter(None, "A value that is good enough.")
    stagnation: int | None = parameter(
        None, "Generations without a better solution.", low=1, high=10**12
    )
    seconds_per_operation: float | None = parameter(
        None, "A time limit of this times the number of operations or variables.", low=0, high=1e6
    )

    @property
    def is_counted(self) -> bool:
        """Whether a count ends the run, so that the same seed can give the same result."""
        return (self.generations, self.evaluations, self.stagnation) != (None, None, None)

    def allowance(self, island: int, islands: int) -> float:
        """An island's share of the evaluations. The shares add up to the whole budget."""
        if self.evaluations is None:
            return math.inf
        return (self.evaluations + islands - 1 - island) // islands

    def progress(self, generation: int, spent_share: float, seconds: float) -> float:
        """The share of the budget used. Counts come before the clock, as they are repeatable."""
        if self.generations or self.evaluations:
            return min(1.0, max(generation / (self.generations or math.inf), spent_share))
        if self.time_limit:
            return min(1.0, seconds / self.time_limit)
        return generation % _CYCLE / _CYCLE


class Budget(NamedTuple):
    """What each island may spend, for presets that size themselves by it. None is no limit."""

    # Seconds of one processor. None also where a count ends the run, which must not depend on it.
    seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None
    islands: int = 1
    # Whether the search begins from a solution of the user's.
    has_start: bool = False
    # How many calls of a user's function can run at once, and whether they form a steady stream.
    workers: int = 1
    is_asynchronous: bool = False
    stagnation: int | None = None
