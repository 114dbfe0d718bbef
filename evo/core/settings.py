"""Settings are one flat mapping of dotted keys, such as `improver` and `improver.moves`."""

import tomllib
from collections.abc import Mapping
from typing import Any

from evo.errors import InputError

Settings = dict[str, Any]

_STOPS = ("time_limit", "generations", "evaluations", "target", "stagnation")


def flatten(nested: Mapping[str, Any], prefix: str = "") -> Settings:
    """Tables become dotted keys, and a table's `name` becomes the key's own value."""
    flat: Settings = {}
    for key, value in nested.items():
        key = prefix[:-1] if prefix and key == "name" else prefix + str(key)
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{key}.")
        else:
            flat[f"stop.{key}" if key in _STOPS else key] = value
    return flat


def overlay(base: Settings, changes: Settings) -> Settings:
    """`base` with `changes` on top. A part that is replaced takes its parameters with it."""
    replaced = tuple(f"{key}." for key in changes if key in base and base[key] != changes[key])
    return {key: value for key, value in base.items() if not key.startswith(replaced)} | changes


def parse_assignment(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` from the command line. A value that is not TOML is a plain string."""
    key, equals, value = (piece.strip() for piece in text.partition("="))
    if not equals or not key:
        raise InputError(f"--set {text!r} is not KEY=VALUE; for example, --set population=50")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value
