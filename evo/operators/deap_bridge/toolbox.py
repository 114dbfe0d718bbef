"""Which of DEAP's operators there are, what they take, and what each needs from its caller."""

import inspect
from collections.abc import Callable
from typing import Any

from evo.core.protocols import Genome
from evo.errors import InputError

Function = Callable[..., Any]

_PREFIXES = {"selection": "sel", "crossover": "cx", "mutation": "mut"}
_RENAMED = {"cxTwoPoints": "cxTwoPoint", "cxESTwoPoints": "cxESTwoPoint"}
_CHANGES_LENGTH = "cxMessyOnePoint"
# DEAP has no defaults for these, and a sweep over operators cannot supply them all.
_USUAL_ARGUMENTS = {
    "tournsize": 3,
    "indpb": 0.05,
    "alpha": 0.5,
    "eta": 20.0,
    "mu": 0.0,
    "sigma": 0.1,
    "c": 1.0,
    "epsilon": 0.0,
    "fitness_size": 3,
    "parsimony_size": 1.0,
    "fitness_first": True,
    # None is filled in from the problem at each call.
    "low": None,
    "up": None,
    "ref_points": None,
}
# These choose who survives, so they can pick an individual only once.
TRUNCATING = frozenset({"selBest", "selWorst", "selNSGA2", "selNSGA3", "selSPEA2"})
# These compare members by all their objectives, and so get a value for each.
BY_OBJECTIVES = frozenset(
    {"selNSGA2", "selNSGA3", "selSPEA2", "selTournamentDCD"}
    | {"selLexicase", "selEpsilonLexicase", "selAutomaticEpsilonLexicase"}
)
# These spin a wheel, so they need a positive fitness to maximise.
PROPORTIONAL = frozenset({"selRoulette", "selStochasticUniversalSampling"})
# These write whole numbers, which will do for a shop's keys but not for real variables.
FOR_WHOLE_NUMBERS = frozenset({"mutUniformInt", "mutFlipBit"})

_PERMUTATIONS: tuple[Genome, ...] = ("permutation",)
_VECTORS: tuple[Genome, ...] = ("integers", "keys", "ranks")
_KEYS: tuple[Genome, ...] = ("keys",)
# The genomes that each variation suits. Those not listed only reorder genes, and suit any.
GENOMES: dict[str, tuple[Genome, ...]] = {
    **dict.fromkeys(("cxOrdered", "cxPartialyMatched", "cxUniformPartialyMatched"), _PERMUTATIONS),
    **dict.fromkeys(("cxOnePoint", "cxTwoPoint", "cxUniform"), _VECTORS),
    **dict.fromkeys(("cxBlend", "cxSimulatedBinary", "cxSimulatedBinaryBounded"), _KEYS),
    **dict.fromkeys(("cxESBlend", "cxESTwoPoint", "mutESLogNormal"), _KEYS),
    **dict.fromkeys(("mutGaussian", "mutPolynomialBounded"), _KEYS),
    **dict.fromkeys(FOR_WHOLE_NUMBERS, _VECTORS),
}


def deap_operators(kind: str) -> dict[str, Function]:
    """The functions in `deap.tools` of one kind that can run here, by name."""
    if kind not in _PREFIXES:
        return {}
    from deap import tools

    return {
        name: function
        for name, function in inspect.getmembers(tools, inspect.isfunction)
        if name.startswith(_PREFIXES[kind]) and name not in (*_RENAMED, _CHANGES_LENGTH)
    }


def find_in_deap(kind: str, name: str) -> Function | None:
    name = name.removeprefix("deap.").removeprefix("tools.")
    if name == _CHANGES_LENGTH:
        raise InputError(f"{name} changes the length of a genome, which is fixed; use cxOnePoint")
    return deap_operators(kind).get(_RENAMED.get(name, name))


def name_in_deap(function: Function) -> str:
    """The name of one of DEAP's own functions, and nothing for a user's."""
    return function.__name__ if getattr(function, "__module__", "").startswith("deap.") else ""


def keyword_arguments(function: Function, kind: str) -> dict[str, Any]:
    """The arguments after the individuals, each with a default or `inspect.Parameter.empty`."""
    own = list(inspect.signature(function).parameters.values())[1 if kind == "mutation" else 2 :]
    arguments = {
        each.name: _USUAL_ARGUMENTS.get(each.name, each.empty)
        if each.default is each.empty
        else each.default
        for each in own
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }
    # The share of the population that gets to breed. The bridge takes this one itself.
    return arguments | {"share": 0.5} if name_in_deap(function) in TRUNCATING else arguments
