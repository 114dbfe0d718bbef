"""Finds a user's classes and functions by name, and prepares them to travel to Ray's workers."""

import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
import sysconfig
import traceback
from collections import OrderedDict
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from evo.errors import InputError, PartFailure, unknown

# The modules that the latest plug-in file imported from its own folder.
_SIBLINGS: set[str] = set()
# A lambda has no name to find it by, so this process remembers the latest few for `resume`.
_UNNAMED: OrderedDict[str, Callable[..., Any]] = OrderedDict()
_MOST_UNNAMED = 64


class SharedArguments(tuple[Any, ...]):
    """Further arguments of a function. The workers of a node share their large arrays."""


class UserFunction(NamedTuple):
    call: Callable[..., Any]
    # What results show.
    name: str
    # What a checkpoint holds in place of the function itself.
    reference: str
    digest: str

    @classmethod
    def given(cls, function: Any, folder: Path = Path()) -> "UserFunction":
        """From a function, or from a name such as `file.py:name`."""
        if isinstance(function, str) and ":" in function:
            target = _UNNAMED.get(function) or load(function, folder)
            if not callable(target):
                raise InputError(f"{function!r} is no function; name one as file.py:name")
            digest = source_digest(target)
            return cls(target, function.partition("#")[0], anchored(function, folder), digest)
        if not callable(function):
            raise InputError(f"{function!r:.80} is no function; give one, or name it as file.py:f")
        inner = unwrapped(function)
        name = reference = name_for(inner)
        if not _is_found_again(name, function):
            reference = f"{name}#{os.urandom(8).hex()}"
            _UNNAMED[reference] = function
            while len(_UNNAMED) > _MOST_UNNAMED:
                _UNNAMED.popitem(last=False)
        short = getattr(inner, "__name__", type(inner).__name__)
        return cls(function, short, reference, source_digest(inner))

    @classmethod
    def restored(cls, name: str, reference: str, replacement: Any) -> "UserFunction":
        """The function of a checkpoint, which holds no code. `replacement` takes its place."""
        if replacement is not None:
            return cls.given(replacement)._replace(name=name)
        source, _, attribute = reference.rpartition(":")
        is_in_script = source == "__main__" and not hasattr(sys.modules[source], attribute)
        if reference not in _UNNAMED and ("#" in attribute or is_in_script):
            raise InputError(
                f"a checkpoint holds no code, and the function {name} is in no file that can be "
                "imported; pass it again, as in evo.resume(folder, function=f)"
            )
        return cls.given(reference)._replace(name=name, reference=reference)


def _is_found_again(name: str, function: Any) -> bool:
    module, _, attribute = name.partition(":")
    return getattr(sys.modules.get(module), attribute, None) is function


def unwrapped(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    return function


def name_for(target: Any) -> str:
    """The `module:object` name of a class or function that was given in place of a name."""
    named = target if hasattr(target, "__qualname__") else type(target)
    package = _package_of(named)
    module = sys.modules.get(getattr(named, "__module__", ""))
    if module is not None and package not in ("evo", "__main__"):
        _send_with_work(module)
    return f"{getattr(named, '__module__', '')}:{named.__qualname__}"


def source_digest(target: Any) -> str:
    """A hash of a plug-in's code, so that an edit counts as a changed setting."""
    target = unwrapped(target)
    if _package_of(target) in ("evo", "deap"):
        return ""
    module = sys.modules.get(getattr(target, "__module__", ""))
    files = [getattr(module, "__file__", None), *getattr(module, "__evo_siblings__", ())]
    digest = hashlib.sha256()
    for file in filter(None, files):
        digest.update(Path(file).read_bytes() if Path(file).is_file() else b"")
    return digest.hexdigest()[:16]


def bytecode_of(function: Any) -> list[Any]:
    """What tells one version from another, of a notebook's function, which is in no file."""

    def outline(code: CodeType) -> list[Any]:
        constants = (outline(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts)
        return [code.co_code.hex(), code.co_names, *constants]

    function = unwrapped(function)
    module = sys.modules.get(getattr(function, "__module__", ""))
    is_in_file = Path(getattr(module, "__file__", None) or "").is_file()
    return [] if is_in_file or not hasattr(function, "__code__") else outline(function.__code__)


def _package_of(target: Any) -> str:
    return (getattr(target, "__module__", None) or "").partition(".")[0]


def anchored(name: str, folder: Path) -> str:
    """A part's name in a form that finds its file from any folder."""
    source, _, attribute = name.rpartition(":")
    path = _file_of(source, folder) if source else None
    return name if path is None else f"{path.resolve()}:{attribute}"


def _file_of(source: str, folder: Path) -> Path | None:
    file = source if source.endswith(".py") else source.replace(".", "/") + ".py"
    return next((place for place in (folder / file, Path.cwd() / file) if place.is_file()), None)


def load(reference: str, folder: Path | None) -> Any:
    """What `file.py:name` or `module:name` stands for. Without a folder, no file is sought."""
    source, _, attribute = reference.rpartition(":")
    path = None if folder is None else _file_of(source, folder)
    try:
        if path is not None:
            target = _import_file(path.resolve(), _digest_of(path.resolve()))
        elif source.endswith(".py") or not _is_importable(source):
            raise InputError(
                f"cannot find {source!r} for {reference!r}; "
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
