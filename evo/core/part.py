"""A part is an immutable bundle of typed parameters with a method or two."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, dataclass_transform

from typing_extensions import TypeVar

from evo.core.problem import Problem, Role
from evo.core.problem import Unsuitable as Unsuitable

# The kind of problem that a part is written for.
AnyProblem = TypeVar("AnyProblem", bound=Problem, default=Any)


def parameter(
    default: Any, about: str, *, low: float | None = None, high: float | None = None
) -> Any:
    """Declare a parameter. Validation, `evo list`, sweeps and MLflow all read this.

    A parameter that holds another part has that part's name as its default. A default may also
    be a function of the problem and of the parameters declared before it.
    """
    return field(default=default, metadata={"about": about, "low": low, "high": high})


def usual(role: Role) -> Any:
    """The default of a parameter that holds whichever part the problem has for a role."""
    return lambda problem, _: problem.usual_part(role)


class _Everything(Container[str]):
    def __contains__(self, feature: object) -> bool:
        return True


# For a part that leaves all that a solution means to the problem and to other parts.
ANY_FEATURE: Container[str] = _Everything()


@dataclass_transform(kw_only_default=True, frozen_default=True)
@dataclass(frozen=True, kw_only=True)
class Part(Generic[AnyProblem]):
    kind: ClassVar[str]
    # The features of a problem that the part honours, beyond those that every part must.
    features: ClassVar[Container[str]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(frozen=True, kw_only=True)(cls)

    def check(self, problem: AnyProblem) -> None:
        """Raise `Unsuitable` if this part cannot work on the problem. Runs before the search."""


def require_suitable(part: Part, problem: Problem) -> None:
    """Refuse a problem with a feature that the part does not list, or that fails its `check`."""
    problem.require_support(part)
    part.check(problem)


def suits(part: Part, problem: Problem) -> bool:
    try:
        require_suitable(part, problem)
    except Unsuitable:
        return False
    return True


def nested_parts(part: Part) -> Iterator[Part]:
    """A part and all the parts within it."""
    yield part
    for value in vars(part).values():
        if isinstance(value, Part):
            yield from nested_parts(value)
