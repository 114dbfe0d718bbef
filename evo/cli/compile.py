from typing import Annotated

from typer import Argument, Option

from evo.cli.terminal import progress_bar, say


def compile_kernels(
    instances: Annotated[
        list[str] | None,
        Argument(metavar="[INSTANCE]...", help="Only for these. [default: shops of every kind]"),
    ] = None,
    algorithm: Annotated[
        str | None, Option(metavar="PRESET", help="Only these, with commas. [default: all]")
    ] = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="Only for this one. [default: one of each kind]")
    ] = None,
) -> None:
    """Compile the kernels now, so that no run has to: for images and the nodes of a cluster."""
    from evo.cli.compiling import cases_for, compile_all

    cases = cases_for(instances or [], algorithm, objective)
    with progress_bar() as show:
        folder = compile_all(
            cases, lambda done: show(done / len(cases), f"{done:,} of {len(cases):,} cases")
        )
    say(f"The compiled kernels are in {folder}")
