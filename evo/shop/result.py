"""What a run returns, and its JSON form."""

import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import StrictFloat, StrictInt, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from evo.errors import InputError
from evo.files.documents import load_json
from evo.shop.model.schedule import ScheduledOperation

if TYPE_CHECKING:
    import pandas

FORMAT = 1
RESULT = "result.json"


@dataclass(frozen=True)
class Result:
    """A verified schedule, and how it was found."""

    instance: str
    objective: str
    value: int | float
    lower_bound: int | float
    status: Literal["optimal", "feasible"]
    stopped_by: str
    seed: int
    evaluations: int
    search_seconds: float
    seconds_to_best: float
    mlflow_run_id: str | None
    shop: str
    algorithm: str
    generations: int
    operations: tuple[ScheduledOperation, ...] = field(repr=False)
    # The seconds of search at which each new best value was found.
    trace: tuple[tuple[float, int | float], ...] = field(repr=False)

    @property
    def gap(self) -> float:
        """The share of the value that the lower bound leaves unexplained."""
        return (self.value - self.lower_bound) / self.value if self.value else 0.0

    def to_json(self) -> str:
        """JSON with a line for each operation."""
        entries = {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}
        lines = {key: json.dumps(value) for key, value in entries.items()}
        operations = ",\n".join(f"  {json.dumps(each._asdict())}" for each in self.operations)
        lines["operations"] = f"[\n{operations}\n ]"
        return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in lines.items()) + "\n}\n"

    def to_dataframe(self) -> "pandas.DataFrame":
        """The schedule, with columns job, machine, start and end."""
        import pandas

        return pandas.DataFrame(self.operations)


class _Operation(TypedDict):
    job: str
    machine: str
    start: StrictInt | StrictFloat
    end: StrictInt | StrictFloat


def read_schedule(path: Path) -> tuple[list[ScheduledOperation], dict[str, Any]]:
    """The operations in a result file or run folder, and the whole document."""
    path = path / RESULT if path.is_dir() else path
    document = load_json(path)
    if not isinstance(document, dict) or "operations" not in document:
        raise InputError(f"{path}: there is no 'operations' list; give the result.json of a run")
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: result format {document['format']!r} needs a newer evoshop")
    try:
        listed = TypeAdapter(list[_Operation]).validate_python(document["operations"])
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{step!r}]" for step in first["loc"][:2])
        raise InputError(f"{path}: operations{place}: {first['msg'].lower()}") from None
    return [ScheduledOperation(**operation) for operation in listed], document
