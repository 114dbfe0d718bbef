"""A user's function with its space and constraints: the subject of this domain."""

import hashlib
import inspect
import json
import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from evo.core.user_code import SharedArguments, UserFunction, bytecode_of
from evo.errors import InputError
from evo.functions.space_forms import as_space
from evo.functions.spaces import Space

# That of the CEC competitions on constrained optimisation.
_USUAL_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Function:
    domain: ClassVar[str] = "function"

    name: str
    code: UserFunction
    space: Space
    # Each returns a number or several, which are at most 0 where the constraint is met.
    constraints: tuple[UserFunction, ...] = ()
    # Whether the function and the constraints take a 2-D array, with a point in each row.
    vectorized: bool = False
    objectives: int = 1
    # What the function gets after the point.
    args: SharedArguments = field(default=SharedArguments(), repr=False, compare=False)
    # So many of the last constraints are met only within `tolerance` of 0.
    equalities: int = 0
    tolerance: float = _USUAL_TOLERANCE
    maximize: bool = False

    @classmethod
    def given(
        cls,
        function: Any,
        space: Any,
        *,
        name: str | None = None,
        constraints: Any = (),
        vectorized: bool = False,
        objectives: int = 1,
        args: Any = (),
        equalities: Any = (),
        tolerance: float = _USUAL_TOLERANCE,
        maximize: bool = False,
        folder: Path = Path(),
    ) -> "Function":
        """Check a user's arguments. Functions may be named as `file.py:name`, from `folder`."""
        space = as_space(space)
        if not isinstance(tolerance, int | float) or not 0 <= tolerance < math.inf:
            raise InputError(f"tolerance = {tolerance!r} must be a number, 0 or more")
        if isinstance(objectives, bool) or not isinstance(objectives, int) or objectives < 1:
            raise InputError(f"objectives = {objectives!r} must be a whole number, 1 or more")
        code = UserFunction.given(function, folder)
        at_most, equal = (_given_functions(each, folder) for each in (constraints, equalities))
        return cls(
            name=name or code.name,
            code=code,
            space=space,
            constraints=at_most + equal,
            vectorized=bool(vectorized),
            objectives=objectives,
            args=shared(args),
            equalities=len(equal),
            tolerance=tolerance,
            maximize=bool(maximize),
        )

    @property
    def sign(self) -> int:
        """Turns a value into a cost, and back."""
        return -1 if self.maximize else 1

    def callables(self) -> list[Callable[[Any], Any]]:
        """The function and then the constraints, as functions of a solution alone.

        A constraint gets `args` only if it cannot do without further arguments.
        """
        constraints = [
            self._of_solution(g.call, () if _takes_point_alone(g.call) else self.args)
            for g in self.constraints
        ]
        plain = len(constraints) - self.equalities
        equalities = map(self._as_inequality, constraints[plain:])
        return [self._of_solution(self.code.call, self.args), *constraints[:plain], *equalities]

    def _of_solution(self, call: Callable[..., Any], args: tuple[Any, ...]) -> Callable[[Any], Any]:
        if self.space.is_plain:
            return (lambda x: call(x, *args)) if args else call
        point = self.space.points_for if self.vectorized else self.space.point_for
        return lambda genes: call(point(genes), *args)

    def _as_inequality(self, equality: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def excess(x: Any) -> Any:
            answer = np.asarray(equality(x))
            return answer if answer.dtype == np.bool_ else np.abs(answer) - self.tolerance

        return excess

    @property
    def code_digest(self) -> str:
        return "".join(each.digest for each in (self.code, *self.constraints))

    @cached_property
    def args_digest(self) -> str:
        return hashlib.sha256("".join(map(_hashed, self.args)).encode()).hexdigest()[:16]

    @cached_property
    def digest(self) -> str:
        codes = self.code, *self.constraints
        names = [each.name for each in codes]
        content = [names, self.code_digest, self.space.description(), self.objectives]
        content += filter(None, (bytecode_of(each.call) for each in codes))
        content += [self.args_digest] if self.args else []
        content += [self.equalities, self.tolerance] if self.equalities else []
        content += ["maximize"] if self.maximize else []
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def shared(args: Any) -> SharedArguments:
    """As in SciPy, anything but a tuple is a single argument."""
    return SharedArguments(args if isinstance(args, tuple) else () if args is None else (args,))


def _given_functions(given: Any, folder: Path) -> tuple[UserFunction, ...]:
    listed = given if isinstance(given, list | tuple) else [given]
    return tuple(UserFunction.given(each, folder) for each in listed if each is not None)


def _takes_point_alone(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:
        pass  # A built-in function may not tell its signature.
    return True


def _hashed(value: Any) -> str:
    """Large arrays are read where they lie. What cannot be pickled is known by its type alone."""
    digest = hashlib.sha256(type(value).__name__.encode())
    try:
        digest.update(pickle.dumps(value, 5, buffer_callback=lambda b: digest.update(b.raw())))
    except Exception:
        return type(value).__name__
    return digest.hexdigest()
