"""The critical-difference diagram (Demšar, Statistical Comparisons of Classifiers, 2006)."""

from collections.abc import Mapping, Sequence

from matplotlib.ticker import MaxNLocator

from evo.reports.style import COLOURS, GREY, VectorFigure, chart, label

# Heights count in rows of this many inches, downward from the axis of ranks.
_ROW_INCHES = 0.26
_BAR_SPACING = 0.5
_LONGEST_NAME = 60
# The figure is as wide as its axis and the names on both sides, in inches.
_AXIS_INCHES, _CHARACTER_INCHES = 5.5, 0.065


def critical_difference_diagram(
    mean_ranks: Mapping[str, float], groups: Sequence[Sequence[str]], critical_difference: float
) -> VectorFigure:
    """Algorithms hang from an axis at their mean ranks, best first, and a bar joins each group."""
    last = max(len(mean_ranks), *mean_ranks.values())
    left_side = (len(mean_ranks) + 1) // 2
    first_row = 1 + _BAR_SPACING * len(groups)
    rows = first_row + left_side + 1
    longest = max(len(label(name, _LONGEST_NAME)) for name in mean_ranks)
    width = _AXIS_INCHES + 2 * _CHARACTER_INCHES * longest
    with chart(figure := VectorFigure("ranks"), width, 0.7 + _ROW_INCHES * rows) as axes:
        for place, (name, rank) in enumerate(mean_ranks.items()):
            is_left = place < left_side
            row = first_row + (place if is_left else len(mean_ranks) - 1 - place)
            edge = 1 if is_left else last
            axes.plot([rank, rank, edge], [0, row, row], color=GREY, lw=1, clip_on=False)
            axes.plot(rank, 0, "o", color=COLOURS[0], markersize=4, clip_on=False, zorder=3)
            axes.annotate(
                f"{label(name, _LONGEST_NAME)} ({rank:.2f})",
                (edge, row),
                (-6 if is_left else 6, 0),
                textcoords="offset points",
                ha="right" if is_left else "left",
                va="center",
            )
        for number, group in enumerate(groups, 1):
            ends = [mean_ranks[group[0]], mean_ranks[group[-1]]]
            axes.plot(ends, [number * _BAR_SPACING] * 2, "o-k", lw=4, markersize=3, clip_on=False)
        ruler = rows - 0.6
        axes.plot([1, min(last, 1 + critical_difference)], [ruler] * 2, "|-", color=COLOURS[1])
        text = f"critical difference {critical_difference:.2f}"
        axes.text(1, ruler + 0.2, text, va="top", color=COLOURS[1])
        axes.set(xlim=(1, last), ylim=(rows + 0.4, 0), yticks=[], xlabel="mean rank")
        axes.xaxis.set(ticks_position="top", label_position="top")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
    return figure
