"""When a run ends. A proven optimum ends it too."""

from evo.core.part import Part, parameter

DEFAULT_SECONDS = 10.0
# Without a budget to spread over, a cooling schedule starts again after this many generations.
_CYCLE = 200


class Stop(Part):
    time_limit: float | None = parameter(None, "Seconds of search.", low=0, high=1e9)
    generations: int | None = parameter(None, "Generations on each island.", low=0, high=10**12)
    target: float | None = parameter(None, "A value that is good enough.", low=0, high=1e19)
    stagnation: int | None = parameter(
        None, "Generations without a better schedule.", low=1, high=10**12
    )
    seconds_per_operation: float | None = parameter(
        None, "A time limit of this times the number of operations.", low=0, high=1e6
    )

    @property
    def counts_generations(self) -> bool:
        return self.generations is not None or self.stagnation is not None

    def progress(self, generation: int, seconds: float) -> float:
        """The share of the budget used. Generations come first, as they are repeatable."""
        if self.generations:
            return min(1.0, generation / self.generations)
        if self.time_limit:
            return min(1.0, seconds / self.time_limit)
        return generation % _CYCLE / _CYCLE
