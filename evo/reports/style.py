"""What all charts share. They draw on figures of their own, away from pyplot's global state."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from numpy.typing import ArrayLike

STYLE: Any = {
    # Names are the user's text, and a dollar sign in one must not start a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    # Text stays text in vector figures, and journals refuse the default kind of font in a PDF.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
}
# Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
GREY = "#555555"

_LONGEST_LABEL = 28
_DOTS_PER_INCH = 110
# Values that span more than this factor get a logarithmic axis.
_WIDEST_LINEAR_RANGE = 1000
_MOST_TICKS = 8


@dataclass
class VectorFigure:
    """A chart as SVG, for the page, and as PDF, for a paper."""

    name: str
    files: dict[str, bytes] = field(default_factory=dict)


@contextmanager
def chart(target: Path | io.BytesIO | VectorFigure, width: float, height: float) -> Iterator[Axes]:
    """Axes that are saved when the context ends: as a PNG, unless the target is a vector figure."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure.subplots()
        if not isinstance(target, VectorFigure):
            figure.savefig(target, format="png", dpi=_DOTS_PER_INCH)
            return
        for suffix in ("svg", "pdf"):
            figure.savefig(content := io.BytesIO(), format=suffix)
            target.files[suffix] = content.getvalue()
            # Finding the layout takes longer than drawing, so it is found once.
            figure.set_layout_engine(None)


def label(text: str, longest: int = _LONGEST_LABEL) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def fit_scale(axes: Axes, which: Literal["x", "y"], values: ArrayLike) -> None:
    """Make an axis logarithmic if the values fall through many orders of magnitude.

    Where they reach or pass 0, the axis is linear around 0 and logarithmic beyond.
    """
    finite = np.asarray(values, float)[np.isfinite(values)]
    if not (finite > 0).any():
        return
    lowest = finite.min()
    smallest = abs(lowest) or finite[finite > 0].min()
    if finite.max() < _WIDEST_LINEAR_RANGE * smallest:
        return
    set_scale = axes.set_xscale if which == "x" else axes.set_yscale
    if lowest > 0:
        set_scale("log")
    else:
        decades = np.log10(finite.max()) - np.log10(smallest)
        # The linear part gets a tenth of the axis, so that the label of 0 has room.
        threshold = 10 ** np.floor(np.log10(smallest))
        set_scale("symlog", linthresh=threshold, linscale=max(1.0, decades / 10))
        axes.locator_params(which, numticks=_MOST_TICKS)
    plain_labels(axes.xaxis if which == "x" else axes.yaxis)


def plain_labels(axis: Axis) -> None:
    """A logarithmic axis is labelled with formulas, which these charts do not parse."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
