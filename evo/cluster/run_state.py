"""All that changes during a run. With the island model, it is what a checkpoint holds."""

import math
from dataclasses import dataclass, field

from evo.cluster.history import History
from evo.cluster.island import Island, IslandModel, new_island
from evo.core.archive import Archive
from evo.core.problem import Cost

_MOST_TRACE_POINTS = 1000


@dataclass
class RunState:
    islands: list[Island]
    # What was found in generations that did not end.
    unfinished: Archive
    history: History
    seconds: float = 0.0
    # The generation at which synchronous islands next wait for each other; 0 if not yet planned.
    next_barrier: int = 0
    # The seconds at which each new best score was found, and that score.
    trace: list[tuple[float, Cost]] = field(default_factory=list)

    @classmethod
    def begin(cls, model: IslandModel) -> "RunState":
        islands = [new_island(model, number) for number in range(model.islands)]
        return cls(islands, model.problem.new_archive(), History(model.islands))

    @property
    def evaluations(self) -> int:
        return int(sum(island.evaluations + island.lost_evaluations for island in self.islands))

    @property
    def generation(self) -> int:
        return max(0, min(island.generation for island in self.islands))

    @property
    def bound(self) -> Cost:
        return max(island.bound for island in self.islands)

    @property
    def best_cost(self) -> Cost:
        return self.trace[-1][1] if self.trace else math.inf

    def note(self, improvements: list[tuple[float, Cost]], unfinished: Archive | None) -> None:
        """Take in new best scores, whose times count back from now."""
        if unfinished is not None:
            self.unfinished = self.unfinished.merged(unfinished)
        if improvements:
            found = [(max(0.0, self.seconds + ago), cost) for ago, cost in improvements]
            self.trace = _records(self.trace + found)

    def ranking(self, target: Cost = -math.inf) -> list[Island]:
        """The islands, best first. Ties go by generation, so no clock decides them."""
        return sorted(self.islands, key=lambda i: (max(i.archive.score, target), i.best_generation))

    def archive(self, model: IslandModel) -> Archive:
        """All islands' finds. In a repeatable run, the first island at the target wins."""
        target = model.target_cost if model.is_repeatable else -math.inf
        archive = model.problem.new_archive()
        for each in (*(island.archive for island in self.ranking(target)), self.unfinished):
            archive = archive.merged(each, target)
        return archive


def _records(finds: list[tuple[float, Cost]]) -> list[tuple[float, Cost]]:
    """The finds that beat all before them, thinned so that a long run's memory stays flat."""
    records: list[tuple[float, Cost]] = []
    for find in sorted(finds):
        if not records or find[1] < records[-1][1]:
            records.append(find)
    return records if len(records) <= _MOST_TRACE_POINTS else records[:-1:2] + records[-1:]
