"""Spreads the evaluations of one population over workers, for a function that is slow."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from evo.cluster.executor import Channel, Executor, Task
from evo.core.metering import Scorer, Scores
from evo.core.problem import Problem
from evo.kernels.arrays import Array

# Work that would take less than this is done at once, as a trip to a worker would take as long.
_WORTH_A_TRIP_SECONDS = 0.005
# Chunks are cut no finer than this, but that fine, so that a slow one holds up little.
_CHUNK_SECONDS = 0.25


class SpreadScorer:
    """Gives the costs that `local` would, in the same order. Each worker holds the problem."""

    def __init__(self, local: Scorer, executor: Executor) -> None:
        self._local, self._executor = local, executor
        self._seconds_each = _WORTH_A_TRIP_SECONDS

    def __call__(self, solutions: Array, should_stop: Callable[[], bool]) -> Scores:
        seconds = self._seconds_each * len(solutions)
        if len(solutions) == 1 or seconds < _WORTH_A_TRIP_SECONDS:
            scores, self._seconds_each = _timed(self._local, solutions, should_stop)
            return scores
        workers = self._executor.workers
        chunks = min(len(solutions), workers * max(1, int(seconds / workers / _CHUNK_SECONDS)))
        for rows in np.array_split(np.arange(len(solutions)), chunks):
            self._executor.submit(Task(_score_chunk, (rows, solutions[rows])))
        return self._gather(len(solutions), chunks, should_stop)

    def _gather(self, count: int, chunks: int, should_stop: Callable[[], bool]) -> Scores:
        costs, calls, failure = None, 0, None
        while chunks:
            is_over = failure is not None or should_stop()
            for outcome in self._executor.halt() if is_over else self._executor.collect():
                scores, self._seconds_each = outcome.unwrap()
                if costs is None:
                    costs = np.full((count, *scores.costs.shape[1:]), np.inf)
                costs[outcome.task.argument[0]] = scores.costs
                calls, failure, chunks = calls + scores.calls, failure or scores.failure, chunks - 1
            if is_over:
                break
        return Scores(np.full(count, np.inf) if costs is None else costs, calls, failure)


def _score_chunk(
    problem: Problem, channel: Channel, chunk: tuple[Array, Array]
) -> tuple[Scores, float]:
    assert problem.meter is not None
    return _timed(problem.meter.scorer, chunk[1], channel.halted)


def _timed(
    scorer: Scorer, solutions: Array, should_stop: Callable[[], bool]
) -> tuple[Scores, float]:
    """The scores, and the seconds that a call took."""
    started = perf_counter()
    scores = scorer(solutions, should_stop)
    return scores, (perf_counter() - started) / max(1, scores.calls)
