"""The convergence chart of one run."""

import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes

from evo.reports.style import COLOURS, GREY, chart, fit_scale, label, plain_labels

# Seconds of search, and a value.
Curve = Sequence[tuple[float, float]]

# Results give their times to a tenth of a millisecond.
_SHORTEST_SECONDS = 1e-4
# If the best was found within this share of the run, a linear axis would hide how.
_EARLY_SHARE = 0.05
_MOST_MARKERS = 30
_BEST, _MEAN = COLOURS[0], COLOURS[4]


def draw_convergence(
    best: Curve, means: Curve, bound: float | None, seconds: float, title: str, path: Path
) -> None:
    """`best` has each new best value, and `means` the population's mean now and then."""
    best, means = _drawable(best), _drawable(means)
    bound = bound if bound is not None and math.isfinite(bound) else None
    end = max(seconds, _SHORTEST_SECONDS, *(time for time, _ in best))
    with chart(path, 7.5, 4) as axes:
        axes.figure.suptitle(label(title, 80), x=0.01, ha="left", weight="bold")
        axes.set_title(summary(best, bound, end), fontsize=9, weight="normal", color=GREY)
        values = [value for _, value in (*best, *means)]
        fit_scale(axes, "y", values if bound is None else [*values, bound])
        if means:
            marker = "o" if len(means) == 1 else ""
            axes.plot(
                *zip(*means, strict=True), color=_MEAN, marker=marker, label="population mean"
            )
        if best:
            _draw_best(axes, best, end)
        if bound is not None:
            axes.axhline(bound, color=GREY, linestyle="--", label="lower bound")
        if best and best[-1][0] < _EARLY_SHARE * end:
            axes.set_xscale("log")
            plain_labels(axes.xaxis)
        else:
            axes.set_xlim(0, 1.03 * end)
        axes.set(xlabel="seconds of search", ylabel="value")
        axes.grid()
        if values or bound is not None:
            axes.legend()


def summary(best: Curve, bound: float | None, seconds: float) -> str:
    """What happened, in words, since a run that is solved at once has no curve to show it."""
    if not best:
        return f"No solution with a finite value was found in {_duration(seconds)}."
    (_, first), (found_at, last) = best[0], best[-1]
    if len(best) > 1:
        story = f"From {first:.8g} to {last:.8g} in {_duration(found_at)}"
    else:
        story = f"The first value recorded, {last:.8g}, came after {_duration(found_at)}"
    if bound is not None and last <= bound:
        return f"{story}. It meets the lower bound, so it is optimal."
    return f"{story}. Nothing better came in the run's {_duration(seconds)}."


def _draw_best(axes: Axes, best: Curve, end: float) -> None:
    times, values = zip(*best, (end, best[-1][1]), strict=True)
    marked = range(len(best)) if len(best) <= _MOST_MARKERS else [0, len(best) - 1]
    axes.step(
        times, values, "o-", where="post", markevery=list(marked), color=_BEST, lw=2, label="best"
    )


def _drawable(curve: Curve) -> Curve:
    return [(max(time, _SHORTEST_SECONDS), value) for time, value in curve if math.isfinite(value)]


def _duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.1 else f"{seconds:,.2f} s"
