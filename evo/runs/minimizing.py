"""The way into a run for a function."""

from collections.abc import Callable, Sequence
from typing import Any, Unpack

from evo.functions.function import Function
from evo.functions.result import FunctionResult
from evo.functions.spaces import Space
from evo.runs.arguments import MinimizeArguments, spelt_out
from evo.runs.launching import launch

Code = Callable[..., Any] | str


@spelt_out
def minimize(
    function: Code,
    space: Space,
    *,
    constraints: Code | Sequence[Code] = (),
    vectorized: bool = False,
    objectives: int = 1,
    name: str | None = None,
    **arguments: Unpack[MinimizeArguments],
) -> FunctionResult:
    """Search a space for the point x at which `function(x)` is least.

    Parameters
    ----------
    function
        A function, or its name as `file.py:name`.
    space
        `Reals`, `Integers` or `Permutations`.
    constraints
        Functions of x that are true, or at most 0, where they are met.
    vectorized
        Whether the function and the constraints take a 2-D array with a point in each row.
    objectives
        How many numbers the function returns. With several, the result has a `front`.
    name
        What results and MLflow call the function.
    """
    subject = Function.given(
        function,
        space,
        name=name,
        constraints=constraints,
        vectorized=vectorized,
        objectives=objectives,
        args=arguments.get("args"),
    )
    result: FunctionResult = launch(subject, arguments)
    return result
