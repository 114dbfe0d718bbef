"""Shows work as it goes, and its result when it ends."""

import math
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from evo.cli.terminal import note, progress_bar, say

if TYPE_CHECKING:
    from evo.campaigns.runner import CampaignProgress
    from evo.runs.run import Progress
    from evo.shop.result import Result

INTERRUPTED = 130


def show_run(
    run: Callable[[Callable[["Progress"], None]], "Result"], folder: Path, as_json: bool
) -> None:
    from evo.runs.run import Interrupted

    try:
        # A plug-in that prints must not spoil the JSON.
        with progress_bar() as show, redirect_stdout(sys.stderr):
            result = run(lambda progress: show(progress.fraction, _describe(progress)))
    except Interrupted as interruption:
        result = interruption.result
    if as_json:
        sys.stdout.write(result.to_json())
    else:
        _summarise(result, folder)
    if result.stopped_by == "interrupted":
        note(f"Interrupted. Continue with: evo resume {shlex.quote(str(folder))}")
        raise typer.Exit(INTERRUPTED)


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
    return f"open it with: evo ui {shlex.quote(str(folder))}"


def _describe(progress: "Progress") -> str:
    rate = progress.evaluations / max(progress.seconds, 1e-6)
    return (
        f"{progress.seconds:.1f} s  best {progress.value:.10g}  bound {progress.lower_bound:.10g}  "
        f"generation {progress.generation:,}  {rate:,.0f} evaluations/s"
    )


def _summarise(result: "Result", folder: Path) -> None:
    jobs, machines, *_ = map(set, zip(*result.operations, strict=True))
    rows = {
        "instance": f"{result.instance}, {result.shop} shop: {len(jobs)} jobs, "
        f"{len(machines)} machines, {len(result.operations)} operations",
        "value": f"{result.value:.15g} ({result.objective}, {result.status}, verified)",
        "bound": f"{result.lower_bound:.15g}",
        "gap": f"{result.gap:.2%}",
        "search": f"{result.search_seconds:.2f} s, best after {result.seconds_to_best:.2f} s, "
        f"seed {result.seed}, stopped by: {result.stopped_by}",
        "files": f"{folder} (result.json, schedule.csv"
        + (")" if result.stopped_by == "interrupted" else ", gantt.png, convergence.png)"),
    }
    if result.mlflow_run_id:
        rows["MLflow"] = f"run {result.mlflow_run_id}; {tracking_hint(folder)}"
    show_rows(**rows)
