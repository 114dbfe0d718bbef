"""What every run returns, whatever its problem."""

import html
import json
import math
from collections import Counter
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from evo.core.calls import Call, counted_failures
from evo.kernels.arrays import Array

if TYPE_CHECKING:
    import pandas

RESULT = "result.json"
# The usual version of that file and the newest. A result is written in the first that can hold it.
FORMAT, NEWEST_FORMAT = 2, 3


class Generation(NamedTuple):
    """The statistics of a generation over all islands. `best` and `mean` are objective values.

    With several objectives they are hypervolumes: of the best island's front, and of a population.
    """

    generation: int
    evaluations: int
    best: float
    mean: float
    seconds: float


class Population(NamedTuple):
    """The members of all islands, in turn."""

    # A row for each member. A list of rows, if the islands' encodings differ in length or type.
    genomes: Array | list[Array]
    # With several objectives, a row for each member.
    values: Array


@dataclass(frozen=True)
class FrontMember:
    """One solution of a Pareto front. Each domain's subclass adds the solution itself."""

    # In the order of the result's `objectives`.
    values: tuple[int | float, ...]

    def document(self) -> dict[str, Any]:
        return {"values": self.values}

    def columns(self) -> dict[str, Any]:
        """What the front's table shows beside the values."""
        return {}


# Marks a member of a result that `document` does not copy into its JSON.
UNSTORED = {"stored": False}
_MOST_MEMBERS_SHOWN = 8


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """How a run went. Each domain's subclass adds the solution.

    With several objectives, `objective`, `value` and the solution are those of the front's first
    member, which is the best under the first objective. `trace` then follows the hypervolume.
    """

    domain: ClassVar[str]
    # Whether the population is arrays of numbers, which are saved beside the result.
    saves_population: ClassVar[bool] = True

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
    # Further columns of the history, each with a number for each of those generations.
    measures: dict[str, list[float]] = field(
        default_factory=dict, repr=False, compare=False, metadata=UNSTORED
    )
    population: Population | None = field(
        default=None, repr=False, compare=False, metadata=UNSTORED
    )
    # Empty unless the run followed each call of a function.
    call_log: tuple[Call, ...] = field(default=(), repr=False, compare=False, metadata=UNSTORED)
    # These four are empty or None unless the run had several objectives.
    objectives: tuple[str, ...] = field(default=(), metadata=UNSTORED)
    front: tuple[Any, ...] = field(default=(), repr=False, metadata=UNSTORED)
    reference: tuple[float, ...] | None = field(default=None, metadata=UNSTORED)
    hypervolume: float | None = field(default=None, metadata=UNSTORED)

    @property
    def score(self) -> int | float:
        """The figure by which runs are compared: a front's hypervolume, or else the value."""
        return self.value if self.hypervolume is None else self.hypervolume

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

        table = pandas.DataFrame(list(self.statistics), columns=Generation._fields)
        for name, numbers in self.measures.items():
            table[f"stats_{name}" if name in Generation._fields else name] = numbers
        return table

    def document(self) -> dict[str, Any]:
        """What `to_json` writes. A subclass turns its own members into plain data."""
        stored = (each.name for each in fields(self) if each.metadata.get("stored", True))
        entries = {name: getattr(self, name) for name in stored}
        if self.front:
            entries |= {
                "objectives": self.objectives,
                "reference": self.reference,
                "hypervolume": self.hypervolume,
                "front": [member.document() for member in self.front],
            }
        return {"format": FORMAT, "domain": self.domain, **entries}

    def front_table(self) -> tuple[list[str], list[list[Any]]]:
        """The headings, and a row for each member of the front. Members are numbered from 1."""
        rows = [[k, *m.values, *m.columns().values()] for k, m in enumerate(self.front, 1)]
        return ["member", *self.objectives, *(self.front[0].columns() if rows else ())], rows

    def front_summary(self) -> str:
        count = f"{len(self.front)} member{'s' * (len(self.front) > 1)}"
        if self.reference is None:
            return count
        return f"{count}, hypervolume {self.hypervolume:.8g} from {_in_brackets(self.reference)}"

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
        if self.front:
            rows |= {"front": self.front_summary(), "members": self._some_members()}
        rows["search"] = (
            f"{self.search_seconds:.2f} s, best after {self.seconds_to_best:.2f} s, "
            f"seed {self.seed}, stopped by: {self.stopped_by}"
        )
        if failures := counted_failures(Counter(call.outcome for call in self.call_log)):
            rows["calls"] = failures
        return rows

    def _some_members(self) -> str:
        """Evenly spaced members of the front, with the first and the last."""
        last, steps = len(self.front) - 1, _MOST_MEMBERS_SHOWN - 1
        rows = sorted({step * last // steps for step in range(steps + 1)})
        members = ", ".join(f"{row + 1}: {_in_brackets(self.front[row].values)}" for row in rows)
        return f"({', '.join(self.objectives)}) of {members}"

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
    if "front" in document:
        entries |= {
            "objectives": tuple(document["objectives"]),
            "reference": document["reference"] and tuple(document["reference"]),
            "hypervolume": _or_infinite(document["hypervolume"]),
        }
    return entries | {"trace": trace, "value": _or_infinite(entries["value"])}


def values_in(member: dict[str, Any]) -> tuple[int | float, ...]:
    """The values of a member of the front in a result's JSON."""
    return tuple(map(_or_infinite, member["values"]))


def _in_brackets(values: tuple[int | float, ...]) -> str:
    return f"({', '.join(format(each, '.15g' if each % 1 == 0 else '.6g') for each in values)})"


def _or_infinite(value: float | None) -> float:
    return math.inf if value is None else value


def _strict_json(value: Any) -> str:
    """JSON has no infinity, so null stands for a value that is not finite."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None))
