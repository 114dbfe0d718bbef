"""Carries out one planned run: executor, search, checkpoints, tracking and files."""

import logging
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from evo.cluster.archipelago import Archipelago, Voyage
from evo.cluster.executor import Executor, LocalExecutor
from evo.cluster.legs import Sample
from evo.cluster.ray_executor import ray_executor
from evo.cluster.warm_up import warm_up
from evo.errors import PartFailure
from evo.kernels.clock import on_first_compilation
from evo.runs.checkpoint import CheckpointWriter
from evo.runs.interrupts import interrupts_deferred, interrupts_raised
from evo.runs.outcome import result_of
from evo.runs.plan import Plan
from evo.runs.telemetry import Curves, final_metrics, final_tags, run_parameters
from evo.shop.formats.schedules import write_schedule
from evo.shop.result import RESULT, Result
from evo.storage import write_text, writing_to
from evo.tracking.tracker import Tracker

log = logging.getLogger(__name__)

# The run's name in its own tracking journal.
RUN_KEY = "run"
# A large state is saved less often, so that saving never takes more than this share of the time.
_CHECKPOINT_SHARE = 0.01


@dataclass(frozen=True)
class Progress:
    """Where a run stands. `fraction` is None when no budget bounds it."""

    seconds: float
    fraction: float | None
    generation: int
    evaluations: int
    value: int | float
    lower_bound: int | float


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run. `result` is the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def announce_compilation() -> None:
    log.info("Compiling the kernels that this run needs. Later runs load them from the cache.")


@dataclass
class Run:
    """`folder` holds the tracking journal, and with `keep` the checkpoints too."""

    plan: Plan
    voyage: Voyage
    folder: Path
    keep: bool
    tracking: bool
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        mission = self.plan.mission
        self._curves = Curves(mission.problem.objective, mission.islands)
        self._checkpoints = (
            CheckpointWriter(self.folder, self.plan, self.tracking) if self.keep else None
        )
        self._next_checkpoint = 0.0
        self._clock_zero = time.time()
        self._interrupted: Callable[[], bool] = bool
        self._tracker = Tracker(self.folder, self.plan.options.experiment, self.tracking)

    def execute(self) -> Result:
        with interrupts_raised(), on_first_compilation(announce_compilation), self._tracker:
            self._save_checkpoint()
            with self._executor() as executor, interrupts_deferred() as self._interrupted:
                stopped_by = self._search(executor)
                self._save_checkpoint()
                result = result_of(
                    self.plan, self.voyage, stopped_by, self._tracker.run_id(RUN_KEY)
                )
                self._publish(result)
            if stopped_by == "interrupted":
                raise Interrupted(result)
            try:
                self._draw(result)
            except KeyboardInterrupt:
                raise Interrupted(replace(result, stopped_by="interrupted")) from None
            self._tracker.end(RUN_KEY, "FINISHED")
        # A store that was slow, or lost the experiment, gives the run its id only now.
        if (run_id := self._tracker.run_id(RUN_KEY)) != result.mlflow_run_id:
            result = replace(result, mlflow_run_id=run_id)
            write_text(self.folder / RESULT, result.to_json())
        return result

    @contextmanager
    def _executor(self) -> Iterator[Executor]:
        mission, options = self.plan.mission, self.plan.options
        name = f"{mission.problem.instance.name} {','.join(self.plan.presets)}"
        self._tracker.start(RUN_KEY, name, run_parameters(self.plan))
        try:
            warm_up(mission)
        except MemoryError:
            raise
        except Exception:
            raise PartFailure(traceback.format_exc()) from None
        if options.executor == "local":
            self._tracker.connect()
            yield LocalExecutor(mission, lambda: self._interrupted())
            return
        prepare = partial(warm_up, mission)
        with ray_executor(
            prepare, mission.islands, options.address, options.resource_timeout
        ) as executor:
            self._tracker.connect()
            executor.wait_until_ready()
            yield executor

    def _search(self, executor: Executor) -> str:
        self._clock_zero = time.time() - self.voyage.seconds
        mission = self.plan.mission
        return Archipelago(mission, self.voyage, executor, self._interrupted, self._observe).run()

    def _observe(self, samples: list[Sample]) -> None:
        if not samples:
            return
        self._tracker.points(RUN_KEY, self._curves.add(samples), self._clock_zero)
        if time.monotonic() >= self._next_checkpoint:
            self._save_checkpoint()
        if self.progress is not None and self.voyage.trace:
            self.progress(self._progress())

    def _progress(self) -> Progress:
        voyage, stop = self.voyage, self.plan.mission.stop
        budgets = ((voyage.seconds, stop.time_limit), (voyage.generation, stop.generations))
        fraction = max((min(1.0, used / limit) for used, limit in budgets if limit), default=None)
        value = self.plan.mission.problem.objective.value
        return Progress(
            voyage.seconds,
            fraction,
            voyage.generation,
            voyage.evaluations,
            value(voyage.best_cost),
            value(voyage.bound),
        )

    def _save_checkpoint(self) -> None:
        if self._checkpoints is not None:
            started = time.monotonic()
            self._checkpoints.save(self.voyage)
            pause = (time.monotonic() - started) / _CHECKPOINT_SHARE
            wanted = self.plan.options.checkpoint_seconds
            self._next_checkpoint = started + (max(wanted, pause) if wanted else 0.0)

    def _publish(self, result: Result) -> None:
        if not (self.keep or self.tracking):
            return
        write_text(self.folder / RESULT, result.to_json())
        schedule = self.folder / "schedule.csv"
        with writing_to(schedule):
            schedule.unlink(missing_ok=True)
            write_schedule(result.operations, schedule)
        self._tracker.points(RUN_KEY, self._curves.last(), self._clock_zero)
        self._tracker.summary(
            RUN_KEY, final_metrics(result), final_tags(result), result.generations
        )
        self._tracker.artifacts(RUN_KEY, RESULT, schedule.name)
        if result.stopped_by == "interrupted":
            self._tracker.end(RUN_KEY, "KILLED")

    def _draw(self, result: Result) -> None:
        if not (self.keep or self.tracking):
            return
        from evo.reports.convergence import draw_convergence
        from evo.shop.charts.gantt import draw_gantt

        title = f"{result.instance}: {result.objective} {result.value:.10g}"
        gantt, convergence = self.folder / "gantt.png", self.folder / "convergence.png"
        with writing_to(self.folder):
            draw_gantt(self.plan.mission.problem.instance, result.operations, title, gantt)
            draw_convergence(
                result.trace,
                self._curves.means,
                result.lower_bound,
                result.search_seconds,
                title,
                convergence,
            )
        self._tracker.artifacts(RUN_KEY, gantt.name, convergence.name)
