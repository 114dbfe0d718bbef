"""plan.html: a Gantt chart to explore and the tables of a plan, in one file that needs no network.

plan.js draws the chart with Plotly. Plotly's JavaScript is copied from its Python package, which
is slow to import and so never is.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from evo.errors import EvoError
from evo.shop.charts import tables
from evo.shop.charts.tables import Cell, Table, written
from evo.shop.charts.timeline import COLOURS, Bar, Span, Timeline
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Changes
from evo.storage import replacing

PAGE = "plan.html"

# With more operations than this, the work lists are folded until someone opens them.
_MOST_UNFOLDED = 300
_JAVASCRIPT_EPOCH = datetime(1970, 1, 1)
_MILLISECOND = timedelta(milliseconds=1)
_HERE = Path(__file__).parent


def write_page(
    instance: Instance,
    operations: Iterable[ScheduledOperation],
    title: str,
    path: Path,
    changes: Changes | None = None,
) -> None:
    timeline = Timeline(instance, operations, changes)
    environment = Environment(autoescape=True, trim_blocks=True)
    environment.filters["cells"] = _cells
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    late = [timeline.is_late(job) for job in range(len(instance.jobs))]
    page = environment.from_string(_text_of(_HERE / "plan.html.jinja")).render(
        title=title,
        summary=" ".join(_summary(timeline, sum(late))),
        chart=_chart(timeline),
        jobs=tables.job_table(timeline),
        late=late,
        machines=tables.machine_table(timeline),
        work_lists=_by_machine(tables.work_table(timeline)),
        open_lists=len(timeline.bars) <= _MOST_UNFOLDED,
        style=_text_of(_HERE / "plan.css"),
        library=_text_of(_plotly_script()),
        script=_text_of(_HERE / "plan.js"),
    )
    with replacing(path) as file:
        file.write(page.encode(errors="replace"))


def _text_of(path: Path) -> str:
    return path.read_bytes().decode()


def _plotly_script() -> Path:
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise EvoError(f"{PAGE} needs the package plotly; install it with `pip install plotly`")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def _cells(row: Iterable[Cell]) -> Markup:
    """A loop in the template would take several times as long on a large plan."""
    texts = [escape(cell) if isinstance(cell, str) else written(cell) for cell in row]
    return Markup(f"<td>{'</td><td>'.join(texts)}</td>")


def _by_machine(work: Table) -> dict[Cell, Table]:
    headings, *rows = work
    lists: dict[Cell, Table] = {}
    for row in rows:
        lists.setdefault(row[0], [headings[1:]]).append(row[1:])
    return lists


def _summary(timeline: Timeline, late_jobs: int) -> Iterator[str]:
    jobs = len(timeline.instance.jobs)
    yield f"The last operation ends at {written(timeline.moment(timeline.end))}."
    if any(timeline.lateness(job) is not None for job in range(jobs)):
        yield f"Late jobs: {late_jobs:,} of {jobs:,}."
    if missed := sum(map(timeline.misses_deadline, range(jobs))):
        yield f"Missed deadlines: {missed:,}."
    if timeline.changes is not None and timeline.now is not None:
        now = written(timeline.moment(timeline.now))
        yield f"Operations after replanning at {now}: {timeline.changes.summary()}."


def _chart(timeline: Timeline) -> dict[str, Any]:
    """The data that plan.js reads."""
    instance = timeline.instance
    origin, tick = 0.0, 0.0
    if instance.start is not None:
        origin = (instance.start - _JAVASCRIPT_EPOCH) / _MILLISECOND
        tick = timedelta(weeks=1) / _MILLISECOND / instance.clock.week

    def time(ticks: int | None) -> float | None:
        if ticks is None:
            return None
        return round(origin + ticks * tick) if timeline.is_dated else instance.in_units(ticks)

    def spans(pieces: list[Span]) -> list[tuple[float | None, float | None]]:
        return [(time(start), time(end)) for start, end in pieces]

    def operation(bar: Bar) -> dict[str, Any]:
        entry: dict[str, Any] = {
            "job": bar.job,
            "machine": bar.machine,
            "start": time(bar.start),
            "end": time(bar.end),
            "notes": list(_notes(timeline, bar)),
        }
        if bar.family != instance.jobs[bar.job].name:
            entry["family"] = bar.family
        if bar.change:
            entry["change"] = bar.change.kind
        parts = {
            "changeover": bar.changeover_spans,
            "setups": bar.setup_and_removal,
            "pauses": bar.pauses,
        }
        return entry | {kind: spans(pieces) for kind, pieces in parts.items() if pieces}

    return {
        "dated": timeline.is_dated,
        "start": time(timeline.start),
        "end": time(max(timeline.end, timeline.start + 1)),
        "now": time(timeline.now),
        "colours": COLOURS,
        "machines": [
            {"name": machine.name, "closed": spans(closed)}
            for machine, closed in zip(instance.machines, timeline.closed, strict=True)
        ],
        "jobs": [
            {
                "name": job.name,
                "late": timeline.is_late(number),
                "due": time(job.due),
                "deadline": time(job.deadline),
                "note": _job_note(timeline, number),
            }
            for number, job in enumerate(instance.jobs)
        ],
        "operations": [operation(bar) for bar in timeline.bars],
    }


def _length(instance: Instance, ticks: int) -> str:
    return f"{written(instance.in_units(ticks))} {instance.unit or ''}".rstrip()


def _notes(timeline: Timeline, bar: Bar) -> Iterator[str]:
    """The lines of an operation's details, beyond its names and times."""
    instance, option = timeline.instance, bar.option
    yield f"step {bar.step}, takes {_length(instance, option.length)}"
    for what, ticks in (
        ("setup", option.setup),
        ("removal", option.removal),
        ("paused for", bar.end - bar.start - option.length),
        ("after a changeover of", bar.changeover),
    ):
        if ticks:
            yield f"{what} {_length(instance, ticks)}"
    if change := tables.describe_change(timeline, bar):
        yield change


def _job_note(timeline: Timeline, job: int) -> str:
    note = f"job complete at {written(timeline.moment(timeline.completions[job]))}"
    if (lateness := timeline.lateness(job)) is None:
        return note
    side = "late" if lateness > 0 else "early"
    note += f", {_length(timeline.instance, abs(lateness))} {side}" if lateness else ", on time"
    return f"{note}, deadline missed" if timeline.misses_deadline(job) else note
