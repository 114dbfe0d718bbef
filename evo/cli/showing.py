"""Shows work as it goes, and its result when it ends."""

import math
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from evo.cli.terminal import note, progress_bar, say
from evo.errors import PartFailure

if TYPE_CHECKING:
    from evo.campaigns.runner import CampaignProgress
    from evo.core.result import RunResult
    from evo.runs.watching import Progress, Watchers

DEADLINE_MISSED, INTERRUPTED = 3, 130


def show_run(run: Callable[["Watchers"], "RunResult"], folder: Path, as_json: bool) -> None:
    """Print the result as soon as there is one, and where its files are once they are written."""
    from evo.runs.interrupts import Interrupted
    from evo.runs.watching import Watchers

    stdout = sys.stdout
    with ExitStack() as display:
        show = display.enter_context(progress_bar())

        def announce(result: "RunResult") -> None:
            display.close()
            if not as_json:
                with redirect_stdout(stdout):
                    show_rows(**result.summary())
                stdout.flush()

        watchers = Watchers(lambda now: show(now.fraction, _describe(now)), on_result=announce)
        try:
            # A plug-in that prints must not spoil the JSON.
            with redirect_stdout(sys.stderr):
                result = run(watchers)
        except Interrupted as interruption:
            result = interruption.result
        except PartFailure as failure:
            if failure.result is not None:
                note(f"The best found before the error is saved in {folder}.")
            raise
    if as_json:
        sys.stdout.write(result.to_json())
    else:
        _show_files(result, folder)
    if result.stopped_by == "interrupted":
        note(f"Interrupted. Continue with: evo resume {shlex.quote(str(folder))}")
        raise typer.Exit(INTERRUPTED)
    if result.status == "deadline-missed":
        raise typer.Exit(DEADLINE_MISSED)


@contextmanager
def counting(what: str) -> Iterator[Callable[["CampaignProgress"], None]]:
    """Yields a callback that shows a campaign's or sweep's progress."""

    def describe(progress: "CampaignProgress") -> str:
        failed = f", {progress.failed:,} failed" if progress.failed else ""
        left = duration(progress.seconds_left)
        return f"{progress.done:,} of {progress.total:,} {what}{failed}, {left} left"

    try:
        with progress_bar() as show:
            yield lambda progress: show(progress.done / progress.total, describe(progress))
    except KeyboardInterrupt:
        note("Interrupted. The finished cells are saved; the same command goes on from there.")
        raise typer.Exit(INTERRUPTED) from None


def duration(seconds: float) -> str:
    return str(timedelta(seconds=math.ceil(seconds)))


def show_rows(**rows: str | None) -> None:
    say("\n".join(f"{name:<9}{text}" for name, text in rows.items() if text))


def tracking_hint(folder: Path) -> str:
    from evo.tracking.ui import hint

    return hint(folder)


def _describe(progress: "Progress") -> str:
    rate = progress.evaluations / max(progress.seconds, 1e-6)
    pieces = (
        f"{progress.seconds:.1f} s",
        f"{progress.measure} {progress.value:.10g}",
        "" if progress.lower_bound is None else f"bound {progress.lower_bound:.10g}",
        f"generation {progress.generation:,}",
        f"{progress.migrants:,} migrants" if progress.migrants else "",
        f"{rate:,.0f} evaluations/s" if rate >= 10 else f"{rate:.2g} evaluations/s" if rate else "",
    )
    return "  ".join(filter(None, pieces))


def _show_files(result: "RunResult", folder: Path) -> None:
    files = (file.name for file in folder.iterdir() if file.suffix in (".html", ".csv", ".png"))
    show_rows(
        files=f"{folder} ({', '.join(['result.json', *sorted(files, reverse=True)])})",
        MLflow=result.mlflow_run_id and f"run {result.mlflow_run_id}; {tracking_hint(folder)}",
    )
