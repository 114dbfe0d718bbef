"""Calls a user's function, and turns what it returns or raises into scores."""

import traceback
from collections.abc import Callable, Mapping
from threading import get_ident
from time import perf_counter
from typing import Any

import numpy as np

from evo.core.metering import Scores, padded
from evo.core.watchdog import Abandoned, Batch, under_way
from evo.errors import PartFailure
from evo.kernels.arrays import Array, Floats

# Between two calls of a function, the search is asked at most this often whether to go on.
_SECONDS_BETWEEN_CHECKS = 0.02
_NUMBERS = (int, np.integer, np.floating)
_MOST_ENTRIES_NAMED = 200

# A process that is searching for the call that kills it puts a function here, which gets the
# point of each call beforehand. Otherwise calls pay nothing for that search.
before_each_call: list[Callable[[str], None]] = []

# Gives the user's point for a solution, where that is not the solution itself.
Writing = Callable[[Array], Any] | None


def score_in_turn(
    cost_of: Callable[[Array], Any],
    solutions: Array,
    should_stop: Callable[[], bool],
    objectives: int = 1,
    written: Writing = None,
) -> Scores:
    """Call a function on each row. It gets a copy, which it may change or keep."""
    as_cost: Callable[[Any], Any] = as_number if objectives == 1 else list
    call = _announced(cost_of, written)

    def fill(costs: list[Any]) -> None:
        next_check = perf_counter() + _SECONDS_BETWEEN_CHECKS
        for solution in solutions.copy():
            costs.append(as_cost(call(solution)))
            if perf_counter() >= next_check:
                if should_stop():
                    return
                next_check = perf_counter() + _SECONDS_BETWEEN_CHECKS

    batch = Batch(solutions, [], {})
    error, calls = _guarded(fill, batch, should_stop), len(batch.costs)
    costs = padded(batch.costs, len(solutions), objectives)
    if error is None:
        return Scores(costs, calls, None, batch.extras)
    point = naming_point(solutions[min(calls, len(costs) - 1)], written)
    return Scores(costs, calls + 1, failure_text(error, point))


def score_together(
    costs_of: Callable[[Array], Floats],
    solutions: Array,
    should_stop: Callable[[], bool],
    objectives: int = 1,
    written: Writing = None,
) -> Scores:
    """Call a function once, on all rows."""
    answers, call = [], _announced(costs_of, written)
    error = _guarded(
        lambda _: answers.append(call(solutions)), Batch(solutions, [], {}), should_stop
    )
    if answers:
        return Scores(answers[0], len(solutions))
    worst = padded([], len(solutions), objectives)
    if error is None:
        return Scores(worst, 0)
    return Scores(worst, len(solutions), failure_text(error, naming_point(solutions, written)))


def _guarded(
    fill: Callable[[list[Any]], None], batch: Batch, should_stop: Callable[[], bool]
) -> BaseException | None:
    """What the function raised. Being interrupted is no failure, if the search is over anyway."""
    thread = get_ident()
    # The user's function may itself minimise another.
    outer = under_way.get(thread)
    try:
        try:
            under_way[thread] = batch
            fill(batch.costs)
        finally:
            del under_way[thread]
            if outer is not None:
                under_way[thread] = outer
    except (Exception, SystemExit) as error:
        return error
    except KeyboardInterrupt as interrupt:
        is_meant_for_this = isinstance(interrupt, Abandoned) and outer is None
        if not (should_stop() or is_meant_for_this):
            raise
    return None


def _announced(function: Callable[[Array], Any], written: Writing) -> Callable[[Array], Any]:
    if not before_each_call:
        return function

    def call(argument: Array) -> Any:
        before_each_call[-1](naming_point(argument, written))
        return function(argument)

    return call


def naming_point(argument: Array, written: Writing) -> str:
    """Where a call was made, with digits enough to make it again."""
    if argument.ndim > 1 and len(argument) > 1:
        first = naming_point(argument[0], written)
        return f"one of {len(argument):,} points, the first of which is {first}"
    entries = argument.ravel()
    if written is not None:
        return f"x = {written(entries)!r:.4000}"
    more = len(entries) - _MOST_ENTRIES_NAMED
    return f"x = {entries[:_MOST_ENTRIES_NAMED].tolist()}" + (
        f" and {more:,} more" if more > 0 else ""
    )


def failure_text(error: BaseException, point: str) -> str:
    if isinstance(error, PartFailure):
        return f"{error}, at {point}"
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals.get("__name__") == __name__:
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames)
    # A file name that is not UTF-8 leaves characters in a message that no file can hold.
    text = "".join(lines).encode(errors="backslashreplace").decode()
    return f"your function failed at {point}:\n{text}"


def as_number(answer: Any) -> float:
    if isinstance(answer, float):
        return answer
    if isinstance(answer, _NUMBERS):
        return float(answer)
    answer = _without_extras(answer)
    # DEAP's fitness functions return a tuple of one number.
    numbers = np.ravel(answer)
    if len(numbers) != 1 or answer is None or numbers.dtype.kind in "USc":
        raise PartFailure(f"your function must return one number, and returned {answer!r:.80}")
    return float(numbers[0])


def as_numbers(answer: Any, count: int) -> list[float]:
    answer = _without_extras(answer)
    try:
        numbers = [as_number(each) for each in answer]
    except (TypeError, ValueError, PartFailure):
        numbers = []
    if len(numbers) != count or isinstance(answer, dict | set):
        raise PartFailure(
            f"your function must return {count} numbers, one for each objective, and returned "
            f"{answer!r:.80}"
        )
    return numbers


def _without_extras(answer: Any) -> Any:
    """A dictionary after the values holds further numbers, which go to the batch under way."""
    if not (isinstance(answer, tuple) and len(answer) > 1 and isinstance(answer[-1], Mapping)):
        return answer
    *values, further = answer
    try:
        extras = {str(name): float(number) for name, number in further.items()}
    except (TypeError, ValueError):
        raise PartFailure(
            f"the dictionary that your function returns may hold only numbers, not {further!r:.80}"
        ) from None
    if (batch := under_way.get(get_ident())) is not None:
        batch.extras.clear()
        batch.extras.update(extras)
    return values[0] if len(values) == 1 else values
