"""Finds the rules for calls among a run's settings, and checks that the run can keep them."""

from collections.abc import Iterable
from dataclasses import fields

from evo.cluster.reservations import check_reservation
from evo.core.calls import RULES, CallRules
from evo.core.part import Unsuitable
from evo.core.problem import Problem
from evo.core.protocols import Algorithm
from evo.core.settings import Settings
from evo.core.steady_state import SteadyState
from evo.errors import InputError

PREFIX = "calls."
_RESOURCES = "calls.resources"
_DEFAULTS = {PREFIX + each.name: each.default for each in fields(CallRules)}


def names_rule(key: str) -> bool:
    """Whether a key is a rule's name without the prefix, as an argument or a file has it."""
    return key.partition(".")[0] in RULES


def with_rules_prefixed(settings: Settings, keys: Iterable[str]) -> Settings:
    rules = set(filter(names_rule, keys))
    bare = {PREFIX + key: value for key, value in settings.items() if key in rules}
    return {key: value for key, value in settings.items() if key not in rules} | bare


def with_resources_gathered(settings: Settings) -> Settings:
    """Settings are flat, but a reservation is one value, whose names are the user's own."""
    start = f"{_RESOURCES}."
    amounts = {k.removeprefix(start): v for k, v in settings.items() if k.startswith(start)}
    others = {key: value for key, value in settings.items() if not key.startswith(start)}
    return others | ({_RESOURCES: amounts} if amounts else {})


def without_usual_rules(settings: Settings) -> Settings:
    """So a run that sets no rule stores what it did before there were any."""
    return {k: v for k, v in settings.items() if k not in _DEFAULTS or v != _DEFAULTS[k]}


def check_rules(rules: CallRules, executor: str | None, problem: Problem) -> None:
    if rules != CallRules() and not problem.takes_call_rules:
        [key, *_] = without_usual_rules({PREFIX + name: getattr(rules, name) for name in RULES})
        raise InputError(
            f"{key.removeprefix(PREFIX)!r} is for evo.minimize; leave it out for a shop"
        )
    if rules.rescore and problem.is_boxed:
        raise InputError("'rescore' is for evo.minimize; leave it out for a toolbox")
    if rules.rescore and (rules.rescore < 2 or rules.cache or problem.objective_count > 1):
        raise InputError("'rescore' needs two calls or more, one objective, and no 'cache'")
    if rules.resources is not None:
        check_reservation(rules.resources)
        if executor != "ray":
            raise InputError("'resources' need the executor 'ray'; leave one of the two out")


def require_steady_state(algorithm: Algorithm, name: object) -> None:
    try:
        if not isinstance(algorithm, SteadyState):
            raise Unsuitable("has no steady-state form")
        algorithm.check_steady_state()
    except Unsuitable as reason:
        raise Unsuitable(
            f"algorithm {name!r} {reason}, so it cannot be asynchronous; use one of the presets "
            "auto, l-shade, jde, de, ga, nsga2, gde3 and random as it stands"
        ) from None
