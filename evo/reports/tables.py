"""A table as CSV or LaTeX, in which names stay text."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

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
    if isinstance(cell, float):
        return f"{cell:.2g}" if 0 < abs(cell) < 0.1 else f"{cell:.2f}"
    return "-" if cell is None else str(cell)


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return line.getvalue()
