"""A domain is a kind of problem, with all that a run needs to know of it."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol

from evo.core.archive import Archive
from evo.core.part import AnyProblem
from evo.core.presets import descriptions_in
from evo.core.problem import Solution
from evo.core.result import RunResult
from evo.core.settings import Settings
from evo.core.stop import Budget


class Subject(Protocol):
    """What a user brings, such as a shop or a function. With an objective it makes a problem."""

    @property
    def name(self) -> str: ...

    @property
    def digest(self) -> str:
        """A hash of its content."""


class Domain(ABC, Generic[AnyProblem]):
    """Its parts are those listed in the `parts.toml` files of its package."""

    name: ClassVar[str]
    preset_folder: ClassVar[Path]

    @abstractmethod
    def subjects(self, stated: dict[str, Any], folder: Path) -> list[Subject]:
        """Those that a campaign file in `folder` states with these keys."""

    @abstractmethod
    def problem(self, subject: Any, objective: Any, folder: Path) -> AnyProblem:
        """`objective` is as the user gave it, or None. Their files are sought in `folder`."""

    def presets(self) -> dict[str, str]:
        """Each preset's name and what it is."""
        return descriptions_in(self.preset_folder)

    @abstractmethod
    def preset_settings(self, name: str, problem: AnyProblem, budget: Budget) -> Settings: ...

    @abstractmethod
    def describe(self, problem: AnyProblem) -> dict[str, Any]:
        """The problem's kind and size, as parameters for MLflow."""

    def code_digest(self, problem: AnyProblem) -> str:
        """A hash of the user's code in the problem, if there is any."""
        return ""

    def best_known(self, problem: AnyProblem) -> int | float | None:
        """The best value on record. It is for reports, and no search may read it."""
        return None

    @abstractmethod
    def starting_solution(self, problem: AnyProblem, given: Any) -> Solution:
        """A checked solution from what the user gave as `start_from`."""

    @abstractmethod
    def store(self, problem: AnyProblem) -> dict[str, Any]:
        """The subject and the objective as plain data, for a checkpoint."""

    @abstractmethod
    def restore(
        self, stored: dict[str, Any], function: Any, args: Any = None
    ) -> tuple[Any, AnyProblem]:
        """The subject and the problem again, with the user's function and its arguments."""

    @abstractmethod
    def result(self, problem: AnyProblem, archive: Archive, common: dict[str, Any]) -> RunResult:
        """The archive's solutions, verified. `common` holds the members of `RunResult`."""

    @abstractmethod
    def read_result(self, document: dict[str, Any], stored: dict[str, Any] | None) -> RunResult:
        """A result from its JSON, and from what `store` gave if that is at hand. Runs no code."""

    def draw_saved(self, subject: Any, result_file: Path, title: str, picture: Path) -> bool:
        """Draw the solution in a result's JSON as a PNG. Returns whether there is such a chart."""
        return False

    def write_tables(self, result: Any, folder: Path) -> list[str]:
        """Write the files that are quick and must not be lost, and return their names."""
        return []

    def draw(self, result: Any, folder: Path) -> list[str]:
        """Write the pictures of the solution, and return their names."""
        return []
