"""The charts of a campaign's or sweep's report, each as the bytes of a PNG file."""

import io
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from evo.kernels.arrays import Floats
from evo.reports.style import chart, label

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")


def convergence_bands(moments: Floats, deviations: Mapping[str, Floats]) -> bytes:
    """Each algorithm has a row for each run and a column for each moment."""
    with chart(picture := io.BytesIO(), 9, 4) as axes:
        for rows, colour in zip(deviations.values(), _COLOURS, strict=False):
            ranked = np.where(np.isnan(rows), np.inf, rows)
            quartiles = np.quantile(ranked, (0.25, 0.5, 0.75), axis=0, method="nearest")
            low, middle, high = np.ma.masked_invalid(quartiles)
            axes.fill_between(moments, low, high, color=colour, alpha=0.18, linewidth=0)
            axes.plot(moments, middle, color=colour, linewidth=2)
        axes.set(ylabel="deviation, %")
        log_seconds(axes)
        _finish(axes, deviations)
    return picture.getvalue()


def time_to_target(seconds: Mapping[str, Sequence[float]], longest: float, title: str) -> bytes:
    """A run that never reached its target has an infinite time."""
    with chart(picture := io.BytesIO(), 4.6, 3.4) as axes:
        start = longest / 1000
        for times, colour in zip(seconds.values(), _COLOURS, strict=False):
            reached = np.clip(sorted(filter(np.isfinite, times)), start, longest)
            percent = 100 * np.arange(len(reached) + 1) / len(times)
            axes.step(
                [start, *reached, longest], [*percent, percent[-1]], where="post", color=colour
            )
        axes.set(ylim=(-3, 103), title=title, ylabel="runs, %")
        log_seconds(axes)
        _finish(axes, seconds)
    return picture.getvalue()


def shares(importances: Mapping[str, float]) -> bytes:
    with chart(picture := io.BytesIO(), 7, 0.9 + 0.3 * len(importances)) as axes:
        places = range(len(importances))
        axes.barh(places, [100 * share for share in importances.values()], color=_COLOURS[0])
        axes.set_yticks(places, [label(name, 40) for name in importances])
        axes.invert_yaxis()
        axes.set(xlabel="importance, %")
    return picture.getvalue()


def trial_history(trials: Sequence[tuple[int, float, bool]]) -> bytes:
    """Each trial's number, its score and whether it ran to its end."""
    numbers, scores, complete = map(np.array, zip(*trials, strict=True))
    with chart(picture := io.BytesIO(), 9, 3.2) as axes:
        axes.plot(numbers[complete], scores[complete], "o", color=_COLOURS[0])
        axes.plot(numbers[~complete], scores[~complete], "x", color=_COLOURS[-1])
        best = np.minimum.accumulate(scores[complete])
        axes.step(numbers[complete], best, where="post", color=_COLOURS[1])
        axes.axhline(0, color="#555555", linestyle="--")
        axes.set(xlabel="trial", ylabel="score, %")
        _finish(axes, ("complete", "pruned", "best so far", "defaults"))
    return picture.getvalue()


def log_seconds(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="seconds of search")
    # The usual labels are formulas, which these charts do not parse.
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _finish(axes: Axes, names: Iterable[str]) -> None:
    axes.grid()
    axes.legend(axes.get_lines(), [label(name, 44) for name in names], fontsize=8)
