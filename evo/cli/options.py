"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from evo.runs.arguments import EntryPoint, arguments_in

Executor = Annotated[
    str | None, Option(metavar="local|ray", help="Where the cells run: in turn here, or on Ray.")
]
Address = Annotated[str | None, Option(metavar="HOST:PORT", help="A Ray cluster to attach to.")]
InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, or a name such as tai-os-10x10-1.")
]
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A name from `evo list objectives`, a sum such as makespan+2*total-completion, "
        "several with commas for a Pareto front, or your own as file.py:f. [default: makespan]",
    ),
]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting; repeatable.")
]
RunFolder = Annotated[
    Path | None, Option(metavar="DIR", help="The run's folder. [default: under runs/]")
]
NoTracking = Annotated[bool, Option("--no-tracking", help="Log nothing to MLflow.")]
Json = Annotated[bool, Option("--json", help="Print the result alone, as JSON.")]
CampaignFolder = Annotated[
    Path | None, Option("--output", metavar="DIR", help="Its folder. [default: runs/NAME]")
]


def with_flags(group: type) -> Callable[[EntryPoint], EntryPoint]:
    """Give a command a flag for each argument of a group. It gets their values as `**flags`."""
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=_optional(about.flag_type, Option(metavar=about.metavar, help=about.text)),
        )
        for name, _, about in arguments_in(group)
        if about.metavar
    ]

    def add_flags(command: EntryPoint) -> EntryPoint:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        # The command's own keyword-only flags are about its output, and come last in `--help`.
        last = [each for each in own if each.kind is each.KEYWORD_ONLY]
        first = [each for each in own if each not in last]
        vars(command)["__signature__"] = signature.replace(parameters=[*first, *flags, *last])
        return command

    return add_flags


def _optional(kind: Any, option: Any) -> Any:
    return Annotated[kind | None, option]
