"""The Gantt chart: a row for each machine and a colour for each job."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from evo.reports.style import chart, label
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.model.verifier import match_operations

Span = tuple[int, float, float]

_WIDTH = 12.0
_HALF_BAR = 0.38
_CHARACTERS_ACROSS = 175
_MOST_LABELS, _MOST_IN_LEGEND, _MOST_NAMED_ROWS, _MOST_BREAKS = 600, 30, 60, 2000
_BREAK: Any = {"facecolor": "#ececec", "edgecolor": "#8a8a8a", "hatch": "xxx", "linewidth": 0}
_CHANGEOVER: Any = {
    "facecolor": (1, 1, 1, 0.5),
    "edgecolor": "#444444",
    "hatch": "////",
    "linewidth": 0,
}


def draw_gantt(
    instance: Instance, operations: Sequence[ScheduledOperation], title: str, path: Path
) -> None:
    machines, scale = instance.machines, instance.time_scale
    horizon = max(operation.end for operation in operations) or 1
    blocks: list[Span] = []
    changeovers: list[Span] = []
    owners: list[int] = []
    for job, matched in zip(instance.jobs, match_operations(instance, operations)[0], strict=True):
        for operation, block in zip(job.operations, matched, strict=True):
            row, start, end = block.machine, float(block.start / scale), float(block.end / scale)
            blocks.append((row, start, end))
            owners.append(block.job)
            if operation.setup:
                changeovers.append((row, start, start + operation.setup / scale))
            if operation.removal:
                changeovers.append((row, end - operation.removal / scale, end))
    breaks = list(_breaks(instance, horizon))

    with chart(path, _WIDTH, min(14.0, 1.7 + 0.36 * len(machines))) as axes:
        _add_bars(axes, breaks, **_BREAK)
        outline = 0.5 if len(blocks) < 3000 else 0
        colours = [_colour(job) for job in owners]
        _add_bars(axes, blocks, facecolors=colours, edgecolor="#333333", linewidth=outline)
        _add_bars(axes, changeovers, **_CHANGEOVER)
        _add_labels(axes, blocks, [instance.jobs[job].name for job in owners], horizon)
        rows = range(0, len(machines), 1 + len(machines) // _MOST_NAMED_ROWS)
        axes.set_yticks(rows, [label(machines[row].name) for row in rows])
        axes.set(xlim=(0, horizon * 1.005), ylim=(len(machines) - 0.4, -0.6), xlabel="time")
        axes.set_title(label(title, 110))
        axes.grid(axis="x")
        _add_legend(axes, instance, bool(changeovers), bool(breaks))


def _colour(job: int) -> tuple[float, float, float]:
    """Strong colours first, paled a little so that black labels can be read on all of them."""
    red, green, blue, _ = colormaps["tab20"](2 * job % 20 + job // 10 % 2)
    return 0.25 + 0.75 * red, 0.25 + 0.75 * green, 0.25 + 0.75 * blue


def _breaks(instance: Instance, horizon: float) -> Iterator[Span]:
    scale = instance.time_scale
    for row, machine in enumerate(instance.machines):
        spans = list(machine.breaks)
        if machine.available and machine.period:
            rests = range(machine.available, int(horizon * scale), machine.period)
            spans += [(start, start + machine.unavailable) for start in rests[:_MOST_BREAKS]]
        yield from ((row, a / scale, b / scale) for a, b in spans if a / scale < horizon)


def _add_bars(axes: Axes, spans: list[Span], **style: Any) -> None:
    corners = [
        [
            (start, row - _HALF_BAR),
            (end, row - _HALF_BAR),
            (end, row + _HALF_BAR),
            (start, row + _HALF_BAR),
        ]
        for row, start, end in spans
    ]
    axes.add_collection(PolyCollection(corners, **style), autolim=False)


def _add_labels(axes: Axes, blocks: list[Span], names: list[str], horizon: float) -> None:
    fitting = [
        ((start + end) / 2, row, label(name))
        for (row, start, end), name in zip(blocks, names, strict=True)
        if (end - start) / horizon * _CHARACTERS_ACROSS >= len(label(name)) + 0.3
    ]
    if len(fitting) <= _MOST_LABELS:
        for time, row, name in fitting:
            axes.text(time, row, name, ha="center", va="center", fontsize=7, in_layout=False)


def _add_legend(axes: Axes, instance: Instance, has_changeovers: bool, has_breaks: bool) -> None:
    entries = []
    if len(instance.jobs) <= _MOST_IN_LEGEND:
        entries = [
            (Patch(facecolor=_colour(number), edgecolor="#333333", linewidth=0.5), label(job.name))
            for number, job in enumerate(instance.jobs)
        ]
    entries += [(Patch(**_CHANGEOVER), "setup, removal")] * has_changeovers
    entries += [(Patch(**_BREAK), "break")] * has_breaks
    if entries and axes.figure is not None:
        handles, names = zip(*entries, strict=True)
        columns = max(1, min(len(entries), 150 // (max(map(len, names)) + 8)))
        axes.figure.legend(handles, names, loc="outside lower center", ncols=columns, fontsize=8)
