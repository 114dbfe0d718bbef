import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evo.cli.terminal import note
from evo.errors import unknown


def generate(
    kind: Annotated[str, Argument(metavar="KIND", help="'template', or see `evo list families`.")],
    jobs: Annotated[int, Option(metavar="N", help="The number of jobs.")] = 10,
    machines: Annotated[int, Option(metavar="M", help="The number of machines.")] = 10,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same shop.")] = 1,
    max_time: Annotated[int | None, Option(metavar="T", help="The longest time drawn.")] = None,
    output: Annotated[
        Path | None,
        Option(metavar="FILE", help=".json, .txt, .csv, .tsv or .xlsx [default: JSON on stdout]"),
    ] = None,
) -> None:
    """Write a random instance, or a template to fill in."""
    from evo.shop.benchmarks import families
    from evo.shop.formats.json_instance import to_json
    from evo.shop.formats.writing import write_file, write_template

    if kind == "template":
        written = write_template(output or Path("shop.xlsx"))
    elif kind not in families.FAMILIES:
        raise unknown("kind", kind, ["template", *families.FAMILIES])
    else:
        instance = families.generate(kind, jobs, machines, seed, max_time=max_time)
        if output is None:
            sys.stdout.write(to_json(instance))
            return
        written = write_file(instance, output)
    for path in written:
        note(f"wrote {path}")
