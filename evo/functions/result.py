"""What `minimize` returns."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from evo.core.calls import table_of
from evo.core.result import NEWEST_FORMAT, UNSTORED, FrontMember, RunResult
from evo.functions.spaces import Space
from evo.kernels.arrays import Array

if TYPE_CHECKING:
    import pandas

_MOST_VARIABLES_SHOWN = 60


@dataclass(frozen=True)
class FrontPoint(FrontMember):
    solution: Array = field(compare=False, repr=False)
    space: Space | None = field(compare=False, repr=False)

    @cached_property
    def x(self) -> Any:
        return _point(self.solution, self.space)

    def document(self) -> dict[str, Any]:
        return super().document() | _entries_for(self.solution, self.space)

    def columns(self) -> dict[str, Any]:
        written = self.document()["x"]
        if isinstance(written, dict):
            return {
                name: str(v) if isinstance(v, list | dict) else v for name, v in written.items()
            }
        entries = written if isinstance(written, list) else [written]
        return {f"x{number}": each for number, each in enumerate(entries)}

    def __repr__(self) -> str:
        return f"FrontPoint(values={self.values!r}, x={self.x!r})"


@dataclass(frozen=True, kw_only=True)
class FunctionResult(RunResult):
    """The best point. If `status` is `infeasible`, it is the nearest to being feasible."""

    domain: ClassVar[str] = "function"

    x: Any = field(compare=False)
    # The sum of the amounts by which the constraints exceed 0 at x.
    violation: float = 0.0
    # That of `value`, where it is the mean of further calls at x.
    standard_error: float | None = field(default=None, metadata=UNSTORED)
    maximize: bool = field(default=False, repr=False, metadata=UNSTORED)
    # What the engine held for x, and the space, if it is known.
    solution: Array = field(compare=False, repr=False, metadata=UNSTORED)
    space: Space | None = field(compare=False, repr=False, metadata=UNSTORED)

    @classmethod
    def of(cls, solution: Array, space: Space | None, **entries: Any) -> Self:
        return cls(x=_point(solution, space), solution=solution, space=space, **entries)

    def at(self, solution: Array, mean: float, standard_error: float) -> Self:
        """This result with another point, whose value is an estimate."""
        x = _point(solution, self.space)
        return replace(self, x=x, solution=solution, value=mean, standard_error=standard_error)

    @property
    def calls(self) -> "pandas.DataFrame":
        """A row for each call, in the order in which they ended. Ask for it with `record=True`."""
        return table_of([call._replace(x=_point(call.x, self.space)) for call in self.call_log])

    def document(self) -> dict[str, Any]:
        newer: dict[str, Any] = {"maximize": True} if self.maximize else {}
        if self.space is not None and not self.space.is_plain:
            newer["space"] = self.space.description()
        if self.standard_error is not None:
            newer["standard_error"] = self.standard_error
        document = super().document() | _entries_for(self.solution, self.space) | newer
        return document | ({"format": NEWEST_FORMAT} if newer else {})

    def to_dataframe(self) -> "pandas.DataFrame":
        """The point, with a row for each variable; or the front, with one for each member."""
        import pandas

        if self.front:
            headings, rows = self.front_table()
            return pandas.DataFrame(rows, columns=headings).set_index("member")
        if isinstance(self.x, dict):
            return pandas.DataFrame({"x": pandas.Series(self.x, dtype=object)})
        return pandas.DataFrame({"x": self.x if isinstance(self.x, np.ndarray) else [self.x]})

    def summary(self) -> dict[str, str]:
        rows = super().summary()
        if self.violation:
            rows["value"] = f"none: x breaks the constraints by {self.violation:.6g}"
        if self.standard_error is not None:
            rows["value"] = (
                f"{self.value:.6g} ± {self.standard_error:.2g} (mean and standard error)"
            )
        return rows | {"x": _as_text(self.x)}

    def picture(self) -> str:
        from evo.reports.front import front_image
        from evo.reports.inline import convergence_image

        return front_image(self) if self.front else convergence_image(self)


def _point(solution: Array, space: Space | None) -> Any:
    return solution if space is None else space.point(solution)


def _entries_for(solution: Array, space: Space | None) -> dict[str, Any]:
    if space is None or space.is_plain:
        return {"x": solution.tolist()}
    return {"x": space.written(space.point(solution)), "genes": solution.tolist()}


def _as_text(x: Any) -> str:
    if isinstance(x, dict):
        return ", ".join(f"{name} = {_as_text(each)}" for name, each in x.items())
    if isinstance(x, np.ndarray):
        return np.array2string(x, 10**6, 6, separator=", ", threshold=_MOST_VARIABLES_SHOWN)
    return f"{x:.6g}" if isinstance(x, float) else repr(x)
