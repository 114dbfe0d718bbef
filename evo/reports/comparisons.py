"""The charts of a campaign's or sweep's report."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.ticker import MaxNLocator

from evo.kernels.arrays import Floats
from evo.reports.style import COLOURS, GREY, VectorFigure, chart, fit_scale, label, plain_labels

MOST_CURVES = len(COLOURS)
_LONGEST_NAME = 56
# In inches: the width of the page, and the height of an axis and of one row of a chart.
_WIDTH, _MARGIN, _ROW = 8.0, 0.8, 0.3
# The height of a legend's row and the width of its characters, and what an entry's line adds.
_LEGEND_ROW, _LEGEND_CHARACTER, _LEGEND_LINE = 0.17, 0.062, 0.6


class BudgetAxis(NamedTuple):
    """What the runs spend, and the amounts at which curves are drawn."""

    label: str
    moments: Floats
    is_logarithmic: bool

    def apply_to(self, axes: Axes) -> None:
        axes.set_xlabel(self.label)
        if self.is_logarithmic:
            axes.set_xscale("log")
            plain_labels(axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))


class Progress(NamedTuple):
    """An algorithm on one instance: three rows of quartiles over the budget, and its results."""

    quartiles: Floats
    results: Floats


def quartiles(rows: Floats | Sequence[Floats]) -> Floats:
    """Values of real runs, since nothing lies halfway to an infinite one."""
    return np.asarray(np.quantile(rows, (0.25, 0.5, 0.75), axis=0, method="nearest"))


def convergence_bands(axis: BudgetAxis, deviations: Mapping[str, Floats]) -> VectorFigure:
    """Each algorithm has a row for each run and a column for each moment."""
    bands = [quartiles(rows) for rows in deviations.values()]
    with chart(
        figure := VectorFigure("convergence"), _WIDTH, 3.4 + _legend_height(deviations, _WIDTH)
    ) as axes:
        fit_scale(axes, "y", np.ravel(bands))
        _draw_bands(axes, axis, bands)
        axes.set(ylabel="deviation, %")
        _finish(axes, deviations)
    return figure


def on_instance(
    number: int, instance: str, measure: str, axis: BudgetAxis, progress: Mapping[str, Progress]
) -> VectorFigure:
    """Convergence, and beside it box plots of the results, in the same colours."""
    bands = [each.quartiles for each in progress.values()]
    results = [each.results[np.isfinite(each.results)] for each in progress.values()]
    height = 2.8 + _legend_height(progress, _WIDTH)
    with chart(figure := VectorFigure(f"instance-{number}"), _WIDTH, height) as whole:
        page = whole.figure
        whole.remove()
        axes, beside = page.subplots(1, 2, width_ratios=(5, 2))
        fit_scale(axes, "y", np.ravel(bands))
        _draw_bands(axes, axis, bands)
        axes.set(title=label(instance, _LONGEST_NAME), ylabel=measure)
        _finish(axes, progress)
        fit_scale(beside, "y", np.concatenate(results))
        _draw_boxes(beside, results, "vertical")
        beside.set(xticks=[], xlabel="at the end")
        beside.grid(axis="y")
    return figure


def runs_at_target(
    axis: BudgetAxis, spent: Mapping[str, Sequence[float]], target: str
) -> VectorFigure:
    """`spent` is what each run took to reach the target, and infinite if it never did."""
    with chart(
        figure := VectorFigure(f"target-{target}"),
        _WIDTH / 2,
        3 + _legend_height(spent, _WIDTH / 2),
    ) as axes:
        axes.set(title=f"Target: {target}", ylabel="runs, %")
        _draw_shares(axes, axis, spent)
    return figure


def targets_reached(axis: BudgetAxis, spent: Mapping[str, Sequence[float]]) -> VectorFigure:
    """`spent` has an entry for each run and each of its targets."""
    height = 3.2 + _legend_height(spent, _WIDTH)
    with chart(figure := VectorFigure("targets"), _WIDTH, height) as axes:
        axes.set(title="Share of targets reached", ylabel="targets, %")
        _draw_shares(axes, axis, spent)
    return figure


def box_plots(deviations: Mapping[str, Sequence[float]]) -> VectorFigure:
    height = _MARGIN + 1.3 * _ROW * len(deviations)
    with chart(figure := VectorFigure("boxes"), _WIDTH, height) as axes:
        fit_scale(axes, "x", np.concatenate(list(deviations.values())))
        _draw_boxes(axes, [np.array(each) for each in deviations.values()], "horizontal")
        _name_rows(axes, deviations, first=1)
        axes.set(xlabel="deviation, %")
        axes.grid(axis="x")
    return figure


def shares(importances: Mapping[str, float]) -> VectorFigure:
    height = _MARGIN + _ROW * len(importances)
    with chart(figure := VectorFigure("importance"), _WIDTH, height) as axes:
        percents = [100 * share for share in importances.values()]
        axes.barh(range(len(percents)), percents, color=COLOURS[0])
        _name_rows(axes, importances, first=0)
        axes.set(xlabel="importance, %")
    return figure


def trial_history(trials: Sequence[tuple[int, float, bool]]) -> VectorFigure:
    """Each trial's number, its score and whether it ran to its end."""
    numbers, scores, complete = map(np.array, zip(*trials, strict=True))
    with chart(figure := VectorFigure("trials"), _WIDTH, 3.6) as axes:
        axes.plot(numbers[complete], scores[complete], "o", color=COLOURS[0])
        axes.plot(numbers[~complete], scores[~complete], "x", color=COLOURS[-1])
        best = np.minimum.accumulate(scores[complete])
        axes.step(numbers[complete], best, where="post", color=COLOURS[1])
        axes.axhline(0, color=GREY, linestyle="--")
        axes.set(xlabel="trial", ylabel="score, %")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _finish(axes, ("complete", "ended early", "best so far", "defaults"))
    return figure


