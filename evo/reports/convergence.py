"""The convergence plot of one run."""

from collections.abc import Sequence
from pathlib import Path

from evo.reports.style import chart, label

Curve = Sequence[tuple[float, float]]


def draw_convergence(
    best: Curve, means: Curve, bound: float, seconds: float, title: str, path: Path
) -> None:
    with chart(path, 7.5, 4) as axes:
        if means:
            axes.plot(*zip(*means, strict=True), color="#e69f00", label="population mean")
        if best:
            times, values = zip(*best, (seconds, best[-1][1]), strict=True)
            axes.step(times, values, where="post", color="#0072b2", linewidth=2, label="best")
            axes.plot(*best[-1], "o", color="#0072b2")
        axes.axhline(bound, color="#555555", linestyle="--", label="lower bound")
        axes.set(title=label(title, 80), xlabel="seconds of search", ylabel="value")
        axes.set_xlim(left=0)
        axes.ticklabel_format(useOffset=False)
        axes.grid()
        axes.legend()
