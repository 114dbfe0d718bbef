"""Quality over time, for the manual."""

import numpy as np

from evo.reports.comparisons import log_seconds
from evo.reports.style import chart

_SIDES = (("ours", "#0072b2"), ("CP-SAT", "#d55e00"))
# A logarithmic axis has no place for a time of 0, which CP-SAT's hint has.
_SOONEST = 0.001


def draw_times(ours, theirs, path):
    with chart(path, 5, 3) as axes:
        for (side, colour), times in zip(_SIDES, (ours, theirs), strict=True):
            reached = np.sort([max(_SOONEST, each) for each in times if each < np.inf])
            axes.step(reached, np.arange(len(reached)) + 1, where="post", color=colour, label=side)
        axes.set(title="Open-shop makespan", ylabel="files at the reference value")
        _finish(axes)


def draw_traces(runs_by_size, path):
    with chart(path, 5, 3) as axes:
        for (size, runs), style in zip(runs_by_size.items(), ("-", "--", ":"), strict=True):
            for (side, colour), run in zip(_SIDES, runs, strict=True):
                seconds, values = np.array([*run["trace"], (run["search_seconds"], run["value"])]).T
                gaps = 100 * (values / runs[0]["lower_bound"] - 1)
                line = {"where": "post", "color": colour, "label": f"{side}, {size}"}
                axes.step(np.maximum(_SOONEST, seconds), gaps, style, **line)
        axes.set(title="Open-shop total completion", ylabel="% above the bound", ylim=(0, 20))
        _finish(axes)


def _finish(axes):
    log_seconds(axes)
    axes.grid()
    axes.legend(fontsize=7)