def log_seconds(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="seconds of search")
    plain_labels(axes.xaxis)


def _draw_bands(axes: Axes, axis: BudgetAxis, bands: Sequence[Floats]) -> None:
    axis.apply_to(axes)
    for each, colour in zip(bands, COLOURS, strict=False):
        low, middle, high = np.ma.masked_invalid(each)
        axes.fill_between(axis.moments, low, high, step="post", color=colour, alpha=0.18, lw=0)
        axes.step(axis.moments, middle, "o-", where="post", markevery=[-1], color=colour, lw=2)


def _draw_shares(axes: Axes, axis: BudgetAxis, spent: Mapping[str, Sequence[float]]) -> None:
    axis.apply_to(axes)
    for amounts, colour in zip(spent.values(), COLOURS, strict=False):
        reached = np.searchsorted(np.sort(amounts), axis.moments, side="right")
        axes.step(axis.moments, 100 * reached / len(amounts), where="post", color=colour)
    axes.set_ylim(-3, 103)
    _finish(axes, spent)


def _draw_boxes(
    axes: Axes, samples: list[Floats], orientation: Literal["horizontal", "vertical"]
) -> None:
    boxes = [boxplot_stats(each)[0] for each in samples]
    for box in boxes:
        box["fliers"] = np.unique(box["fliers"])
    drawn = axes.bxp(
        boxes,
        orientation=orientation,
        widths=0.6,
        patch_artist=True,
        medianprops={"color": "black", "linewidth": 1.5},
        flierprops={"markersize": 3, "markeredgecolor": GREY},
    )
    for place, box in enumerate(drawn["boxes"]):
        box.set_facecolor((COLOURS[min(place, len(COLOURS) - 1)], 0.45))


def _name_rows(axes: Axes, names: Iterable[str], first: int) -> None:
    labels = [label(name, _LONGEST_NAME) for name in names]
    axes.set_yticks(range(first, first + len(labels)), labels)
    axes.invert_yaxis()


def _finish(axes: Axes, names: Collection[str]) -> None:
    """The legend goes below the chart, where it hides no curve."""
    axes.grid()
    labels = [label(name, _LONGEST_NAME) for name in names]
    columns = _legend_columns(names, axes.figure.bbox.width / axes.figure.dpi)
    axes.figure.legend(
        axes.get_lines(), labels, loc="outside lower center", ncols=columns, fontsize=8
    )


def _legend_columns(names: Collection[str], width: float) -> int:
    longest = max(len(label(name, _LONGEST_NAME)) for name in names)
    return max(1, int(width / (_LEGEND_LINE + _LEGEND_CHARACTER * longest)))


def _legend_height(names: Collection[str], width: float) -> float:
    return _LEGEND_ROW * math.ceil(len(names) / _legend_columns(names, width))
