"""A table as CSV or LaTeX, in which names stay text."""

import csv
import html
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from evo.files.cells import as_text

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the line break before.
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
    "\r": " ",
}
# More columns than this fit a printed page only in smaller type.
_MOST_COLUMNS_ON_PAPER = 12
# A longer table scrolls within the page.
_MOST_ROWS_ON_SCREEN = 60


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

    @property
    def is_wide(self) -> bool:
        return len(self.columns) > _MOST_COLUMNS_ON_PAPER

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _MOST_ROWS_ON_SCREEN

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def text(self) -> str:
        """In aligned columns, for a terminal."""
        lines = [[shown(cell) for cell in row] for row in (self.columns, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        layout = "  ".join(
            f"{{:{'<' if is_text else '>'}{width}}}"
            for is_text, width in zip(self.text_columns(), widths, strict=True)
        )
        return "\n".join(layout.format(*line).rstrip() for line in lines)

    def html(self) -> str:
        """For a notebook, which styles it."""
        sides = ["left" if is_text else "right" for is_text in self.text_columns()]

        def line(tag: str, row: Sequence[object]) -> str:
            cells = (
                f'<{tag} style="text-align:{side}">{html_text(shown(cell))}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        return f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table>"

    def csv(self) -> str:
        return "".join(map(csv_line, (self.columns, *self.rows)))

    def latex(self) -> str:
        """A `tabular` that needs the package booktabs."""
        header, *rows = (
            " & ".join(shown(cell).translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
            for row in (self.columns, *self.rows)
        )
        alignment = "".join("l" if is_text else "r" for is_text in self.text_columns())
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])

    def text_columns(self) -> list[bool]:
        return [any(isinstance(row[c], str) for row in self.rows) for c in range(len(self.columns))]


def shown(cell: object) -> str:
    """Numbers keep two decimals, or three digits where they are very small or very large."""
    if isinstance(cell, float):
        return f"{cell:.2f}" if cell == 0 or 1 <= abs(cell) < 1e12 else f"{cell:#.3g}"
    return "-" if cell is None else str(cell)


def html_text(text: str) -> str:
    """A notebook reads a formula between two dollar signs, unless elements part them."""
    return html.escape(text).replace("$", "<span>$</span>")


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return line.getvalue()
