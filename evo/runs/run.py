"""Carries out one planned run: executor, search, checkpoints, tracking and files."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from evo.cluster.archipelago import Archipelago
from evo.cluster.calls.book import CallBook
from evo.cluster.calls.endings import all_failed
from evo.cluster.executor import Executor
from evo.cluster.history import Row, Sample
from evo.cluster.run_state import RunState
from evo.core.calls import append_call, counted_failures, read_calls, set_record_aside
from evo.core.result import RESULT, RunResult
from evo.errors import PartFailure
from evo.kernels.clock import on_first_compilation
from evo.runs.call_reports import call_metrics, failures_text, write_failures
from evo.runs.checkpoints.files import CheckpointWriter
from evo.runs.executors import executor_for
from evo.runs.front_files import draw_front_of, write_front
from evo.runs.interrupts import Interrupted, interrupts_deferred, interrupts_raised
from evo.runs.outcome import in_values, result_of
from evo.runs.plan import Plan
from evo.runs.rescoring import rescored
from evo.runs.saved import save
from evo.runs.telemetry import Curves, final_metrics, final_tags, run_parameters
from evo.runs.watching import LiveGeneration, Watchers, progress_of
from evo.storage import write_text, writing_to
from evo.tracking.tracker import Point, Tracker

log = logging.getLogger(__name__)

# The run's name in its own tracking journal.
RUN_KEY = "run"
CONVERGENCE = "convergence.png"
# A large state is saved less often, so that saving never takes more than this share of the time.
_CHECKPOINT_SHARE = 0.01
# Summing up many islands after each report would occupy the driver, so it is done only so often.
_FEW_ISLANDS, _PROGRESS_SECONDS = 32, 0.25
# The curves of the calls get a point each second at first, and then as the run grows by this share.
_CALL_POINT_SECONDS, _CALL_POINT_GROWTH = 1.0, 0.02


def announce_compilation() -> None:
    log.info("Compiling the kernels that this run needs. Later runs load them from the cache.")


def search_with(book: CallBook, archipelago: Archipelago, state: RunState) -> str:
    """Run the search, and settle its account of calls. Returns why it stopped."""
    # A run that is resumed without a record may have had values that the book does not know.
    knows_all_calls = bool(book.calls) or not state.evaluations
    try:
        stopped_by = archipelago.run()
    finally:
        book.close_for(state)
    if knows_all_calls and stopped_by != "interrupted" and (failure := all_failed(book)):
        raise PartFailure(failure)
    return stopped_by


@dataclass
class Run:
    """`folder` holds the tracking journal, and with `keep` the checkpoints too."""

    plan: Plan
    state: RunState
    folder: Path
    keep: bool
    tracking: bool
    watchers: Watchers

    def __post_init__(self) -> None:
        plan = self.plan
        self._curves = Curves(plan.problem.objective, plan.model.islands, plan.model.stop)
        self._checkpoints = (
            CheckpointWriter(self.folder, plan, self.tracking) if self.keep else None
        )
        self._next_checkpoint = self._next_progress = self._next_call_point = 0.0
        self._clock_zero = time.time()
        self._interrupted: Callable[[], bool] = bool
        self._tracker = Tracker(self.folder, plan.options.experiment, self.tracking)
        rules = plan.options.calls
        recorded = read_calls(self.folder) if rules.keeps_calls else []
        write = partial(append_call, self.folder) if self.keep else None
        self._book = CallBook(plan.problem, rules, recorded, write)
        self._book.open_for(self.state)

    def execute(self) -> RunResult:
        plan, tracker = self.plan, self._tracker
        with interrupts_raised(), on_first_compilation(announce_compilation), tracker:
            self._save_checkpoint()
            name = f"{plan.subject.name} {','.join(plan.presets)}"
            tracker.start(RUN_KEY, name, run_parameters(plan) if self.tracking else {})
            with (
                executor_for(plan, self._book, lambda: self._interrupted()) as executor,
                interrupts_deferred() as self._interrupted,
            ):
                result = self._search(executor)
            if plan.options.calls.rescore:
                result = self._rescore(result)
            if result.stopped_by == "interrupted":
                raise Interrupted(result)
            try:
                self._draw(result)
                tracker.flush()
            except KeyboardInterrupt:
                raise Interrupted(replace(result, stopped_by="interrupted")) from None
            result = self._with_run_id(result)
            tracker.artifacts(RUN_KEY, RESULT)
            tracker.end(RUN_KEY, "FINISHED")
        # A store that was slow, or lost the experiment, gives the run its id only now.
        return self._with_run_id(result)

    def _search(self, executor: Executor) -> RunResult:
        self._clock_zero = time.time() - self.state.seconds
        callback = self._call_back if self.watchers.on_generation else None
        archipelago = Archipelago(
            self.plan.model, self.state, executor, self._interrupted, self._observe, callback
        )
        try:
            stopped_by = search_with(self._book, archipelago, self.state)
        except PartFailure as failure:
            if self.state.best_cost < math.inf:
                failure.result = self._conclude("failed")
            else:
                self._report_calls()
                self._forget_failures()
            raise
        if self._next_progress:
            self._report_progress()
        return self._conclude(stopped_by)

    def _forget_failures(self) -> None:
        """The run has found nothing, and its cause may be mended, so a resume starts afresh."""
        if self.keep and self._book.failures:
            self.state = RunState.begin(self.plan.model)
            self._save_checkpoint()
            set_record_aside(self.folder)

    def _rescore(self, result: RunResult) -> RunResult:
        """The result of the search is saved already, in case this is cut short."""
        try:
            with interrupts_deferred() as interrupted:
                return self._keep(rescored(result, self.plan, self.state, self._book, interrupted))
        except PartFailure as failure:
            failure.result = result
            raise

    def _call_back(self, row: Row) -> object:
        assert self.watchers.on_generation is not None
        statistics = in_values(row, self.plan.problem.objective)
        return self.watchers.on_generation(
            LiveGeneration.of(statistics, self.plan.model, self.state)
        )

    def _observe(self, samples: list[Sample]) -> None:
        if not samples:
            return
        if self.tracking:
            self._tracker.points(RUN_KEY, self._curves.add(samples), self._clock_zero)
            if self.state.seconds >= self._next_call_point:
                self._plot_calls()
        if time.monotonic() >= self._next_checkpoint:
            self._save_checkpoint()
        if time.monotonic() >= self._next_progress:
            self._report_progress()

    def _plot_calls(self) -> None:
        seconds = self.state.seconds
        self._next_call_point = seconds + max(_CALL_POINT_SECONDS, _CALL_POINT_GROWTH * seconds)
        point = Point(self._book.counts.total(), seconds, call_metrics(self._book))
        self._tracker.points(RUN_KEY, [point], self._clock_zero)

    def _report_calls(self) -> None:
        if self.keep or self.tracking:
            self._plot_calls()
            files = write_failures(failures_text(self._book), self.folder)
            self._tracker.artifacts(RUN_KEY, *files)

    def _report_progress(self) -> None:
        if self.watchers.progress is not None and self.state.trace:
            if self.plan.model.islands > _FEW_ISLANDS:
                self._next_progress = time.monotonic() + _PROGRESS_SECONDS
            self.watchers.progress(progress_of(self.plan.model, self.state))

    def _save_checkpoint(self) -> None:
        if self._checkpoints is not None:
            started = time.monotonic()
            self._checkpoints.save(self.state)
            pause = (time.monotonic() - started) / _CHECKPOINT_SHARE
            wanted = self.plan.options.checkpoint_seconds
            self._next_checkpoint = started + (max(wanted, pause) if wanted else 0.0)

    def _conclude(self, stopped_by: str) -> RunResult:
        """Make the result, and save all that must not be lost."""
        self._save_checkpoint()
        if stopped_by != "failed" and (failures := counted_failures(self._book.counts)):
            log.warning("%s.", failures)
        if stopped_by == "time" and self.plan.problem.meter and not self.state.evaluations:
            log.warning("No call returned within the time limit, so there is no value; raise it.")
        run_id = self._tracker.run_id(RUN_KEY)
        return self._keep(result_of(self.plan, self.state, stopped_by, run_id))

    def _keep(self, result: RunResult) -> RunResult:
        tracker, result = self._tracker, replace(result, call_log=tuple(self._book.calls))
        self._report_calls()
        if self.keep or self.tracking:
            save(result, self.folder)
            tables = self.plan.domain.write_tables(result, self.folder)
            tables += write_front(result, self.folder)
            tracker.points(RUN_KEY, self._curves.last(), self._clock_zero)
            tracker.summary(RUN_KEY, final_metrics(result), final_tags(result), result.generations)
            # The JSON of a run that ends well is sent last, when it can name its MLflow run.
            is_cut_off = result.stopped_by in ("interrupted", "failed")
            tracker.artifacts(RUN_KEY, *tables, *([RESULT] if is_cut_off else []))
        if self.watchers.on_result is not None:
            self.watchers.on_result(result)
        return result

    def _draw(self, result: RunResult) -> None:
        if not (self.keep or self.tracking):
            return
        from evo.reports.inline import draw_convergence_of

        pictures = self.plan.domain.draw(result, self.folder) + draw_front_of(result, self.folder)
        with writing_to(self.folder):
            draw_convergence_of(result, self.folder / CONVERGENCE)
        # A page holds megabytes of its charting library, which no store should keep for each run.
        charts = (name for name in pictures if not name.endswith(".html"))
        self._tracker.artifacts(RUN_KEY, *charts, CONVERGENCE)

    def _with_run_id(self, result: RunResult) -> RunResult:
        run_id = self._tracker.run_id(RUN_KEY)
        if run_id != result.mlflow_run_id:
            result = replace(result, mlflow_run_id=run_id)
            write_text(self.folder / RESULT, result.to_json())
        return result
