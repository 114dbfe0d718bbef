"""Keeps results on disk as they come, so that an experiment resumes and is cheap to repeat."""

import hashlib
import json
import os
from importlib.metadata import version
from pathlib import Path

import evo
from evo.storage import append_line, lines_from

DEFAULT_FOLDER = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "evoshop-results")


class Store:
    """The results of one version of some code. When the code changes, they are measured anew."""

    def __init__(self, folder, name, source_folder):
        content = hashlib.sha256()
        for path in sorted(source_folder.rglob("*")):
            if path.suffix in (".py", ".toml"):
                content.update(path.read_bytes())
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / f"{name}-{content.hexdigest()[:12]}.jsonl"
        self._known = {line["key"]: line["result"] for line, _ in lines_from(self._path)}

    @classmethod
    def for_evoshop(cls, folder):
        return cls(folder, "evoshop", Path(evo.__file__).parent)

    @classmethod
    def for_peer(cls, folder):
        return cls(folder, f"cp-sat-{version('ortools')}", Path(__file__).parent / "peer")

    def get(self, key, measure):
        """The stored result for a key, or else what `measure()` returns."""
        key = json.dumps(key)
        if key not in self._known:
            self._known[key] = measure()
            append_line(self._path, {"key": key, "result": self._known[key]})
        return self._known[key]
