"""The chart of a Pareto front."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from evo.core.result import RunResult
from evo.kernels.arrays import Floats
from evo.reports.inline import inline_image
from evo.reports.style import COLOURS, GREY, chart, label

# More numbers than this would cover each other.
_MOST_NUMBERED = 20
_LONGEST_TITLE, _LONGEST_AXIS_LABEL = 80, 48


def draw_front(result: RunResult, path: Path) -> None:
    """Two objectives are the axes, and a third the colour. More get an upright axis each."""
    values = np.array([member.values for member in result.front], np.float64)
    names = [label(name, _LONGEST_AXIS_LABEL) for name in result.objectives]
    with chart(path, 7.5, 4.8) as axes:
        title = label(f"{result.instance}: Pareto front", _LONGEST_TITLE)
        axes.figure.suptitle(title, x=0.01, ha="left", weight="bold")
        axes.set_title(result.front_summary(), fontsize=9, weight="normal", color=GREY)
        if not np.isfinite(values).all():
            axes.set_axis_off()
        elif len(names) <= 3:
            _draw_points(axes, values, names)
        else:
            _draw_lines(axes, values, names)


def front_image(result: RunResult) -> str:
    """The chart as HTML, for a notebook."""
    return inline_image(lambda path: draw_front(result, path), "Pareto front")


def _draw_points(axes: Axes, values: Floats, names: list[str]) -> None:
    across, up, *third = values.T
    if third:
        points = axes.scatter(across, up, c=third[0], s=30, cmap="viridis")
        axes.figure.colorbar(points, label=names[2])
    else:
        axes.step(across, up, "o-", where="post", color=COLOURS[0], lw=0.8, markersize=4)
    count = len(values)
    numbers: dict[tuple[float, float], list[str]] = {}
    for row in range(count) if count <= _MOST_NUMBERED else np.unique(values.argmin(axis=0)):
        numbers.setdefault((across[row], up[row]), []).append(str(row + 1))
    for place, texts in numbers.items():
        axes.annotate(", ".join(texts), place, (4, 4), textcoords="offset points", color=GREY)
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.grid()


def _draw_lines(axes: Axes, values: Floats, names: list[str]) -> None:
    """Parallel coordinates: a line for each member, from each objective's least to its most."""
    least, most = values.min(axis=0), values.max(axis=0)
    shares = (values - least) / np.where(most > least, most - least, 1)
    axes.plot(shares.T, color=COLOURS[0], alpha=0.4, lw=0.8)
    ranges = zip(names, least, most, strict=True)
    axes.set_xticks(range(len(names)), [f"{label(n)}\n{a:.4g} to {b:.4g}" for n, a, b in ranges])
    axes.set_yticks([0, 1], ["least", "most"])
    axes.grid(axis="x")
