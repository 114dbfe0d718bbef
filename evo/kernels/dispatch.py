"""One routine with several bodies, chosen while compiling, so that only the one in use compiles."""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from evo.kernels.jit import routine


def by_workspace(bodies: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A routine that runs the body listed for the named tuple that is its first argument."""
    routines = {kind: routine(body) for kind, body in bodies.items()}

    def dispatch(workspace: Any, *arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    @overload(dispatch, jit_options={"_nrt": False, "forceinline": True})  # type: ignore[untyped-decorator]
    def _(workspace: Any, *arguments: Any) -> Callable[..., Any]:
        body = routines[workspace.instance_class]

        def call(workspace: Any, *arguments: Any) -> Any:
            return body(workspace, *arguments)

        return call

    # The kernel cache follows a function's attributes, and so notices a change in a body.
    vars(dispatch)["bodies"] = list(bodies.items())
    return dispatch
