"""What `evolve` returns."""

import array
import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from deap import gp

from evo.core.boxes import plain_of
from evo.core.calls import table_of
from evo.core.result import FrontMember, RunResult
from evo.files.cells import as_text
from evo.toolboxes.packing import content_of

if TYPE_CHECKING:
    import pandas

_MOST_CHARACTERS_SHOWN = 600


def readable(value: Any) -> Any:
    """An individual without its class, as JSON can show it. A tree is its expression."""
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, gp.PrimitiveTree):
        return str(value)
    if isinstance(value, np.ndarray | np.generic | array.array):
        return readable(value.tolist())
    if isinstance(value, dict):
        return {str(key): readable(each) for key, each in value.items()}
    if isinstance(value, set | frozenset):
        return [readable(each) for each in sorted(value, key=lambda e: (len(repr(e)), repr(e)))]
    return [readable(each) for each in value] if isinstance(value, list | tuple) else repr(value)


@dataclass(frozen=True)
class FrontIndividual(FrontMember):
    x: Any = field(compare=False)

    def document(self) -> dict[str, Any]:
        return super().document() | {"x": readable(self.x)}

    def columns(self) -> dict[str, Any]:
        return {"x": as_text(str(readable(self.x)))}


@dataclass(frozen=True, kw_only=True)
class ToolboxResult(RunResult):
    """The best individual that was ever evaluated, and in `value` its first fitness value.

    A result that is loaded has no classes at hand, so its individuals are plain data.
    """

    domain: ClassVar[str] = "toolbox"
    saves_population: ClassVar[bool] = False

    x: Any = field(compare=False)
    # All of `x` as JSON, from which `start_from` makes it again.
    packed: str = field(repr=False, compare=False)

    @property
    def calls(self) -> "pandas.DataFrame":
        """A row for each call, in the order in which they ended. Ask for it with `record=True`."""
        return table_of([call._replace(x=content_of(plain_of(call.x))) for call in self.call_log])

    def document(self) -> dict[str, Any]:
        return super().document() | {"x": readable(self.x)}

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each member of the front, or one for the best individual."""
        import pandas

        if not self.front:
            return pandas.DataFrame({self.objective: [self.value], "x": [readable(self.x)]})
        rows = [[k, *member.values, readable(member.x)] for k, member in enumerate(self.front, 1)]
        return pandas.DataFrame(rows, columns=["member", *self.objectives, "x"]).set_index("member")

    def summary(self) -> dict[str, str]:
        shown = textwrap.shorten(str(readable(self.x)), _MOST_CHARACTERS_SHOWN, placeholder=" ...")
        return super().summary() | {"x": shown}

    def picture(self) -> str:
        from evo.reports.front import front_image
        from evo.reports.inline import convergence_image

        return front_image(self) if self.front else convergence_image(self)
