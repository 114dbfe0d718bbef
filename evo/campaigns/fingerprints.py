"""A fingerprint names the cells of one algorithm on one instance, so that none runs twice.

It covers what the user stated and nothing that evoshop supplies. So a new parameter, another
default or a retuned preset runs no finished cell again, and any change by the user does.
"""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from evo.core.domain import Subject
from evo.core.settings import Settings

# What the functions below hash is a stored format: any change to it needs a new number, and a
# way to find the cells that have the old one.
SCHEMA = 2
# How a run is looked after does not change its result.
_CIRCUMSTANCES = ("checkpoint_seconds", "resource_timeout", "record", "calls.record")


def series_fingerprint(
    subject: Subject, algorithm: str, stated: Settings, code_digests: Iterable[str]
) -> str:
    """`code_digests` are those of the user's plug-ins, functions and objectives."""
    settings = {key: _plain(value) for key, value in stated.items() if key not in _CIRCUMSTANCES}
    if not settings.keys() & {"preset", "algorithm"}:
        settings["preset"] = "auto"
    return hashed(
        instance=subject.name,
        data=subject.digest,
        algorithm=algorithm,
        settings=settings,
        code=sorted(set(code_digests)),
    )


def study_fingerprint(
    defaults: list[str], seeds: list[int], space: dict[str, Any], code_digests: Iterable[str]
) -> str:
    """Names a sweep's trials. `defaults` are the fingerprints of the cells that they must beat."""
    return hashed(defaults=defaults, seeds=seeds, space=space, code=sorted(set(code_digests)))


def hashed(**content: object) -> str:
    text = json.dumps({"schema": SCHEMA, **content}, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    """10 and 10.0 state the same."""
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
