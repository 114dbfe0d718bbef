"""The `evo` command. Commands import what they need when they run, so `--help` is quick."""

import gc
import logging
import os
import sys
from typing import Annotated

import typer

import evo
from evo.cli import (
    campaign,
    convert,
    generate,
    listing,
    replan,
    report,
    resume,
    show,
    solve,
    sweep,
    sync,
    ui,
    verify,
)
from evo.cli.compile import compile_kernels
from evo.cli.terminal import TerminalLog, complain
from evo.errors import OUT_OF_MEMORY, EvoError, InputError

# Importing makes a million objects that all stay, and by default Python would search them for
# garbage again and again, which takes a fifth of the start-up.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(solve.solve)
app.command()(replan.replan)
app.command()(resume.resume)
app.command()(verify.verify)
app.command()(campaign.campaign)
app.command()(sweep.sweep)
app.command()(report.report)
app.command()(show.show)
app.command()(generate.generate)
app.command()(convert.convert)
app.command("list")(listing.list_parts)
app.command()(ui.ui)
app.command()(sync.sync)
app.command("compile")(compile_kernels)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"evo {evo.__version__}")
        raise typer.Exit


@app.callback()
def _evo(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Evolutionary shop scheduling. Try: evo solve tai-os-10x10-1"""


def _arguments() -> list[str] | None:
    """None stands for those of the command line."""
    if job := os.environ.get("EVO_JOB"):
        from evo.cli.jobs import continuing

        return continuing(sys.argv[1:], job)
    return None


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    log = logging.getLogger("evo")
    log.addHandler(TerminalLog())
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        app(_arguments(), prog_name="evo")
    except EvoError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        complain(OUT_OF_MEMORY)
        sys.exit(1)
