"""Lets a node that shares no files import the user's own modules, from their source."""

import os
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

# Modules that are not yet imported are sent as well, since a function may import them when called.
_MOST_SPARE_FILES, _LARGEST_SPARE_BYTES = 2000, 500_000


class Source(NamedTuple):
    # Where the driver has it. Tracebacks and `__file__` show this.
    path: str
    text: bytes
    is_package: bool
    # Whether it lies beside the script or a plug-in, and so hides an installed one of its name.
    is_beside: bool


def users_sources() -> dict[str, Source]:
    """By module: all that are imported and not installed, and those beside the user's script."""
    script = Path(getattr(sys.modules.get("__main__"), "__file__", None) or "")
    has_script = script.is_file() and not _is_installed(script)
    # A notebook imports from the working folder.
    is_interactive = not script.is_file() or {"", str(Path.cwd())} & set(sys.path)
    files, folders = {}, [script.resolve().parent] if has_script else []
    folders += [Path.cwd()] if is_interactive else []
    for name, module in list(sys.modules.items()):
        if name != "__main__" and is_users(module):
            files[name] = Path(str(module.__file__))
            folders += [files[name].parent] if "__evo_siblings__" in vars(module) else []
    folders = [folder for folder in dict.fromkeys(folders) if not _is_installed(folder)]
    for folder in folders:
        files = dict(islice(_modules_in(folder), _MOST_SPARE_FILES)) | files
    sources = {}
    for name, file in files.items():
        is_package = file.name == "__init__.py"
        root = file.parents[min(name.count(".") + is_package, len(file.parents) - 1)]
        with suppress(OSError):
            sources[name] = Source(str(file), file.read_bytes(), is_package, root in folders)
    return _with_namespace_packages(sources)


def is_users(module: object) -> bool:
    entries = getattr(module, "__dict__", {})
    file, package = Path(entries.get("__file__") or ""), str(entries.get("__name__")).split(".")[0]
    return file.suffix == ".py" and package != "evo" and not _is_installed(file)


def _is_installed(path: Path) -> bool:
    is_in_python = any(path.is_relative_to(sysconfig.get_path(k)) for k in ("stdlib", "scripts"))
    return is_in_python or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _modules_in(folder: Path, package: str = "") -> Iterator[tuple[str, Path]]:
    with suppress(OSError):
        for path in sorted(folder.iterdir(), key=lambda each: each.suffix != ".py"):
            if not path.stem.isidentifier() or path.stem in ("evo", "__main__"):
                continue
            if path.suffix == ".py" and path.stat().st_size <= _LARGEST_SPARE_BYTES:
                yield package[:-1] if path.stem == "__init__" else package + path.stem, path
            elif os.path.isfile(path / "__init__.py"):  # noqa: PTH113 - it never raises
                yield from _modules_in(path, f"{package}{path.name}.")


def _with_namespace_packages(sources: dict[str, Source]) -> dict[str, Source]:
    """A folder without `__init__.py` is a package too."""
    for name, source in list(sources.items()):
        folder = Path(source.path).parents[source.is_package]
        while (name := name.rpartition(".")[0]) and name not in sources:
            sources[name] = Source(str(folder / "__init__.py"), b"", True, False)
            folder = folder.parent
    return sources


class SourceFinder(MetaPathFinder):
    """Imports from the sources that a driver has sent."""

    def __init__(self, sources: dict[str, Source]) -> None:
        self._sources = sources

    def install(self) -> None:
        others = [each for each in sys.meta_path if not isinstance(each, SourceFinder)]
        others.insert(others.index(PathFinder), self)
        sys.meta_path[:] = others

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        source = self._sources.get(name)
        if source is None or (not source.is_beside and PathFinder.find_spec(name, path)):
            return None
        folders = [str(Path(source.path).parent)] if source.is_package else None
        loader = _Loader(source)
        return spec_from_file_location(
            name, source.path, loader=loader, submodule_search_locations=folders
        )


class _Loader(SourceLoader):
    def __init__(self, source: Source) -> None:
        self._source = source

    def get_filename(self, name: str) -> str:
        return self._source.path

    def get_data(self, path: str) -> bytes:
        return self._source.text if path == self._source.path else Path(path).read_bytes()
