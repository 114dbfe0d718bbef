"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, or a name such as tai-os-10x10-1.")
]
Shop = Annotated[
    str | None,
    Option(metavar="KIND", help="open, job, flow or permutation-flow [default: detected]"),
]
Index = Annotated[int | None, Option(metavar="K", help="Which instance of the file, from 1.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after S seconds of search.")]
Generations = Annotated[int | None, Option(metavar="N", help="Stop after N generations.")]
Target = Annotated[float | None, Option(metavar="V", help="Stop at a value of V or better.")]
Stagnation = Annotated[
    int | None, Option(metavar="N", help="Stop after N generations without progress.")
]
Executor = Annotated[
    str | None, Option(metavar="local|ray", help="Where work runs: this process or Ray's actors.")
]
Address = Annotated[str | None, Option(metavar="HOST:PORT", help="A Ray cluster to attach to.")]
NoTracking = Annotated[bool, Option("--no-tracking", help="Log nothing to MLflow.")]
Json = Annotated[bool, Option("--json", help="Print the result alone, as JSON.")]
CampaignFolder = Annotated[
    Path | None, Option("--output", metavar="DIR", help="Its folder. [default: runs/NAME]")
]
