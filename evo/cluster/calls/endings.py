"""Reads how calls have ended, and tells when it is clear that none will succeed."""

from evo.cluster.calls.book import CallBook
from evo.cluster.executor import Outcome
from evo.core.calls import Call, Ending
from evo.core.problem import Problem
from evo.core.scoring import naming_point
from evo.kernels.arrays import Array

# A function that fails on nine tenths of its space gets past this many 98.5% of the time.
_FAILURES_TO_GIVE_UP = 40


def calls_in(outcome: Outcome, problem: Problem, island: int) -> list[Call]:
    """A call for each point of a `score_points` task, or none if it was abandoned."""
    meter, points = problem.meter, outcome.task.argument
    assert meter is not None
    ending: Ending
    if outcome.failure is None:
        scores, seconds = outcome.value
        if not scores.calls:
            return []
        costs, extras, error = meter.comparable(scores.costs), scores.extras or {}, scores.failure
        ending = "error" if error else "ok"
    else:
        costs, extras, seconds = meter.worst_costs(len(points)), {}, outcome.seconds
        error = f"{outcome.failure}, at {naming_point(points, problem.written)}"
        ending = "error" if outcome.ending == "ok" else outcome.ending

    def call_at(x: Array, cost: float | list[float]) -> Call:
        value = problem.value_of(cost)
        return Call(
            x, value, cost, seconds, ending, island, True, extras, outcome.printed, error or ""
        )

    return list(map(call_at, points, costs.tolist()))


class Hopelessness:
    """Calls count in the order in which they began, since a failure often ends before a success."""

    def __init__(self, book: CallBook) -> None:
        self._book = book
        self._begun = self._first_open = self._failures = 0
        # Whether each call failed, for those that ended while an earlier one was still open.
        self._ended: dict[int, bool] = {}

    def begin(self) -> int:
        self._begun += 1
        return self._begun - 1

    def end(self, number: int, call: Call) -> str | None:
        """Why the run should stop, if it should."""
        if self._book.best is not None:
            return None
        self._ended[number] = call.outcome != "ok"
        while self._first_open in self._ended:
            self._failures += self._ended.pop(self._first_open)
            self._first_open += 1
        return all_failed(self._book) if self._failures >= _FAILURES_TO_GIVE_UP else None


def all_failed(book: CallBook) -> str | None:
    """The failure of a run in which calls have failed and none has returned a value."""
    if book.best is not None or not book.failures:
        return None
    failed = book.counts.total() - book.counts["ok"]
    return (
        f"no call has returned a value, and {failed:,} have failed. In the first, "
        f"{book.failures[0].error}"
    )
