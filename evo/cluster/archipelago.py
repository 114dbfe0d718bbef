"""Drives the islands of one run: hands out legs, moves migrants and decides when to stop."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from evo.cluster.executor import Executor, Outcome, Task
from evo.cluster.island import Island, Mission, new_island
from evo.cluster.legs import Glimpse, Legs, Report, Sample, run_legs
from evo.cluster.migration import Migrant
from evo.cluster.topologies import sources
from evo.kernels.arrays import NEVER
from evo.kernels.clock import now

# Long enough that the trip to an actor costs little, short enough to show progress.
LEG_SECONDS = 0.4
# Islands watch the time limit themselves; the driver steps in for those that are this late.
_GRACE_SECONDS = 0.1
_MOST_TRACE_POINTS = 1000


@dataclass
class Voyage:
    """All that changes during a run. A checkpoint is this and the mission."""

    islands: list[Island]
    seconds: float = 0.0
    # The generation at which synchronous islands next wait for each other.
    meeting: int = 0
    # Each new best cost and when it was found.
    trace: list[tuple[float, int]] = field(default_factory=list)
    # The best of the generations that did not end, and the evaluations of those cut short.
    unfinished_best: Migrant | None = None
    unfinished_evaluations: int = 0

    @classmethod
    def begin(cls, mission: Mission) -> "Voyage":
        return cls([new_island(mission, number) for number in range(mission.islands)])

    @property
    def evaluations(self) -> int:
        return self.unfinished_evaluations + sum(island.evaluations for island in self.islands)

    @property
    def generation(self) -> int:
        return max(0, min(island.generation for island in self.islands))

    @property
    def bound(self) -> int:
        return max(island.bound for island in self.islands)

    @property
    def best_cost(self) -> int:
        return self.trace[-1][1] if self.trace else NEVER

    def note(self, improvements: list[tuple[float, int]], unfinished: Migrant | None) -> None:
        """Take in new best costs, whose times count back from now."""
        candidates = filter(None, (self.unfinished_best, unfinished))
        self.unfinished_best = min(candidates, key=lambda each: each.cost, default=None)
        if improvements:
            found = [(self.seconds + ago, cost) for ago, cost in improvements]
            self.trace = _records(self.trace + found)

    def champion(self, target: int = -1) -> Island:
        """The island with the best schedule. Ties go by generation, so no clock decides them."""
        return min(self.islands, key=lambda i: (max(i.best_cost, target), i.best_generation))

    def best(self, mission: Mission) -> Migrant | None:
        """In a repeatable run, the first island at the target wins, whatever others did later."""
        target = mission.target_cost if mission.is_repeatable else -1
        champion, other = self.champion(target), self.unfinished_best
        if champion.best is None or (other and max(other.cost, target) < champion.best_cost):
            return other
        return Migrant(champion.best_cost, champion.best)


class Archipelago:
    def __init__(
        self,
        mission: Mission,
        voyage: Voyage,
        executor: Executor,
        interrupted: Callable[[], bool] = bool,
        observe: Callable[[list[Sample]], None] = lambda samples: None,
    ) -> None:
        self._mission = mission
        self._voyage = voyage
        self._executor = executor
        self._interrupted = interrupted
        self._observe = observe
        self._synchronous = mission.migration.mode != "asynchronous"
        self._epoch = min(
            each.generations_per_epoch(mission.problem) for each in mission.algorithms
        )
        self._target = mission.target_cost
        generations = mission.stop.generations
        self._last_generation = NEVER if generations is None else generations
        self._groups = min(mission.islands, executor.workers)
        self._busy_groups: set[int] = set()
        self._emigrants: dict[int, tuple[Migrant, ...]] = {}
        self._started = now() - voyage.seconds

    def run(self) -> str:
        """Advance the voyage until it must stop, and return why it stopped."""
        if not self._voyage.meeting:
            self._plan_meeting()
        while (reason := self._reason_to_stop()) is None:
            if self._synchronous and self._all_have_arrived():
                self._meet()
            self._hand_out_legs()
            self._absorb(self._executor.collect())
        self._absorb(self._executor.halt())
        best = self._voyage.best(self._mission)
        return "optimal" if best and best.cost <= self._voyage.bound else reason

    def _reason_to_stop(self) -> str | None:
        voyage, stop = self._voyage, self._mission.stop
        if self._interrupted():
            return "interrupted"
        if not voyage.trace:
            return None
        # An island that lags may yet reach the goal in an earlier generation, and so win.
        if voyage.best_cost <= max(voyage.bound, self._target) and (
            not self._mission.is_repeatable
            or not self._goal_generations()
            or self._all_have_arrived()
        ):
            return "target"
        working = [island.generation for island in voyage.islands if not island.finished]
        if not working:
            return "finished"
        if min(working) >= self._last_generation:
            return "generations"
        if self._synchronous and min(working) >= self._stale_at() and self._all_have_arrived():
            return "stagnation"
        grace = _GRACE_SECONDS if self._busy_groups else 0.0
        if stop.time_limit is not None and voyage.seconds >= stop.time_limit + grace:
            return "time"
        return None

    def _stale_at(self) -> int:
        stagnation = self._mission.stop.stagnation
        return self._voyage.champion().best_generation + stagnation if stagnation else NEVER

    def _goal_generations(self) -> list[int]:
        islands = self._voyage.islands
        return [i.generation for i in islands if i.best_cost <= max(i.bound, self._target)]

    def _until(self) -> int:
        meeting = self._voyage.meeting if self._synchronous else NEVER
        return min(meeting, self._last_generation, *self._goal_generations())

    def _has_arrived(self, island: Island, until: int) -> bool:
        # After a resume, an island that is there already must still name its emigrants.
        there = island.finished or island.generation >= until
        return there and island.number in self._emigrants

    def _all_have_arrived(self) -> bool:
        until = self._until()
        islands = self._voyage.islands
        return not self._busy_groups and all(self._has_arrived(each, until) for each in islands)

    def _hand_out_legs(self) -> None:
        voyage, until, limit = self._voyage, self._until(), self._mission.stop.time_limit
        if voyage.trace and limit is not None and voyage.seconds >= limit:
            return
        for group in set(range(self._groups)) - self._busy_groups:
            members = voyage.islands[group :: self._groups]
            islands = [island for island in members if not self._has_arrived(island, until)]
            if islands:
                legs = Legs(islands, until, LEG_SECONDS, now() - self._started, bool(voyage.trace))
                self._executor.submit(Task(run_legs, legs, self._absorb_glimpse))
                self._busy_groups.add(group)

    def _absorb(self, outcomes: list[Outcome]) -> None:
        voyage = self._voyage
        voyage.seconds = now() - self._started
        samples = []
        for outcome in outcomes:
            reports: list[Report] = outcome.unwrap()
            self._busy_groups.discard(reports[0].island.number % self._groups)
            for report in reports:
                self._absorb_report(report)
                samples += [s._replace(seconds=voyage.seconds + s.seconds) for s in report.samples]
        self._observe(samples)

    def _absorb_report(self, report: Report) -> None:
        voyage, island = self._voyage, report.island
        voyage.islands[island.number] = island
        if report.emigrants is not None:
            self._emigrants[island.number] = report.emigrants
        voyage.unfinished_evaluations += report.unfinished_evaluations
        voyage.note(report.improvements, report.unfinished_best)
        if not self._synchronous and island.generation >= self._migration_after(island):
            self._migrate_to(island)

    def _absorb_glimpse(self, glimpse: Glimpse) -> None:
        voyage = self._voyage
        voyage.seconds = now() - self._started
        voyage.note([(glimpse.found_at, glimpse.best.cost)], glimpse.best)
        self._observe([glimpse.sample._replace(seconds=voyage.seconds)])

    def _migration_after(self, island: Island) -> int:
        if self._mission.islands == 1:
            return NEVER
        return self._mission.migration.next_after(island.last_migration, self._epoch)

    def _meet(self) -> None:
        for island in self._voyage.islands:
            if not island.finished and island.generation >= self._migration_after(island):
                self._migrate_to(island)
        self._plan_meeting()

    def _plan_meeting(self) -> None:
        working = (island for island in self._voyage.islands if not island.finished)
        self._voyage.meeting = min([self._stale_at(), *map(self._migration_after, working)])

    def _migrate_to(self, island: Island) -> None:
        mission, number = self._mission, island.number
        rng = mission.rng(3, number, island.generation)
        senders = sources(mission.migration.topology, number, mission.islands, rng)
        offered = [migrant for sender in senders for migrant in self._emigrants.get(sender, ())]
        chosen = sorted(offered, key=lambda migrant: migrant.cost)[: mission.migration.count]
        self._voyage.islands[number] = replace(
            island, immigrants=tuple(chosen), last_migration=island.generation
        )


def _records(finds: list[tuple[float, int]]) -> list[tuple[float, int]]:
    """The finds that beat all before them, thinned so that a long run's memory stays flat."""
    records: list[tuple[float, int]] = []
    for seconds, cost in sorted(finds):
        if not records or cost < records[-1][1]:
            records.append((max(0.0, seconds), cost))
    return records if len(records) <= _MOST_TRACE_POINTS else records[:-1:2] + records[-1:]
