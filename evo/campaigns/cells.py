"""A cell is one run of a campaign or sweep: an instance, an algorithm and a seed.

This is what a worker does with one. Nodes share no files, so a long cell posts its state to the
driver now and then, and gets the latest one back if it has to start again. So it does with the
calls that it records.
"""

import math
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from evo.campaigns.manifest import Series
from evo.cluster.archipelago import Archipelago
from evo.cluster.calls.book import CallBook
from evo.cluster.executor import Channel, Executor, LocalExecutor
from evo.cluster.history import Sample
from evo.cluster.run_state import RunState
from evo.cluster.warm_up import kinds_of_parts, warm_up
from evo.core.boxes import Unstorable
from evo.core.calls import Call
from evo.core.result import RunResult
from evo.runs.call_reports import call_metrics, failures_text
from evo.runs.checkpoints.files import state_from_bytes, state_to_bytes
from evo.runs.executors import executor_for
from evo.runs.outcome import result_of
from evo.runs.plan import Plan
from evo.runs.rescoring import rescored
from evo.runs.run import search_with
from evo.runs.telemetry import points_of
from evo.tracking.tracker import Point

# The ledger keeps about this many of a cell's improvements.
_MOST_IMPROVEMENTS = 100
# A large state is posted less often, so that packing it never takes more of the time than this.
_CHECKPOINT_SHARE = 0.01

Entry = TypeVar("Entry")


class Cell(NamedTuple):
    plan: Plan
    series: Series
    seed: int
    # The tracker's key for the run above this one.
    parent: str

    @property
    def key(self) -> str:
        return self.series.key(self.seed)


@dataclass
class Attempt:
    """The driver keeps it up to date, so a task that is sent again goes on from there."""

    cell: Cell
    checkpoint: bytes | None
    calls: list[Call] = field(default_factory=list)


class Finished(NamedTuple):
    result: RunResult
    # The improvements of its score: by seconds, and by generations and evaluations.
    trace: Sequence[tuple[float, float]]
    history: Sequence[tuple[int, int, float]]
    # The curves for MLflow.
    points: list[Point]
    # The processor time that the last attempt was given, which shows whether cells competed for it.
    # None under rules for calls, which may then run in other processes.
    cpu_seconds: float | None
    call_metrics: dict[str, float | None]
    failures: str


def run_cell(warmed: set[str], channel: Channel, attempt: Attempt) -> Finished:
    """`warmed` names the kinds of algorithm whose kernels this worker has loaded."""
    plan = attempt.cell.plan.with_seed(attempt.cell.seed)
    saved = state_from_bytes(attempt.checkpoint, plan.problem) if attempt.checkpoint else None
    state = saved or RunState.begin(plan.model)
    poster = _StatePoster(state, channel, plan.options.checkpoint_seconds)
    cpu_clock = time.thread_time if plan.options.executor == "local" else time.process_time
    rules = plan.options.calls
    book = CallBook(plan.problem, rules, attempt.calls, channel.log)
    book.open_for(state)
    with _executor(plan, book, warmed, channel) as executor:
        started = cpu_clock()
        archipelago = Archipelago(plan.model, state, executor, channel.halted, poster.observe)
        stopped_by = search_with(book, archipelago, state)
        cpu_seconds = round(cpu_clock() - started, 4)
    if stopped_by == "interrupted":
        poster.post()
    result = result_of(plan, state, stopped_by, brief=True)
    result = rescored(result, plan, state, book, channel.halted)
    return Finished(
        result=result,
        trace=_thinned(result.trace),
        history=_thinned(_history(plan, state, result)),
        points=points_of(state.history, plan.problem.objective),
        cpu_seconds=None if rules.follows_each_call else cpu_seconds,
        call_metrics=call_metrics(book),
        failures=failures_text(book),
    )


def _executor(
    plan: Plan, book: CallBook, warmed: set[str], channel: Channel
) -> AbstractContextManager[Executor]:
    if plan.options.executor != "local" or plan.options.calls.follows_each_call:
        return executor_for(plan, book, channel.halted, avoids_threads=True)
    # Warming up takes longer than a tiny cell does, so it is done once.
    if kinds_of_parts(plan.model) not in warmed:
        warmed.add(kinds_of_parts(warm_up(plan.model)))
    return nullcontext(LocalExecutor(plan.model, channel.halted))


class _StatePoster:
    """Posts the state every so many seconds of search, so a short cell never does."""

    def __init__(self, state: RunState, channel: Channel, seconds: float) -> None:
        self._state, self._channel, self._seconds = state, channel, seconds
        self._due = state.seconds + seconds

    def observe(self, samples: list[Sample]) -> None:
        if samples and self._state.seconds >= self._due:
            self.post()

    def post(self) -> None:
        started = time.thread_time()
        with suppress(Unstorable):
            self._channel.post(state_to_bytes(self._state))
        pause = (time.thread_time() - started) / _CHECKPOINT_SHARE
        self._due = self._state.seconds + (max(self._seconds, pause) if self._seconds else 0.0)


def _history(plan: Plan, state: RunState, result: RunResult) -> list[tuple[int, int, float]]:
    """The generations that improved the best, and then the result, if it is better still."""
    final, best = state.archive(plan.model).score, math.inf
    history: list[tuple[int, int, float]] = []
    for row in state.history.rows():
        if final <= row.best_cost < best:
            best = row.best_cost
            value = plan.problem.objective.value(best)
            history.append((max(0, row.generation), row.evaluations, value))
    if final < best:
        generation = max(result.generations, history[-1][0] if history else 0)
        history.append((generation, result.evaluations, result.score))
    return history


def _thinned(improvements: Sequence[Entry]) -> list[Entry]:
    step = 1 + len(improvements) // _MOST_IMPROVEMENTS
    return [*improvements[:-1:step], *improvements[-1:]]
