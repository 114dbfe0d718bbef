"""The built-in parts. Each folder of parts lists its own in a `parts.toml`."""

import tomllib
from pathlib import Path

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
