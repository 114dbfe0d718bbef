"""The Gantt chart as a picture: a row for each machine and a colour for each job."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from evo.reports.style import STYLE, label
from evo.shop.charts.fonts import fonts_for
from evo.shop.charts.timeline import COLOURS, Bar, Span, Timeline
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Changes

Point = tuple[float, float]

# In inches: the width, the height without rows, the height of a row, and the greatest height.
_WIDTH, _FRAME, _ROW, _TALLEST = 12.0, 1.7, 0.36, 14.0
_DOTS_PER_INCH = 110
# As a share of a row's height.
_HALF_BAR = 0.38
# How many characters fit across the chart: on bars, in the title and in the legend.
_LABELS_ACROSS, _TITLE_ACROSS, _LEGEND_ACROSS = 175, 110, 150
# What a legend entry's colour and spacing take, in characters.
_LEGEND_KEY = 8
# Beyond these counts, the things named could no longer be told apart.
_MOST_LABELS, _MOST_OUTLINES, _MOST_IN_LEGEND, _MOST_NAMED_ROWS = 600, 3000, 30, 60
_OUTLINE, _LATE, _CHANGED, _NEW = "#333333", "#c1121f", "#1d3fbb", "#007a3d"


class _Shade(NamedTuple):
    """A kind of rectangle, with its top and bottom measured from the middle of its row."""

    name: str
    style: dict[str, Any]
    top: float = -_HALF_BAR
    bottom: float = _HALF_BAR


_BREAK = _Shade("break", {"facecolor": "#dedede", "zorder": 0.8}, -0.5, 0.5)
_CHANGEOVER = _Shade("changeover", {"facecolor": _OUTLINE}, -_HALF_BAR / 2, _HALF_BAR / 2)
_SETUP = _Shade("setup, removal", {"facecolor": "#ffffff80", "edgecolor": "#444", "hatch": "////"})
_PAUSE = _Shade("pause", {"facecolor": "#ffffffb8", "edgecolor": "#aaa", "hatch": "...."})
_LATE_JOB = _Shade("late job", {"facecolor": _LATE}, 0.8 * _HALF_BAR, 1.2 * _HALF_BAR)


def draw_gantt(
    instance: Instance,
    operations: Iterable[ScheduledOperation],
    title: str,
    path: Path,
    changes: Changes | None = None,
) -> None:
    with warnings.catch_warnings():
        # `fonts_for` has said it once, and Matplotlib would for each character.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = gantt_figure(instance, operations, title, changes)
        figure.savefig(path, format="png", dpi=_DOTS_PER_INCH)


def gantt_figure(
    instance: Instance,
    operations: Iterable[ScheduledOperation],
    title: str,
    changes: Changes | None = None,
) -> Figure:
    """A figure that pyplot knows nothing of."""
    timeline = Timeline(instance, operations, changes)
    names = [job.name for job in instance.jobs] + [each.name for each in instance.machines]
    with matplotlib.rc_context(STYLE | {"font.family": fonts_for([title, *map(label, names)])}):
        return _Chart(timeline).draw(title)


class _Chart:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.instance = timeline, timeline.instance
        height = min(_TALLEST, _FRAME + _ROW * len(self.instance.machines))
        self.figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        self.axes = self.figure.subplots()
        self.legend: list[tuple[Artist, str]] = []
        # Times on the axis are the shop's units, or Matplotlib's days if the shop has dates.
        self.origin, self.tick = 0.0, 1 / self.instance.time_scale
        if self.instance.start is not None:
            self.origin = float(dates.date2num(self.instance.start))  # type: ignore[no-untyped-call]
            self.tick = 7 / self.instance.clock.week

    def draw(self, title: str) -> Figure:
        timeline, bars = self.timeline, self.timeline.bars
        self._shade(_BREAK, enumerate(timeline.closed))
        self._add_operations()
        self._shade(_CHANGEOVER, ((bar.machine, bar.changeover_spans) for bar in bars))
        self._shade(_SETUP, ((bar.machine, bar.setup_and_removal) for bar in bars))
        self._shade(_PAUSE, ((bar.machine, bar.pauses) for bar in bars))
        late = (bar for bar in bars if timeline.is_late(bar.job))
        self._shade(_LATE_JOB, ((bar.machine, [(bar.start, bar.end)]) for bar in late))
        self._add_changes()
        self._add_labels()
        self._add_axes()
        self._add_legend()
        self.axes.set_title(label(title, _TITLE_ACROSS))
        return self.figure

    def _x(self, ticks: float) -> float:
        return self.origin + ticks * self.tick

    def _corners(self, row: int, span: Span, top: float, bottom: float) -> list[Point]:
        left, right = map(self._x, span)
        return [(left, row + top), (right, row + top), (right, row + bottom), (left, row + bottom)]

    def _shade(self, shade: _Shade, rows: Iterable[tuple[int, list[Span]]]) -> None:
        edges = shade.top, shade.bottom
        if boxes := [self._corners(row, span, *edges) for row, spans in rows for span in spans]:
            # Hatching one outline is many times quicker than hatching each rectangle.
            outline = Outline.make_compound_path_from_polys(np.array(boxes))
            patch = PathPatch(outline, linewidth=0, label=shade.name, **shade.style)
            self.legend.append((self.axes.add_artist(patch), shade.name))
            patch.set_in_layout(False)

    def _add_operations(self) -> None:
        bars = self.timeline.bars
        boxes = [self._corners(b.machine, (b.start, b.end), -_HALF_BAR, _HALF_BAR) for b in bars]
        operations = PolyCollection(
            boxes,
            facecolors=[_colour(bar.job) for bar in bars],
            edgecolor=_OUTLINE,
            linewidth=0.5 if len(bars) <= _MOST_OUTLINES else 0,
        )
        self.axes.add_collection(operations, autolim=False)

    def _add_changes(self) -> None:
        if self.timeline.now is None:
            return
        line = self.axes.axvline(self._x(self.timeline.now), color=_CHANGED, linestyle="--")
        self.legend.append((line, "now"))
        changed = [(bar, bar.change.kind) for bar in self.timeline.bars if bar.change]
        self._mark([bar for bar, kind in changed if kind != "new"], "moved", "v", _CHANGED)
        self._mark([bar for bar, kind in changed if kind == "new"], "new", "*", _NEW)

    def _mark(self, bars: Sequence[Bar], name: str, marker: str, colour: str) -> None:
        if bars:
            middles = [self._x((bar.start + bar.end) / 2) for bar in bars]
            tops = [bar.machine - _HALF_BAR for bar in bars]
            self.legend.append((self.axes.scatter(middles, tops, 22, colour, marker=marker), name))

    def _add_labels(self) -> None:
        names = [label(job.name) for job in self.instance.jobs]
        character = (self.timeline.end - self.timeline.start) / _LABELS_ACROSS
        bars = self.timeline.bars
        fitting = [bar for bar in bars if bar.end - bar.start > character * len(names[bar.job])]
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 7, "in_layout": False}
        for bar in fitting if len(fitting) <= _MOST_LABELS else ():
            self.axes.text(self._x((bar.start + bar.end) / 2), bar.machine, names[bar.job], **style)

    def _add_axes(self) -> None:
        axes, machines, timeline = self.axes, self.instance.machines, self.timeline
        rows = range(0, len(machines), 1 + len(machines) // _MOST_NAMED_ROWS)
        axes.set_yticks(rows, [label(machines[row].name) for row in rows])
        axes.set_ylim(len(machines) - 0.4, -0.6)
        margin = (timeline.end - timeline.start) / 200 or 1
        axes.set_xlim(self._x(timeline.start), self._x(timeline.end + margin))
        axes.grid(axis="x")
        if timeline.is_dated:
            with matplotlib.rc_context({"date.converter": "concise"}):
                # Matplotlib keeps dates without a zone as UTC, so this shows them unchanged.
                axes.xaxis_date("UTC")
        else:
            axes.set_xlabel(self.instance.unit or "time")

    def _add_legend(self) -> None:
        jobs = self.instance.jobs if len(self.instance.jobs) <= _MOST_IN_LEGEND else ()
        entries = [
            (Patch(facecolor=_colour(number), edgecolor=_OUTLINE, linewidth=0.5), label(job.name))
            for number, job in enumerate(jobs)
        ]
        if entries or self.legend:
            handles, names = zip(*entries, *self.legend, strict=True)
            columns = min(len(names), _LEGEND_ACROSS // (max(map(len, names)) + _LEGEND_KEY))
            self.figure.legend(
                handles, names, loc="outside lower center", ncols=columns, fontsize=8
            )


def _colour(job: int) -> str:
    return COLOURS[job % len(COLOURS)]
