"""A user's function with its space and constraints: the subject of this domain."""

import hashlib
import inspect
import json
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from evo.core.user_code import SharedArguments, UserFunction, bytecode_of
from evo.errors import InputError
from evo.functions.spaces import Space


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
        folder: Path = Path(),
    ) -> "Function":
        """Check a user's arguments. Functions may be named as `file.py:name`, from `folder`."""
        if not isinstance(space, Space):
            raise InputError(
                f"the space must be evo.Reals, evo.Integers or evo.Permutations, not {space!r:.60}"
            )
        if isinstance(objectives, bool) or not isinstance(objectives, int) or objectives < 1:
            raise InputError(f"objectives = {objectives!r} must be a whole number, 1 or more")
        code = UserFunction.given(function, folder)
        listed = constraints if isinstance(constraints, list | tuple) else [constraints]
        limits = tuple(UserFunction.given(each, folder) for each in listed if each is not None)
        return cls(
            name or code.name, code, space, limits, bool(vectorized), objectives, shared(args)
        )

    def callables(self) -> list[Callable[[Any], Any]]:
        """The function and then the constraints, as functions of the point alone.

        A constraint gets `args` only if it cannot do without further arguments.
        """
        constraints = (each.call for each in self.constraints)
        if not self.args:
            return [self.code.call, *constraints]
        given = (g if _takes_point_alone(g) else self._with_args(g) for g in constraints)
        return [self._with_args(self.code.call), *given]

    def _with_args(self, function: Callable[..., Any]) -> Callable[[Any], Any]:
        args = self.args
        return lambda x: function(x, *args)

    @property
    def code_digest(self) -> str:
        return "".join(each.digest for each in (self.code, *self.constraints))

    @cached_property
    def digest(self) -> str:
        codes = self.code, *self.constraints
        names = [each.name for each in codes]
        content = [names, self.code_digest, self.space.description(), self.objectives]
        content += filter(None, (bytecode_of(each.call) for each in codes))
        content += map(_hashed, self.args)
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def shared(args: Any) -> SharedArguments:
    """As in SciPy, anything but a tuple is a single argument."""
    return SharedArguments(args if isinstance(args, tuple) else () if args is None else (args,))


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
