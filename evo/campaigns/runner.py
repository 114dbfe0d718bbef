"""Runs cells on the executor's CPUs, and records each in the ledger and in MLflow."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from evo import limits
from evo.campaigns.cells import Cell, Finished, run_cell
from evo.campaigns.checkpoints import CellCheckpoints
from evo.campaigns.ledger import Ledger, folder_of, require_free_for
from evo.campaigns.manifest import Kind
from evo.campaigns.setups import Setup
from evo.cluster.cpus import available_cpus
from evo.cluster.executor import Executor, LocalExecutor, Outcome, Task
from evo.cluster.parcels import uses_ray
from evo.cluster.ray_executor import ray_executor
from evo.cluster.worker_pool import Demand
from evo.errors import InputError, unknown
from evo.kernels.clock import on_first_compilation
from evo.runs.call_reports import write_failures
from evo.runs.interrupts import interrupts_deferred, interrupts_raised
from evo.runs.options import require_agreement
from evo.runs.run import announce_compilation
from evo.runs.telemetry import final_metrics, final_tags, run_parameters
from evo.storage import exclusive_folder
from evo.tracking.tracker import Tracker

log = logging.getLogger(__name__)

# The tracker's key for the parent run.
PARENT = "campaign"
# A spare cell waits for each worker, so that none stands idle and an autoscaling cluster grows.
_CELLS_PER_WORKER = 2


@dataclass(frozen=True)
class CampaignProgress:
    """How many cells, or trials of a sweep, are done."""

    done: int
    total: int
    failed: int
    seconds_left: float


Watcher = Callable[[CampaignProgress], None]


@dataclass(frozen=True)
class Placement:
    """Where the cells run, and whether MLflow hears of them."""

    executor: str | None
    address: str | None
    tracking: bool

    def __post_init__(self) -> None:
        if self.executor not in (None, "local", "ray"):
            raise unknown("executor", self.executor, ("local", "ray"))
        require_agreement(self.executor, self.address)


@contextmanager
def running(kind: Kind, setup: Setup, folder: Path, placement: Placement) -> Iterator["Runner"]:
    """Holds the folder, and keeps the parent run open."""
    with exclusive_folder(folder), interrupts_raised(), on_first_compilation(announce_compilation):
        require_free_for(kind, folder)
        with Tracker(folder, setup.experiment, placement.tracking) as tracker:
            tracker.start(PARENT, setup.name, {kind: setup.name, "objective": setup.objective_text})
            with closing(Runner(kind, setup, folder, placement, tracker)) as runner:
                yield runner
            tracker.end(PARENT, "FAILED" if runner.failed and not runner.ledger else "FINISHED")


class Runner:
    def __init__(
        self, kind: Kind, setup: Setup, folder: Path, placement: Placement, tracker: Tracker
    ) -> None:
        self.folder = folder
        self.tracker = tracker
        self.ledger = Ledger(folder)
        self.failed = 0
        self.started = time.monotonic()
        self._kind, self._setup, self._placement = kind, setup, placement
        self._checkpoints = CellCheckpoints(folder)
        self._under_way: set[str] = set()
        self._resources = ExitStack()
        self._executor: Executor | None = None
        self._interrupted: Callable[[], bool] = bool
        self._shown_errors: set[str] = set()

    @property
    def workers(self) -> int:
        return self._started_executor().workers

    @property
    def running(self) -> int:
        return len(self._under_way)

    def cost(self, cell: Cell) -> float | None:
        """None unless the cell is done."""
        return self.ledger.cost(cell.series, cell.seed)

    def submit(self, cell: Cell) -> None:
        """Does nothing if the cell is done or under way, as two trials may have cells in common."""
        if self.cost(cell) is None and cell.key not in self._under_way:
            attempt = self._checkpoints.attempt_at(cell)
            save = partial(self._checkpoints.save, attempt)
            self._started_executor().submit(Task(run_cell, attempt, save))
            self._under_way.add(cell.key)

    def collect(self) -> list[Cell]:
        """The cells that have ended, with a result or with an error."""
        ended = [self._record(outcome) for outcome in self._started_executor().collect()]
        if self._interrupted():
            raise KeyboardInterrupt
        return ended

    def run_all(
        self, cells: Iterable[Cell], on_end: Callable[[Cell], None] = lambda cell: None
    ) -> None:
        """Run those that are not yet done."""
        missing = (cell for cell in cells if self.cost(cell) is None)
        upcoming = next(missing, None)
        while upcoming or self.running:
            while upcoming and self.running < _CELLS_PER_WORKER * self.workers:
                self.submit(upcoming)
                upcoming = next(missing, None)
            for cell in self.collect():
                on_end(cell)

    def close(self) -> None:
        """Let the workers go."""
        self._resources.close()
        self._executor = None

    def _started_executor(self) -> Executor:
        """Ray starts only when there is a cell to run."""
        if self._executor is None:
            self._executor = self._new_executor()
            self._interrupted = self._resources.enter_context(interrupts_deferred())
            self.started = time.monotonic()
        return self._executor

    def _new_executor(self) -> Executor:
        setup, placement = self._setup, self._placement
        if placement.executor == "local":
            if setup.cpus > available_cpus():
                raise InputError(
                    f"a cell wants {setup.cpus} CPUs, and this process may use {available_cpus()}; "
                    "lower `cpus`"
                )
            return LocalExecutor(set(), lambda: self._interrupted())
        demand = Demand(limits.WORKERS, setup.resource_timeout, setup.reservation)
        if setup.code_tables:
            is_plain = not uses_ray(setup.loaded_functions)
            demand = demand._replace(users_code="function" if is_plain else "parts")
        pool = self._resources.enter_context(ray_executor(set, demand, placement.address))
        pool.wait_until_ready()
        return pool

    def _record(self, outcome: Outcome) -> Cell:
        cell: Cell = outcome.task.argument.cell
        self._under_way.remove(cell.key)
        if outcome.failure is not None:
            self._checkpoints.after_failure(outcome.task.argument)
            self._record_failure(cell, outcome.failure)
        elif outcome.value.result.stopped_by != "interrupted":
            self._record_result(cell, outcome.value)
        return cell

    def _record_result(self, cell: Cell, finished: Finished) -> None:
        result, tracker = finished.result, self.tracker
        file = self.ledger.record_result(cell, finished)
        self._checkpoints.discard(cell)
        began = time.time() - result.search_seconds
        self._start_run(cell, began)
        tracker.points(cell.key, finished.points, began)
        metrics = final_metrics(result) | finished.call_metrics
        tracker.summary(cell.key, metrics, final_tags(result), result.generations)
        failures = write_failures(finished.failures, self.folder / folder_of(cell))
        tracker.artifacts(cell.key, file, *(f"{folder_of(cell)}/{name}" for name in failures))
        tracker.end(cell.key, "FINISHED", final=True)

    def _record_failure(self, cell: Cell, failure: str) -> None:
        self.failed += 1
        error = failure.strip().splitlines()[-1]
        self.ledger.record_failure(cell, error)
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
        parameters |= {"variant": cell.series.algorithm, self._kind: self._setup.name}
        self.tracker.start(cell.key, _title(cell), parameters, cell.parent, began)


def _title(cell: Cell) -> str:
    return f"{cell.series.algorithm} on {cell.series.instance}, seed {cell.seed}"
