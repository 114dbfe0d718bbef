"""Quality over time, for the manual."""

import numpy as np

from evo.reports.comparisons import log_seconds
from evo.reports.style import chart

_COLOURS = {"ours": "#0072b2", "CP-SAT": "#d55e00"}
_SHOWN = ("10x10", "20x20", "50x50")


def draw_times(times, path):
    with chart(path, 5, 3) as axes:
        for side, colour in _COLOURS.items():
            reached = np.sort([each for each in times[side] if each < np.inf])
            axes.step(reached, np.arange(len(reached)) + 1, where="post", color=colour, label=side)
        axes.set(title="Open-shop makespan", ylabel="files at the reference value")
        _finish(axes)


def draw_traces(traces, path):
    with chart(path, 5, 3) as axes:
        for size, style in zip(_SHOWN, ("-", "--", ":"), strict=True):
            for found in [each for name, each in traces.items() if f"-{size}-" in name][:1]:
                for side, colour in _COLOURS.items():
                    seconds, values = np.array(found[side]).reshape(-1, 2).T
                    gaps = 100 * (values / found["bound"] - 1)
                    axes.step(
                        seconds, gaps, style, where="post", color=colour, label=f"{side}, {size}"
                    )
        axes.set(title="Open-shop total completion", ylabel="% above the bound", ylim=(0, 30))
        _finish(axes)


def _finish(axes):
    log_seconds(axes)
    axes.grid()
    axes.legend(fontsize=7)
