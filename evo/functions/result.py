"""What `minimize` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from evo.core.calls import table_of
from evo.core.result import FrontMember, RunResult
from evo.kernels.arrays import Array

if TYPE_CHECKING:
    import pandas

_MOST_VARIABLES_SHOWN = 60


@dataclass(frozen=True)
class FrontPoint(FrontMember):
    x: Array = field(compare=False)

    def document(self) -> dict[str, Any]:
        return super().document() | {"x": self.x.tolist()}

    def columns(self) -> dict[str, Any]:
        return {f"x{number}": each for number, each in enumerate(self.x.tolist())}


@dataclass(frozen=True, kw_only=True)
class FunctionResult(RunResult):
    """The best point. If `status` is `infeasible`, it is the nearest to being feasible."""

    domain: ClassVar[str] = "function"

    x: Array = field(compare=False)
    # The sum of the amounts by which the constraints exceed 0 at x.
    violation: float = 0.0

    @property
    def calls(self) -> "pandas.DataFrame":
        """A row for each call, in the order in which they ended. Ask for it with `record=True`."""
        return table_of(self.call_log)

    def document(self) -> dict[str, Any]:
        return super().document() | {"x": self.x.tolist()}

    def to_dataframe(self) -> "pandas.DataFrame":
        """The point, with a row for each variable; or the front, with one for each member."""
        import pandas

        if self.front:
            headings, rows = self.front_table()
            return pandas.DataFrame(rows, columns=headings).set_index("member")
        return pandas.DataFrame({"x": self.x})

    def summary(self) -> dict[str, str]:
        rows = super().summary()
        if self.violation:
            rows["value"] = f"none: x breaks the constraints by {self.violation:.6g}"
        shown = np.array2string(self.x, 10**6, 6, separator=", ", threshold=_MOST_VARIABLES_SHOWN)
        return rows | {"x": shown}

    def picture(self) -> str:
        from evo.reports.front import front_image
        from evo.reports.inline import convergence_image

        return front_image(self) if self.front else convergence_image(self)
