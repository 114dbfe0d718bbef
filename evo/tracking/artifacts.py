"""Sends a run's files to the store. One that is refused holds up nothing, and is noted."""

import shutil
from pathlib import Path
from typing import Any

from evo.tracking.failures import reason
from evo.tracking.journal import Receipt


class Artifacts:
    """`local_root` is the experiment's folder of artifacts, if that is on this machine."""

    def __init__(self, folder: Path, client: Any, uri: str, local_root: Path | None) -> None:
        self._folder = folder
        self._client = client
        self._uri = uri
        self._local_root = local_root

    def send(self, name: str, run_id: str, receipt: Receipt) -> None:
        file = self._folder / name
        receipt.refused_files.pop(name, None)
        # A journal is a user's file, and must not be able to publish files outside its folder.
        if not file.is_file() or not file.resolve().is_relative_to(self._folder):
            return
        try:
            if self._local_root is None:
                self._client.log_artifact(run_id, str(file))
            else:
                target = self._local_root / run_id / "artifacts"
                target.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, target / file.name)
        except Exception as error:
            receipt.refused_files[name], receipt.refusal = run_id, reason(error, self._uri)
