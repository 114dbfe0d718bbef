"""`campaign.json`: the cells that a campaign or sweep wants, and what its report must know."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from evo.errors import InputError
from evo.storage import write_text

FORMAT = 2
MANIFEST = "campaign.json"

Kind = Literal["campaign", "sweep"]


class DamagedManifest(InputError):
    """The file says nothing that the campaign's own file does not, so a run can replace it."""


@dataclass(frozen=True)
class Stops:
    """What ends the cells of a series."""

    time_limit: float | None = None
    generations: int | None = None
    evaluations: int | None = None
    target: float | None = None
    stagnation: int | None = None

    def __str__(self) -> str:
        wording = (
            (self.time_limit, "{:,g} s"),
            (self.generations, "{:,} generations"),
            (self.evaluations, "{:,} evaluations"),
            (self.target, "a value of {:.10g}"),
            (self.stagnation, "{:,} generations without progress"),
        )
        stops = [text.format(amount) for amount, text in wording if amount is not None]
        return " or ".join(stops) or "not recorded"

    @property
    def counts_generations(self) -> bool:
        """Whether a setting that does more work in a generation gets more work done."""
        return self.generations is not None or self.stagnation is not None


@dataclass(frozen=True)
class Series:
    """One algorithm on one instance: a cell for each seed."""

    instance: str
    algorithm: str
    fingerprint: str
    stops: Stops
    best_known: int | float | None = None
    # Whether a cell's value is the hypervolume of a front, for which higher is better.
    is_hypervolume: bool = False
    # The fingerprint under which the first release filed the cells that it finished.
    format_1_fingerprint: str | None = None
    # Whether it is the value of one objective, for which higher is better all the same.
    is_maximised: bool = False
    # Whether `best_known` is the optimum that the user stated for a function.
    has_optimum: bool = False

    @property
    def is_higher_better(self) -> bool:
        return self.is_hypervolume or self.is_maximised

    def key(self, seed: int) -> str:
        return f"{self.fingerprint}-{seed}"

    def keys(self, seed: int) -> list[str]:
        """The keys under which the ledger may hold a cell, the older first."""
        older = [f"{self.format_1_fingerprint}-{seed}"] if self.format_1_fingerprint else []
        return [*older, self.key(seed)]


@dataclass(frozen=True)
class Manifest:
    kind: Kind
    name: str
    objective: str
    seeds: list[int]
    series: list[Series]
    # For a sweep, the fingerprint of the trials that count.
    study: str = ""
    # For a sweep, the sentences that say how its trials were run.
    method: str = ""
    warnings: list[str] = field(default_factory=list)
    format: int = FORMAT

    def save(self, folder: Path) -> None:
        write_text(folder / MANIFEST, json.dumps(asdict(self)))

    @classmethod
    def load(cls, folder: Path) -> "Manifest":
        path = folder / MANIFEST
        if not path.is_file():
            raise InputError(f"{folder} holds no campaign or sweep; give the folder that one wrote")
        try:
            document = json.loads(path.read_bytes())
            if document["format"] == 1:
                for series in document["series"]:
                    series["stops"] = {key: series[key] for key in ("time_limit", "generations")}
            if document["format"] <= FORMAT:
                return TypeAdapter(cls).validate_python(document)
            raise InputError(f"{path} has format {document['format']}, and needs a newer evoshop")
        except InputError:
            raise
        except (ValidationError, ValueError, LookupError, TypeError):
            raise DamagedManifest(
                f"{path} is damaged; run the campaign or sweep again, which writes it anew and "
                "repeats no cell"
            ) from None
