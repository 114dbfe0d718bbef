"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, or a name such as tai-os-10x10-1.")
]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after S seconds of search.")]
Generations = Annotated[int | None, Option(metavar="N", help="Stop after N generations.")]
Evaluations = Annotated[
    int | None, Option(metavar="N", help="Stop after N evaluations over all islands.")
]
Target = Annotated[float | None, Option(metavar="V", help="Stop at a value of V or better.")]
Stagnation = Annotated[
    int | None, Option(metavar="N", help="Stop after N generations without progress.")
]
Executor = Annotated[
    str | None,
    Option(metavar="local|threads|ray", help="Where work runs: on one CPU, on all, or on Ray."),
]
Workers = Annotated[
    int | None, Option(metavar="N", help="The most threads or Ray workers. [default: one a CPU]")
]
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A name from `evo list objectives`, a sum such as makespan+2*total-completion, "
        "several with commas for a Pareto front, or your own as file.py:f. [default: makespan]",
    ),
]
Reference = Annotated[
    str | None,
    Option(metavar="A,B", help="Where a front's hypervolume ends. [default: derived]"),
]
Algorithm = Annotated[
    str | None, Option(metavar="PRESET", help="One preset, or several with commas. [default: auto]")
]
Config = Annotated[Path | None, Option(metavar="FILE", help="Settings in TOML.")]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting; repeatable.")
]
Seed = Annotated[int | None, Option(metavar="N", help="[default: random]")]
Islands = Annotated[int | None, Option(metavar="N", help="Two or more run on Ray.")]
StartFrom = Annotated[Path | None, Option(metavar="RESULT", help="A schedule to improve on.")]
RunFolder = Annotated[
    Path | None, Option(metavar="DIR", help="The run's folder. [default: under runs/]")
]
Address = Annotated[str | None, Option(metavar="HOST:PORT", help="A Ray cluster to attach to.")]
NoTracking = Annotated[bool, Option("--no-tracking", help="Log nothing to MLflow.")]
Json = Annotated[bool, Option("--json", help="Print the result alone, as JSON.")]
CampaignFolder = Annotated[
    Path | None, Option("--output", metavar="DIR", help="Its folder. [default: runs/NAME]")
]
