"""The ways into a run for a function."""

from collections.abc import Callable
from typing import Any, Unpack

from evo.functions.function import Function
from evo.functions.result import FunctionResult
from evo.runs.arguments import FunctionArguments, MinimizeArguments, spelt_out
from evo.runs.launching import launch


@spelt_out
def minimize(
    function: Callable[..., Any] | str, space: Any, **arguments: Unpack[MinimizeArguments]
) -> FunctionResult:
    """Search a space for the point x at which `function(x)` is least.

    Parameters
    ----------
    function
        A function, or its name as `file.py:name`.
    space
        `Reals`, `Integers`, `Permutations`, `Choice` or `Mixed`, or a list of (low, high) pairs.
    """
    return _search(function, space, dict(arguments), maximize=False)


@spelt_out
def maximize(
    function: Callable[..., Any] | str, space: Any, **arguments: Unpack[MinimizeArguments]
) -> FunctionResult:
    """Search a space for the point x at which `function(x)` is greatest.

    Values, `target` and `reference` are the function's own, with no change of sign.

    Parameters
    ----------
    function
        A function, or its name as `file.py:name`.
    space
        As for `minimize`.
    """
    return _search(function, space, dict(arguments), maximize=True)


def _search(function: Any, space: Any, arguments: dict[str, Any], maximize: bool) -> FunctionResult:
    names = arguments.keys() & {*FunctionArguments.__annotations__, "args"}
    own = {name: arguments.pop(name) for name in names}
    result: FunctionResult = launch(
        Function.given(function, space, maximize=maximize, **own), arguments
    )
    return result
