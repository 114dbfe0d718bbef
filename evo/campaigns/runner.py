"""Runs cells on the executor's CPUs, and records each in the ledger and in MLflow."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from evo import limits
from evo.campaigns import ledger
from evo.campaigns.cells import Cell, Finished, run_cell
from evo.campaigns.setups import Setup
from evo.cluster.executor import Executor, LocalExecutor, Outcome, Task
from evo.cluster.ray_executor import ray_executor
from evo.errors import unknown
from evo.kernels.clock import on_first_compilation
from evo.runs.interrupts import interrupts_deferred, interrupts_raised
from evo.runs.options import require_agreement
from evo.runs.run import announce_compilation
from evo.runs.telemetry import final_metrics, final_tags, run_parameters
from evo.storage import exclusive_folder
from evo.tracking.tracker import Tracker

log = logging.getLogger(__name__)

# The tracker's key for the parent run.
PARENT = "campaign"


@dataclass(frozen=True)
class CampaignProgress:
    """How many cells, or trials of a sweep, are done."""

    done: int
    total: int
    failed: int
    seconds_left: float


@dataclass(frozen=True)
class Placement:
    executor: str | None
    address: str | None

    def __post_init__(self) -> None:
        if self.executor not in (None, "local", "ray"):
            raise unknown("executor", self.executor, ("local", "ray"))
        require_agreement(self.executor, self.address)


@contextmanager
def running(
    kind: ledger.Kind, setup: Setup, folder: Path, placement: Placement, tracking: bool
) -> Iterator["Runner"]:
    """Holds the folder, and keeps the parent run open."""
    with exclusive_folder(folder), interrupts_raised(), on_first_compilation(announce_compilation):
        ledger.require_free_for(kind, folder)
        with Tracker(folder, setup.experiment, tracking) as tracker, ExitStack() as workers:
            tracker.start(PARENT, setup.name, {kind: setup.name, "objective": setup.objective})
            runner = Runner(kind, setup, folder, placement, tracker, workers)
            yield runner
            tracker.end(PARENT, "FAILED" if runner.failed and not runner.values else "FINISHED")


class Runner:
    def __init__(
        self,
        kind: ledger.Kind,
        setup: Setup,
        folder: Path,
        placement: Placement,
        tracker: Tracker,
        workers: ExitStack,
    ) -> None:
        self.folder = folder
        self.tracker = tracker
        self.values = ledger.finished_values(folder)
        self.failed = 0
        self.running = 0
        self.started = time.monotonic()
        self._label: dict[str, str] = {kind: setup.name}
        self._patience = setup.resource_timeout
        self._placement = placement
        self._workers = workers
        self._executor: Executor | None = None
        self._interrupted: Callable[[], bool] = bool
        self._shown_errors: set[str] = set()

    @property
    def workers(self) -> int:
        return self._hired().workers

    def submit(self, cell: Cell) -> None:
        self._hired().submit(Task(run_cell, cell))
        self.running += 1

    def collect(self) -> list[tuple[Cell, float | None]]:
        """The cells that have ended, each with its value unless it failed."""
        ended = [self._record(outcome) for outcome in self._hired().collect()]
        if self._interrupted():
            raise KeyboardInterrupt
        return ended

    def run_all(
        self, cells: Iterator[Cell], on_end: Callable[[Cell], None] = lambda _: None
    ) -> None:
        """Run those not yet done. A spare cell waits for each worker, so that none stands idle."""
        missing = (cell for cell in cells if cell.key not in self.values)
        upcoming = next(missing, None)
        while upcoming or self.running:
            while upcoming and self.running < 2 * self.workers:
                self.submit(upcoming)
                upcoming = next(missing, None)
            for cell, _ in self.collect():
                on_end(cell)

    def release_workers(self) -> None:
        self._workers.close()
        self._executor = None

    def _hired(self) -> Executor:
        """Ray starts only when there is a cell to run."""
        if self._executor is None:
            if self._placement.executor == "local":
                self._executor = LocalExecutor(set(), lambda: self._interrupted())
                self.tracker.connect()
            else:
                self._executor = pool = self._workers.enter_context(
                    ray_executor(set, limits.WORKERS, self._placement.address, self._patience)
                )
                self.tracker.connect()
                pool.wait_until_ready()
            self._interrupted = self._workers.enter_context(interrupts_deferred())
            self.started = time.monotonic()
        return self._executor

    def _record(self, outcome: Outcome) -> tuple[Cell, float | None]:
        self.running -= 1
        cell: Cell = outcome.task.argument
        if outcome.failure is not None:
            self._record_failure(cell, outcome.failure)
            return cell, None
        finished: Finished = outcome.value
        result = finished.result
        if result.stopped_by == "interrupted":
            return cell, None
        file = ledger.record_result(self.folder, cell, finished)
        self.values[cell.key] = result.value
        began = time.time() - result.search_seconds
        self._start_run(cell, began)
        self.tracker.points(cell.key, finished.points, began)
        self.tracker.summary(
            cell.key, final_metrics(result), final_tags(result), result.generations
        )
        self.tracker.artifacts(cell.key, file)
        self.tracker.end(cell.key, "FINISHED", final=True)
        return cell, result.value

    def _record_failure(self, cell: Cell, failure: str) -> None:
        self.failed += 1
        error = failure.strip().splitlines()[-1]
        ledger.record_failure(self.folder, cell, error)
        self._start_run(cell, time.time())
        self.tracker.summary(cell.key, {}, {"status": "failed", "error": failure})
        self.tracker.end(cell.key, "FAILED", final=True)
        # The same lines of code are one fault, whatever values the message holds.
        place = "".join(line for line in failure.splitlines() if line.startswith("  File"))
        if place not in self._shown_errors:
            self._shown_errors.add(place)
            log.warning("%s failed, and the rest go on:\n%s", _title(cell), failure.rstrip())

    def _start_run(self, cell: Cell, began: float) -> None:
        parameters = run_parameters(cell.plan.with_seed(cell.seed))
        parameters |= {"variant": cell.algorithm, **self._label}
        self.tracker.start(cell.key, _title(cell), parameters, cell.parent, began)


def _title(cell: Cell) -> str:
    return f"{cell.algorithm} on {cell.plan.subject.name}, seed {cell.seed}"
