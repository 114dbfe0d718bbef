"""The way into a run for a shop."""

from collections.abc import Callable, Sequence
from typing import Unpack

from evo.runs.arguments import RunArguments, spelt_out
from evo.runs.launching import launch
from evo.shop.instances import Source, read_for_run
from evo.shop.result import Result

Objective = str | Callable[..., float]


@spelt_out
def solve(
    instance: Source,
    *,
    objective: Objective | Sequence[Objective] | None = None,
    **arguments: Unpack[RunArguments],
) -> Result:
    """Search for the best schedule, and return it verified.

    Arguments override `settings`. Ctrl-C saves the best schedule and raises `Interrupted`.

    Parameters
    ----------
    instance
        An `Instance`, a file, a built-in name, a DataFrame or an array of times.
    objective
        A name, a weighted sum or a function of yours. A list of them gives a `front`.
    """
    result: Result = launch(read_for_run(instance, {}), {**arguments, "objective": objective})
    return result
