"""A user's toolbox with its statistics: the subject of this domain."""

import hashlib
import inspect
import json
import traceback
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any, ClassVar, NamedTuple

import numpy as np

from evo.core import user_code
from evo.core.user_code import SharedArguments, UserFunction
from evo.errors import InputError, PartFailure
from evo.toolboxes.generators import Generators
from evo.toolboxes.packing import foreign_class
from evo.toolboxes.reach import is_from_library, reachable
from evo.toolboxes.vocabulary import Vocabulary

_NEEDED = ("evaluate", "mate", "mutate", "select")


class Operators(NamedTuple):
    """What a run takes from a toolbox. Its `map` stays behind, since it may hold a pool."""

    evaluate: Callable[..., Any]
    mate: Callable[..., Any]
    mutate: Callable[..., Any]
    select: Callable[..., Any]
    clone: Callable[..., Any]
    population: Callable[..., Any] | None
    individual: Callable[..., Any] | None

    @classmethod
    def of(cls, toolbox: Any) -> "Operators":
        found: dict[str, Any] = {name: getattr(toolbox, name, None) for name in cls._fields}
        lacking = [name for name in _NEEDED if not callable(found[name])]
        if not (callable(found["population"]) or callable(found["individual"])):
            lacking.append("population or individual")
        if lacking:
            raise InputError(
                f"the toolbox has no {', '.join(lacking)}; give a deap.base.Toolbox in which "
                "each is registered"
            )
        return cls(**found | {"clone": found["clone"] or deepcopy})

    def new_individuals(self, count: int) -> list[Any]:
        """As many as asked for, unless `population` alone makes them and has a size of its own."""
        if self.population is not None and _accepts(self.population, n=count):
            return list(self.population(n=count))
        if self.population is not None and _accepts(self.population, count):
            return list(self.population(count))
        if self.population is not None:
            return list(self.population())
        assert self.individual is not None
        return [self.individual() for _ in range(count)]


class Source(NamedTuple):
    """A toolbox or its statistics, with the name by which a resumed run finds it again."""

    value: Any
    reference: str

    @classmethod
    def given(cls, value: Any, folder: Path = Path()) -> "Source":
        if isinstance(value, str) and ":" in value:
            return cls(user_code.load(value, folder), user_code.anchored(value, folder))
        # Like a lambda, it is remembered by this process alone.
        return cls(value, UserFunction.given(lambda: value).reference)

    @classmethod
    def found_again(cls, reference: str) -> "Source | None":
        if "#" not in reference.rpartition(":")[2]:
            return cls.given(reference)
        try:
            return cls(UserFunction.restored("", reference, None).call(), reference)
        except InputError:
            return None


@dataclass(frozen=True, eq=False)
class Program:
    domain: ClassVar[str] = "toolbox"

    name: str
    operators: Operators
    statistics: Any
    # What `evaluate` gets after the individual.
    args: SharedArguments
    # Of the toolbox, and of the statistics if there are any.
    references: tuple[str, ...]
    vocabulary: Vocabulary
    # These are read from one individual, which is made for the purpose.
    individual_class: type
    fitness_class: type
    weights: tuple[float, ...]
    size: int
    foreign_class: str | None
    # Hashes of the files that hold the user's functions, and of those with all that is registered.
    code_digest: str
    digest: str

    @property
    def objectives(self) -> int:
        return len(self.weights)

    @classmethod
    def given(
        cls, toolbox: Source, stats: Source | None, name: str | None = None, args: Any = None
    ) -> "Program":
        operators = Operators.of(toolbox.value)
        if stats is not None and not callable(getattr(stats.value, "compile", None)):
            raise InputError(
                f"stats must be a tools.Statistics or MultiStatistics, not {stats.value!r:.60}"
            )
        sample = _sample_from(operators)
        objects = reachable([sample, *operators])
        vocabulary = Vocabulary.of(objects)
        code = [o for o in objects if isinstance(o, FunctionType) and not is_from_library(o)]
        for function in code:
            user_code.name_for(function)  # Which marks its module to travel to the workers.
        files = sorted({user_code.source_digest(function) for function in code})
        shared = SharedArguments(() if args is None else args if type(args) is tuple else [args])
        weights = tuple(map(float, sample.fitness.weights))
        outline = [files, weights, _outline((*operators, *shared)), list(vocabulary.nodes)]
        evaluate = user_code.unwrapped(operators.evaluate)
        return cls(
            name=name or str(getattr(evaluate, "__name__", type(evaluate).__name__)),
            operators=operators,
            statistics=None if stats is None else stats.value,
            args=shared,
            references=(toolbox.reference, *([] if stats is None else [stats.reference])),
            vocabulary=vocabulary,
            individual_class=type(sample),
            fitness_class=type(sample.fitness),
            weights=weights,
            size=max(1, len(sample)) if hasattr(sample, "__len__") else 1,
            foreign_class=foreign_class(vocabulary, sample),
            code_digest=_hashed(files),
            digest=_hashed(outline),
        )


def _sample_from(operators: Operators) -> Any:
    try:
        with Generators.seeded(0):
            individuals = operators.new_individuals(1)
    except Exception:
        raise PartFailure(f"making an individual failed:\n{traceback.format_exc()}") from None
    fitness = getattr(next(iter(individuals), None), "fitness", None)
    if not (hasattr(fitness, "wvalues") and len(getattr(fitness, "weights", ()))):
        raise InputError(
            "the toolbox makes no individual with a `fitness` that has weights; create its class "
            'as in creator.create("Individual", list, fitness=creator.FitnessMin)'
        )
    return individuals[0]


def _accepts(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> bool:
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except (TypeError, ValueError):
        return False
    return True


def _outline(value: Any) -> Any:
    """What is registered, with its arguments, so that a campaign notices a change."""
    if isinstance(value, partial):
        return _outline([value.func, value.args, value.keywords])
    if isinstance(value, dict):
        return _outline(list(value.items()))
    if type(value) in (list, tuple):
        return [_outline(each) for each in value]
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return hashlib.sha256(value.tobytes()).hexdigest()
    if value is None or isinstance(value, int | float | str | np.generic):
        return repr(value)
    name = getattr(value, "__qualname__", type(value).__qualname__)
    return [name, user_code.bytecode_of(value) if not is_from_library(value) else []]


def _hashed(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
