"""Finds an instance: a file, a built-in name or a generated one."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from evo.errors import InputError, unknown
from evo.shop.benchmarks.families import FAMILIES, generate
from evo.shop.benchmarks.taillard import NAMES, taillard_instance
from evo.shop.formats.reading import read_file
from evo.shop.model.instance import Instance

GENERATED_NAME = re.compile(r"([a-z]+)-(\d{1,9})x(\d{1,9})-(\d{1,9})")


def read(
    source: str | os.PathLike[str], *, shop: str | None = None, index: int | None = None
) -> Instance:
    """Read a file in any known layout, or make an instance from its name.

    Names are Taillard's, such as `tai-os-10x10-1`, or FAMILY-JOBSxMACHINES-SEED for the families
    of `evo generate`. `shop` overrides the kind of shop, and `index` (from 1) picks from a file
    of several.
    """
    name = os.fspath(source)
    if os.path.exists(name) or not is_built_in(name):  # noqa: PTH110
        if name.startswith("tai-") and not os.path.exists(name) and "." not in name:  # noqa: PTH110
            raise unknown("instance", name, NAMES)
        return read_file(Path(name), shop=shop, index=index)
    if index not in (None, 1):
        raise InputError(f"{name} is one instance, so it has no index {index}; leave that out")
    if match := GENERATED_NAME.fullmatch(name):
        instance = generate(match[1], int(match[2]), int(match[3]), int(match[4]))
    else:
        instance = taillard_instance(name)
    return replace(instance, shop=cast(Any, shop)) if shop else instance


def is_built_in(name: str) -> bool:
    match = GENERATED_NAME.fullmatch(name)
    return name in NAMES or bool(match and match[1] in FAMILIES)
