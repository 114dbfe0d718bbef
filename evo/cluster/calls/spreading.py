"""Spreads the evaluations of one population over workers, for a function that is slow."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np

from evo.cluster.executor import Channel, Executor, Task, halt_with_rescue
from evo.core.metering import Meter, Scores
from evo.core.problem import Problem
from evo.core.watchdog import Batch, watched
from evo.kernels.arrays import Array

# Work that would take less than this is not worth a trip to a worker.
_WORTH_A_TRIP_SECONDS = 0.005
# Chunks are cut no finer than this, but that fine, so that a slow one holds up little.
_CHUNK_SECONDS = 0.25


class SpreadScorer:
    """Gives the costs that one process would, in the same order. Each worker holds the problem."""

    def __init__(self, meter: Meter, workers: Executor, here: Executor | None) -> None:
        self._meter, self._workers, self._here = meter, workers, here
        self._seconds_each = _WORTH_A_TRIP_SECONDS

    def __call__(self, solutions: Array, should_stop: Callable[[], bool]) -> Scores:
        seconds, workers = self._seconds_each * len(solutions), self._workers.workers
        if seconds < _WORTH_A_TRIP_SECONDS:
            return self._scores(self._here or self._workers, [solutions], should_stop)
        count = min(len(solutions), workers * max(1, int(seconds / workers / _CHUNK_SECONDS)))
        return self._scores(self._workers, np.array_split(solutions, count), should_stop)

    def _scores(
        self, executor: Executor, chunks: list[Array], should_stop: Callable[[], bool]
    ) -> Scores:
        # By the chunk's id.
        ended: dict[int, Scores] = {}
        salvaged: dict[int, Scores] = {}
        for chunk in chunks:
            executor.submit(Task(score_chunk, chunk, partial(salvaged.__setitem__, id(chunk))))
        failure, is_over = None, False
        outcomes = executor.collect()
        while True:
            for outcome in outcomes:
                chunk = outcome.task.argument
                scores, self._seconds_each = outcome.value or (self._unscored(chunk), 1.0)
                ended[id(chunk)], failure = scores, failure or outcome.failure or scores.failure
            if is_over or len(ended) == len(chunks):
                break
            is_over = failure is not None or should_stop()
            outcomes = (
                halt_with_rescue(executor, salvaged.__len__) if is_over else executor.collect()
            )
        known = salvaged | ended
        parts = [known.get(id(chunk)) or self._unscored(chunk) for chunk in chunks]
        costs, calls = np.concatenate([s.costs for s in parts]), sum(s.calls for s in parts)
        if calls < len(costs):
            should_stop()  # Which tells the search that this generation is not whole.
        return Scores(costs, calls, failure)

    def _unscored(self, chunk: Array) -> Scores:
        return Scores(self._meter.worst_costs(len(chunk)), 0)


def score_chunk(problem: Problem, channel: Channel, solutions: Array) -> tuple[Scores, float]:
    """As `score_points`. If a call is stuck, the scores of those before it are logged."""
    meter = problem.meter
    assert meter is not None

    def salvage(batch: Batch) -> None:
        costs = list(batch.costs)
        channel.log(Scores(meter.padded(costs, solutions), len(costs)))

    with watched(channel.halted, salvage):
        return score_points(problem, channel, solutions)


def score_points(problem: Problem, channel: Channel, solutions: Array) -> tuple[Scores, float]:
    """The scores, and the seconds that a call took."""
    assert problem.meter is not None
    started = perf_counter()
    scores = problem.meter.scorer(solutions, channel.halted)
    return scores, (perf_counter() - started) / max(1, scores.calls)
