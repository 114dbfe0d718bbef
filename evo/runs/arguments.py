"""The arguments that every way into a run shares, each defined once.

The public functions take them as keywords, and the commands as flags. This module imports
nothing heavy, since `evo --help` reads it.
"""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, cast, get_args

AnyPath = str | os.PathLike[str]
EntryPoint = TypeVar("EntryPoint", bound=Callable[..., Any])


class About(NamedTuple):
    """What `help()` and `--help` say of an argument."""

    text: str
    # What the flag of the same name takes, and its type. Without the first, there is no such flag.
    metavar: str | None = None
    flag_type: type = str
    default: Any = None


class ResumeArguments(TypedDict, total=False):
    """Those that may change when a run goes on."""

    time_limit: Annotated[float | None, About("Stop after S seconds of search.", "S", float)]
    generations: Annotated[int | None, About("Stop after N generations.", "N", int)]
    evaluations: Annotated[
        int | None, About("Stop after N evaluations over all islands.", "N", int)
    ]
    target: Annotated[float | None, About("Stop at a value of V or better.", "V", float)]
    stagnation: Annotated[int | None, About("Stop after N generations without progress.", "N", int)]
    executor: Annotated[
        str | None, About("Where work runs: on one CPU, on all, or on Ray.", "local|threads|ray")
    ]
    workers: Annotated[
        int | None, About("The most threads or Ray workers; by default one a CPU.", "N", int)
    ]
    address: Annotated[str | None, About("A Ray cluster to attach to.", "HOST:PORT")]
    progress: Annotated[
        Callable[[Any], None] | None, About("Called now and then with a `Progress`.")
    ]
    on_generation: Annotated[
        Callable[..., object] | None,
        About("Called with each generation's statistics. A true answer ends the run."),
    ]


class RunArguments(ResumeArguments, total=False):
    algorithm: Annotated[
        Any, About("One preset, or several with commas; by default auto.", "PRESET")
    ]
    config: Annotated[
        AnyPath | None, About("Settings in TOML, which override the preset's.", "FILE", Path)
    ]
    settings: Annotated[
        Mapping[str, Any] | None, About("Settings that override those of `config`.")
    ]
    reference: Annotated[
        Sequence[float] | None, About("Where a front's hypervolume ends; derived if unset.", "A,B")
    ]
    seed: Annotated[int | None, About("Drawn at random if unset.", "N", int)]
    islands: Annotated[int | None, About("Populations. Two or more run on Ray.", "N", int)]
    start_from: Annotated[
        Any, About("An earlier result or solution to improve on.", "RESULT", Path)
    ]
    output: Annotated[
        AnyPath | None, About("The folder for the result, the charts and the checkpoints.")
    ]
    tracking: Annotated[bool, About("Whether to log to MLflow.", default=True)]


class CallArguments(TypedDict, total=False):
    """Those for a function that is slow or may fail. They may change when a run goes on."""

    args: Annotated[Any, About("A tuple of further arguments, held once on each node.")]
    timeout: Annotated[
        float | None,
        About("Seconds after which a call is killed, and counts as the worst.", "S", float),
    ]
    on_failure: Annotated[
        str | None,
        About("After a call that raises or crashes: stop, as by default, or worst.", "stop|worst"),
    ]
    retries: Annotated[int | None, About("Further tries of such a call, first.", "N", int)]
    asynchronous: Annotated[bool | None, About("A free worker gets a new point at once.")]
    cache: Annotated[bool | None, About("Score each point once; repeats cost no budget.")]
    record: Annotated[bool | None, About("Write each call to the run's folder as it ends.")]
    rescore: Annotated[
        int | None, About("Further calls, to find the true value of a noisy best point.", "N", int)
    ]
    resources: Annotated[
        Mapping[str, float] | None, About("What Ray reserves for each worker; by default a CPU.")
    ]


class FunctionArguments(TypedDict, total=False):
    """Those that say what is to be minimised, beside the function and its space."""

    constraints: Annotated[
        Any, About("Functions of x that are true, or at most 0, where they are met.", default=())
    ]
    equalities: Annotated[Any, About("Functions of x that are 0 where they are met.", default=())]
    tolerance: Annotated[float, About("How far from 0 an equality may be.", default=1e-4)]
    vectorized: Annotated[
        bool, About("Whether the functions take many points at once, one a row.", default=False)
    ]
    objectives: Annotated[
        int, About("How many numbers the function returns. Several give a `front`.", default=1)
    ]
    name: Annotated[str | None, About("What results and MLflow call the function.")]


class MinimizeArguments(FunctionArguments, RunArguments, CallArguments, total=False):
    pass


class EvolveArguments(RunArguments, CallArguments, total=False):
    pass


class CarryOnArguments(ResumeArguments, CallArguments, total=False):
    pass


class Argument(NamedTuple):
    name: str
    annotation: Any
    about: About


def arguments_in(group: type) -> list[Argument]:
    return [Argument(name, *get_args(hint)) for name, hint in group.__annotations__.items()]


def spelt_out(function: EntryPoint) -> EntryPoint:
    """Show the keywords behind `**arguments: Unpack[...]` in `help()`, and refuse any other."""
    *own, rest = inspect.signature(function).parameters.values()
    shared = arguments_in(*get_args(rest.annotation))
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=a.default, annotation=hint)
        for name, hint, a in shared
    ]
    signature = inspect.signature(function).replace(parameters=[*own, *keywords])

    @wraps(function)
    def checked(*positional: Any, **named: Any) -> Any:
        for name in named.keys() - signature.parameters.keys():
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        return function(*positional, **named)

    entries = "".join(f"\n{each.name}\n    {each.about.text}" for each in shared)
    checked.__doc__ = f"{inspect.getdoc(function)}\n\nOther Parameters\n----------------{entries}"
    vars(checked)["__signature__"] = signature
    return cast(EntryPoint, checked)
