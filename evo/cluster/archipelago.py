"""Drives the islands of one run: hands out epochs, moves migrants and decides when to stop."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from evo.cluster.epochs import Epoch, Interim, Report, Stuck, run_epoch
from evo.cluster.executor import Executor, Outcome, Task, halt_with_rescue
from evo.cluster.history import Row, Sample
from evo.cluster.island import Draw, Island, IslandModel, can_go_on
from evo.cluster.run_state import RunState
from evo.cluster.topologies import sources
from evo.core.archive import Member
from evo.errors import PartFailure
from evo.kernels.arrays import NEVER
from evo.kernels.clock import now

# Long enough that the trip to a worker costs little, short enough to show progress.
EPOCH_SECONDS = 0.4
# The driver handles one report at a time. Beyond this many workers, epochs grow in proportion, so
# that its share of the time stays the same.
_WORKERS_AT_FULL_PACE = 25
# At a barrier all islands wait while it does so. Beyond this many, they meet less often.
_ISLANDS_AT_FULL_PACE = 8
# Islands watch the time limit themselves; the driver steps in for those that are this late.
_GRACE_SECONDS = 0.1
# A run waits for its first solution, but a function that holds the GIL and hangs never reports.
_LONGEST_SILENCE_SECONDS = 60.0


class Archipelago:
    """`observe` gets the islands' samples as they come.

    With `on_generation`, the islands keep in step and it gets each generation's statistics. A
    true answer ends the run.
    """

    def __init__(
        self,
        model: IslandModel,
        state: RunState,
        executor: Executor,
        interrupted: Callable[[], bool] = bool,
        observe: Callable[[list[Sample]], None] = lambda samples: None,
        on_generation: Callable[[Row], object] | None = None,
    ) -> None:
        self._model = model
        self._state = state
        self._executor = executor
        self._interrupted = interrupted
        self._observe = observe
        self._on_generation = on_generation
        self._synchronous = model.migration.mode != "asynchronous"
        usual = min(each.generations_per_epoch(model.problem) for each in model.algorithms)
        self._epoch_generations = usual * math.ceil(model.islands / _ISLANDS_AT_FULL_PACE)
        self._target = model.target_cost
        generations = model.stop.generations
        self._last_generation = NEVER if generations is None else generations
        # The last generation that `on_generation` has been told of, and whether it said stop.
        self._announced = min(island.generation for island in state.islands)
        self._is_called_off = False
        self._busy: set[int] = set()
        self._tasks = self._stuck_tasks = 0
        self._emigrants: dict[int, tuple[Member, ...]] = {}
        self._failure: str | None = None
        self._started = now() - state.seconds

    def run(self) -> str:
        """Advance the state until the run must stop, and return why it stopped."""
        if not self._state.next_barrier:
            self._plan_barrier()
        while (reason := self._reason_to_stop()) is None:
            if self._synchronous and self._all_have_arrived(self._until()):
                self._migrate_at_barrier()
            self._hand_out_epochs()
            self._absorb(self._executor.collect())
            self._announce()
        has_function = self._model.problem.meter is not None
        if has_function:
            self._absorb(halt_with_rescue(self._executor, lambda: self._stuck_tasks))
        else:
            self._absorb(self._executor.halt())
        # Ctrl-C also reaches the programs that a function has started, which makes it fail.
        if self._failure is not None and not (has_function and reason == "interrupted"):
            raise PartFailure(self._failure)
        return "optimal" if self._state.archive(self._model).score <= self._state.bound else reason

    def _reason_to_stop(self) -> str | None:
        state, stop = self._state, self._model.stop
        if self._interrupted():
            return "interrupted"
        if self._failure is not None:
            return "failed"
        if self._is_called_off:
            return "callback"
        # An island that lags may yet reach the goal in an earlier generation, and so win.
        if state.best_cost <= max(state.bound, self._target) and (
            not self._model.is_repeatable
            or not self._goal_generations()
            or self._all_have_arrived(self._until())
        ):
            return "target"
        working = [island.generation for island in self._working()]
        if not working:
            return "finished" if all(each.finished for each in state.islands) else "evaluations"
        if min(working) >= self._last_generation:
            return "generations"
        if min(working) >= self._stale_at() and self._all_have_arrived(self._until()):
            return "stagnation"
        grace = _GRACE_SECONDS if self._busy else 0.0
        if not state.trace:
            grace = math.inf if self._model.problem.meter is None else _LONGEST_SILENCE_SECONDS
        if stop.time_limit is not None and state.seconds >= stop.time_limit + grace:
            return "time"
        return None

    def _working(self) -> list[Island]:
        return [island for island in self._state.islands if can_go_on(self._model, island)]

    def _stale_at(self) -> int:
        stagnation = self._model.stop.stagnation
        return self._state.ranking()[0].best_generation + stagnation if stagnation else NEVER

    def _goal_generations(self) -> list[int]:
        islands = self._state.islands
        return [i.generation for i in islands if i.archive.score <= max(i.bound, self._target)]

    def _until(self) -> int:
        """The generation that no island may pass for now."""
        barrier = self._state.next_barrier if self._synchronous else NEVER
        return min(barrier, self._last_generation, *self._goal_generations())

    def _has_arrived(self, island: Island, until: int) -> bool:
        # After a resume, an island that is there already must still name its emigrants.
        there = island.generation >= until or not can_go_on(self._model, island)
        return there and island.number in self._emigrants

    def _all_have_arrived(self, until: int) -> bool:
        return not self._busy and all(self._has_arrived(i, until) for i in self._state.islands)

    def _hand_out_epochs(self) -> None:
        """Share the islands that can go on among the workers that are free."""
        state, limit, workers = self._state, self._model.stop.time_limit, self._executor.workers
        if self._tasks >= workers or (state.trace and limit is not None and state.seconds >= limit):
            return
        until = min(self._until(), NEVER if self._on_generation is None else self._announced + 1)
        idle = (island for island in state.islands if island.number not in self._busy)
        ready = [island for island in idle if not self._has_arrived(island, until)]
        groups = min(len(ready), workers - self._tasks)
        seconds = EPOCH_SECONDS * max(1, min(workers, self._model.islands) / _WORKERS_AT_FULL_PACE)
        for islands in (ready[group::groups] for group in range(groups)):
            epoch = Epoch(islands, until, seconds, now() - self._started, bool(state.trace))
            self._executor.submit(Task(run_epoch, epoch, self._absorb_interim))
            self._busy.update(island.number for island in islands)
            self._tasks += 1

    def _absorb(self, outcomes: list[Outcome]) -> None:
        self._tasks -= len(outcomes)
        self._absorb_reports(report for outcome in outcomes for report in outcome.unwrap())

    def _absorb_reports(self, reports: Iterable[Report]) -> None:
        state = self._state
        state.seconds = now() - self._started
        samples = []
        for report in reports:
            self._absorb_report(report)
            samples += [s._replace(seconds=state.seconds + s.seconds) for s in report.samples]
        self._record(samples)

    def _absorb_report(self, report: Report) -> None:
        state, island = self._state, report.island
        state.islands[island.number] = island
        self._busy.discard(island.number)
        self._failure = self._failure or report.failure
        if report.emigrants is not None:
            self._emigrants[island.number] = report.emigrants
        state.note(report.improvements, report.unfinished)
        if not self._synchronous and island.generation >= self._migration_after(island):
            self._migrate_to(island)

    def _absorb_interim(self, interim: Interim | Stuck) -> None:
        if isinstance(interim, Stuck):
            self._stuck_tasks += 1
            self._absorb_reports(interim.reports)
            return
        state = self._state
        state.seconds = now() - self._started
        state.note([(interim.found_at, interim.archive.score)], interim.archive)
        self._record([interim.sample._replace(seconds=state.seconds)])

    def _record(self, samples: list[Sample]) -> None:
        for sample in samples:
            self._state.history.add(sample)
        self._observe(samples)

    def _announce(self) -> None:
        if self._on_generation is None or not self._all_have_arrived(self._announced + 1):
            return
        if max(island.generation for island in self._state.islands) > self._announced:
            self._announced += 1
            self._is_called_off = bool(self._on_generation(self._state.history.latest()))

    def _migration_after(self, island: Island) -> int:
        if self._model.islands == 1:
            return NEVER
        return self._model.migration.next_after(island.last_migration, self._epoch_generations)

    def _migrate_at_barrier(self) -> None:
        for island in self._working():
            if island.generation >= self._migration_after(island):
                self._migrate_to(island)
        self._plan_barrier()

    def _plan_barrier(self) -> None:
        migrations = map(self._migration_after, self._working())
        self._state.next_barrier = min([self._stale_at(), *migrations])

    def _migrate_to(self, island: Island) -> None:
        model, number = self._model, island.number
        rng = model.rng(Draw.TOPOLOGY, number, island.generation)
        senders = sources(model.migration.topology, number, model.islands, rng)
        offered = [migrant for sender in senders for migrant in self._emigrants.get(sender, ())]
        chosen = model.migration.arriving(offered, rng)
        self._state.islands[number] = replace(
            island, immigrants=chosen, last_migration=island.generation
        )
