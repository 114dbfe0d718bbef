"""What every run returns, whatever its problem."""

import html
import json
import math
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from evo.kernels.arrays import Array

if TYPE_CHECKING:
    import pandas

RESULT = "result.json"
# The newest version of that file. A result that version 1 can hold is still written as such.
FORMAT = 2


class Generation(NamedTuple):
    """The statistics of a generation over all islands. `best` and `mean` are objective values."""

    generation: int
    evaluations: int
    best: float
    mean: float
    seconds: float


class Population(NamedTuple):
    """The members of all islands, in turn."""

    # A row for each member. A list of rows, if the islands' encodings differ in length or type.
    genomes: Array | list[Array]
    values: Array


# Marks a member of a result that its JSON does not hold.
UNSTORED = {"stored": False}


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """How a run went. Each domain's subclass adds the solution."""

    domain: ClassVar[str]

    instance: str
    objective: str
    value: int | float
    # None where no bound is known.
    lower_bound: int | float | None
    status: str
    stopped_by: str
    seed: int
    evaluations: int
    search_seconds: float
    seconds_to_best: float
    mlflow_run_id: str | None
    algorithm: str
    generations: int
    # The seconds of search at which each new best value was found.
    trace: tuple[tuple[float, int | float], ...] = field(repr=False)
    statistics: tuple[Generation, ...] = field(
        default=(), repr=False, compare=False, metadata=UNSTORED
    )
    population: Population | None = field(
        default=None, repr=False, compare=False, metadata=UNSTORED
    )

    @property
    def gap(self) -> float | None:
        """The share of the value that the lower bound leaves unexplained."""
        if self.lower_bound is None:
            return None
        return (self.value - self.lower_bound) / abs(self.value) if self.value else 0.0

    @property
    def history(self) -> "pandas.DataFrame":
        """A row for each generation; for a long run, for evenly spaced ones and the last."""
        import pandas

        return pandas.DataFrame(list(self.statistics), columns=Generation._fields)

    def document(self) -> dict[str, Any]:
        """What `to_json` writes. A subclass turns its own members into plain data."""
        stored = (each.name for each in fields(self) if each.metadata.get("stored", True))
        entries = {name: getattr(self, name) for name in stored}
        return {"format": FORMAT, "domain": self.domain, **entries}

    def to_json(self) -> str:
        """JSON with a line for each entry, and for each record in a list of records."""
        lines = []
        for key, value in self.document().items():
            text = _strict_json(value)
            if isinstance(value, list) and value and isinstance(value[0], dict):
                text = "[\n" + ",\n".join(f"  {_strict_json(each)}" for each in value) + "\n ]"
            lines.append(f' "{key}": {text}')
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def summary(self) -> dict[str, str]:
        """The lines that the terminal and a notebook show, each under a short heading."""
        rows = {
            "instance": self.instance,
            "value": f"{self.value:.15g} ({self.objective}, {self.status})",
        }
        if self.lower_bound is not None:
            rows |= {"bound": f"{self.lower_bound:.15g}", "gap": f"{self.gap:.2%}"}
        rows["search"] = (
            f"{self.search_seconds:.2f} s, best after {self.seconds_to_best:.2f} s, "
            f"seed {self.seed}, stopped by: {self.stopped_by}"
        )
        return rows

    def picture(self) -> str:
        """HTML that a notebook shows below the summary."""
        return ""

    def _repr_html_(self) -> str:
        effort = (
            f"{self.algorithm}: {self.generations:,} generations, {self.evaluations:,} evaluations"
        )
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align:left">{html.escape(text)}</td></tr>'
            for name, text in (self.summary() | {"algorithm": effort}).items()
        )
        return f"<table>{rows}</table>{self.picture()}"


def common_entries(document: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `RunResult` from a result's JSON."""
    names = (each.name for each in fields(RunResult) if each.metadata.get("stored", True))
    entries = {name: document[name] for name in names}
    trace = tuple((seconds, _or_infinite(value)) for seconds, value in entries["trace"])
    return entries | {"trace": trace, "value": _or_infinite(entries["value"])}


def _or_infinite(value: float | None) -> float:
    return math.inf if value is None else value


def _strict_json(value: Any) -> str:
    """JSON has no infinity, so null stands for a value that is not finite."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None))
