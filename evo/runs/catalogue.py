"""The built-in parts. Each folder of parts lists its own in a `parts.toml`."""

import tomllib
from pathlib import Path

from evo.core.problem import Problem, Unsuitable

KINDS = (
    "algorithm",
    "encoding",
    "constructor",
    "improver",
    "selection",
    "crossover",
    "mutation",
    "replacement",
)
_DOMAIN_PACKAGES = {"shop": "shops", "functions": "functions", "toolboxes": "evo.evolve"}
_PACKAGE = Path(__file__).parents[1]


def _read_tables() -> dict[str, dict[str, str]]:
    parts: dict[str, dict[str, str]] = {kind: {} for kind in KINDS}
    for file in sorted(_PACKAGE.rglob("parts.toml")):
        package = ".".join(file.parent.relative_to(_PACKAGE).parts)
        for kind, names in tomllib.loads(file.read_text("utf-8")).items():
            parts[kind] |= {name: f"{package}.{place}" for name, place in names.items()}
    return parts


# Kind, then name, then `module:object` under `evo`.
BUILT_IN = _read_tables()


def require_domain(kind: str, name: str, part_class: type, problem: Problem) -> None:
    """Refuse a part from one domain's package for another domain's problem."""
    root, package, *_ = [*part_class.__module__.split("."), ""]
    if root == "evo" and package in _DOMAIN_PACKAGES and package != problem.package:
        raise Unsuitable(f"{kind} {name!r} is only for {_DOMAIN_PACKAGES[package]}")
