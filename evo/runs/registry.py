"""Finds a part by its name: built in, in DEAP, installed, or in a file of the user's."""

import hashlib
import importlib
import importlib.util
import inspect
import sys
import sysconfig
import traceback
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from evo.errors import InputError, PartFailure, unknown
from evo.operators.deap_bridge import deap_operators
from evo.runs.catalogue import BUILT_IN

ENTRY_POINT_GROUP = "evoshop.parts"
_SIBLINGS: set[str] = set()


def find(kind: str, name: str, folder: Path) -> Any:
    """The class or DEAP-style function that `name` stands for. Files are sought in `folder`."""
    if name in BUILT_IN[kind]:
        module, _, attribute = BUILT_IN[kind][name].partition(":")
        return getattr(importlib.import_module(f"evo.{module}"), attribute)
    if ":" in name:
        return _load(name, folder)
    if name in installed():
        return _load(installed()[name].value, None)
    in_deap = deap_operators(kind)
    short = name.removeprefix("deap.").removeprefix("tools.")
    if short in in_deap:
        return in_deap[short]
    raise unknown(kind, name, [*BUILT_IN[kind], *installed(), *(f"deap.{n}" for n in in_deap)])


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def name_for(target: Any) -> str:
    """The `module:object` name of a class or function that was given in place of a name."""
    module = sys.modules.get(target.__module__)
    if module is not None and target.__module__.partition(".")[0] not in ("evo", "__main__"):
        _send_with_work(module)
    return f"{target.__module__}:{target.__qualname__}"


def source_digest(target: Any) -> str:
    """A hash of a plug-in's code, so that an edit counts as a changed setting."""
    if target.__module__.partition(".")[0] in ("evo", "deap"):
        return ""
    module = sys.modules.get(target.__module__)
    files = [getattr(module, "__file__", None), *getattr(module, "__evo_siblings__", ())]
    digest = hashlib.sha256()
    for file in filter(None, files):
        digest.update(Path(file).read_bytes() if Path(file).is_file() else b"")
    return digest.hexdigest()[:16]


def anchored(name: str, folder: Path) -> str:
    """A part's name in a form that finds its file from any folder."""
    source, _, attribute = name.rpartition(":")
    path = _file_of(source, folder) if source else None
    return name if path is None else f"{path.resolve()}:{attribute}"


def _file_of(source: str, folder: Path) -> Path | None:
    file = source if source.endswith(".py") else source.replace(".", "/") + ".py"
    return next((place for place in (folder / file, Path.cwd() / file) if place.is_file()), None)


def _load(reference: str, folder: Path | None) -> Any:
    source, _, attribute = reference.rpartition(":")
    path = None if folder is None else _file_of(source, folder)
    try:
        if path is not None:
            target = _import_file(path.resolve(), _digest_of(path.resolve()))
        elif source.endswith(".py") or not _is_importable(source):
            raise InputError(
                f"cannot find {source!r} for the part {reference!r}; "
                "put the file beside the config, or install its package"
            )
        else:
            target = importlib.import_module(source)
            _send_with_work(target)
    except InputError:
        raise
    except Exception:
        raise PartFailure(f"loading {source} failed:\n{traceback.format_exc()}") from None
    for step in attribute.split("."):
        if not hasattr(target, step):
            public = [name for name in vars(target) if not name.startswith("_")]
            raise unknown(f"object in {source}", step, public)
        target = getattr(target, step)
    return target


def _is_importable(module: str) -> bool:
    try:
        return module in sys.modules or importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def _digest_of(path: Path) -> str:
    return hashlib.sha256(bytes(path) + path.read_bytes()).hexdigest()


@cache
def _import_file(path: Path, digest: str) -> ModuleType:
    """Import under a name of its own, since two folders may each hold a `parts.py`."""
    module = ModuleType(f"{path.stem}_{digest[:8]}")
    module.__file__ = str(path)
    # Forgotten first, so that a module which two files import counts as a sibling of both.
    while _SIBLINGS:
        sys.modules.pop(_SIBLINGS.pop(), None)
    before = set(sys.modules)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    finally:
        sys.path.remove(str(path.parent))
    siblings = []
    for name in sorted(set(sys.modules) - before):
        file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
        if file and Path(file).is_relative_to(path.parent) and _send_with_work(sys.modules[name]):
            siblings.append(file)
            _SIBLINGS.update({name} - {module.__name__})
    vars(module)["__evo_siblings__"] = siblings
    return module


def _send_with_work(module: ModuleType) -> bool:
    """Mark a module to travel to Ray's workers by value, unless it is installed."""
    if not getattr(module, "__file__", None) or module.__name__.partition(".")[0] == "evo":
        return False
    file = Path(inspect.getfile(module))
    if "site-packages" in file.parts or file.is_relative_to(sysconfig.get_path("stdlib")):
        return False
    vars(module)["__evo_plugin__"] = True
    return True
