"""The keys of a sweep file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from evo.campaigns.pruning import FIRST_TEST, Pruning
from evo.campaigns.setups import Count, Names, Setup
from evo.core.domain import Subject
from evo.core.settings import Settings, flatten
from evo.errors import InputError


class SweepFile(Setup):
    kind = "sweep"

    held_out: Names | None = None
    held_out_seeds: Count = 5
    trials: Count | None = None
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    prune: Literal[True, False, "race", "median"] = True
    algorithm: str | dict[str, Any] = "auto"
    space: Annotated[dict[str, Any], Field(min_length=1)]

    @property
    def defaults(self) -> Settings:
        if isinstance(self.algorithm, str):
            return {"preset": self.algorithm}
        return flatten(self.algorithm)

    @property
    def fresh_seeds(self) -> list[int]:
        """Those of the final check, which no trial has used."""
        first = max(self.seed_list) + 1
        return list(range(first, first + self.held_out_seeds))

    def pruning(self, instances: int) -> Pruning | None:
        """Unless the file names a rule, trials race if they have enough cells to gain by it."""
        if self.prune is True:
            return "race" if instances * len(self.seed_list) > FIRST_TEST else "median"
        return self.prune or None

    def split(self) -> tuple[list[Subject], list[Subject]]:
        """The instances to tune on and those to check on: every third, unless the file says."""
        subjects = self.subjects()
        if self.held_out is None:
            held_out = subjects[::-3][::-1]
            names = {each.name for each in held_out}
            return [each for each in subjects if each.name not in names] or subjects, held_out
        functions = subjects[len(subjects) - len(self.code_tables) :]
        held_out = [each for each in functions if each.name in self.held_out]
        names = {each.name for each in held_out}
        tuning = [each for each in subjects if each.name not in names]
        held_out += self.shops([pattern for pattern in self.held_out if pattern not in names])
        if not tuning:
            raise InputError("every function is held out; leave one to tune on")
        for each in held_out:
            if any(each.digest == other.digest for other in tuning):
                raise InputError(f"{each.name} is both tuned on and held out; list it once")
        return tuning, held_out
