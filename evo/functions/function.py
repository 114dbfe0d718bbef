"""A user's function with its space and constraints: the subject of this domain."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from evo.core.user_code import UserFunction, bytecode_of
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
        return cls(name or code.name, code, space, limits, bool(vectorized), objectives)

    @property
    def code_digest(self) -> str:
        return "".join(each.digest for each in (self.code, *self.constraints))

    @property
    def digest(self) -> str:
        codes = self.code, *self.constraints
        names = [each.name for each in codes]
        content = [names, self.code_digest, self.space.description(), self.objectives]
        content += filter(None, (bytecode_of(each.call) for each in codes))
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
