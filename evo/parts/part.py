"""A part is an immutable bundle of typed parameters with a method or two."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, dataclass_transform

from evo.errors import InputError
from evo.shop.problem import Problem


def parameter(
    default: Any, about: str, *, low: float | None = None, high: float | None = None
) -> Any:
    """Declare a parameter. Validation, `evo list`, sweeps and MLflow all read this.

    A parameter that holds another part has that part's name as its default. A default may also
    be a function of the problem and of the parameters declared before it.
    """
    return field(default=default, metadata={"about": about, "low": low, "high": high})


class Unsuitable(InputError):
    """A part cannot honour a feature of the problem. The message continues its name."""


@dataclass_transform(kw_only_default=True, frozen_default=True)
@dataclass(frozen=True, kw_only=True)
class Part:
    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)

    def check(self, problem: Problem) -> None:
        """Raise `Unsuitable` if this part cannot work on the problem. Runs before the search."""


def suits(part: Part, problem: Problem) -> bool:
    try:
        part.check(problem)
    except Unsuitable:
        return False
    return True


def nested_parts(part: Part) -> Iterator[Part]:
    """A part and all the parts within it."""
    yield part
    for value in vars(part).values():
        if isinstance(value, Part):
            yield from nested_parts(value)


def require_shop(problem: Problem, *kinds: str) -> None:
    if problem.instance.shop not in kinds:
        raise Unsuitable(
            f"needs shop {' or '.join(kinds)}, and this one is {problem.instance.shop}"
        )


def require_free_machine_orders(problem: Problem) -> None:
    require_shop(problem, "open", "job", "flow")


def require_makespan(problem: Problem) -> None:
    if not problem.shop.is_makespan:
        raise Unsuitable(f"minimises the makespan only, not {problem.objective.name}")


def require_plain(problem: Problem) -> None:
    if not problem.is_plain:
        raise Unsuitable("cannot honour breaks or transport")
