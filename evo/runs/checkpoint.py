"""Checkpoints: a zip of one JSON header and NumPy arrays, with checksums and without pickle."""

import json
import logging
import zipfile
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from evo.cluster.archipelago import Voyage
from evo.cluster.island import Island
from evo.cluster.migration import Migrant
from evo.core.settings import Settings
from evo.errors import InputError
from evo.kernels.arrays import Array
from evo.runs.plan import Plan, assemble
from evo.shop.formats.json_instance import from_json, to_json
from evo.shop.model.instance import Instance
from evo.shop.problem import Problem, Schedule
from evo.storage import replacing

log = logging.getLogger(__name__)

FORMAT = 1
LATEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"


@dataclass(frozen=True)
class Checkpoint:
    instance: Instance
    header: dict[str, Any]
    start_from: Schedule | None
    voyage: Voyage

    def plan(self, option_changes: Settings) -> Plan:
        header = self.header
        options = header["options"] | option_changes
        problem = Problem(self.instance, options["objective"])
        folder = Path(header["plugin_folder"])
        plan = assemble(problem, header["presets"], options, header["algorithms"], folder)
        if list(plan.plugin_digests) != header["plugin_digests"]:
            log.warning("A plug-in has changed since the checkpoint; its new code is used.")
        return plan.starting_from(self.start_from)


class CheckpointWriter:
    def __init__(self, folder: Path, plan: Plan, tracking: bool) -> None:
        self._folder = folder
        self._header = {
            "format": FORMAT,
            "presets": plan.presets,
            "options": plan.option_settings,
            "algorithms": plan.algorithm_settings,
            "plugin_folder": str(plan.plugin_folder) if plan.plugin_digests else ".",
            "plugin_digests": plan.plugin_digests,
            "tracking": tracking,
        }
        self._fixed = {"instance": _as_bytes(to_json(plan.mission.problem.instance))}
        if plan.mission.start_from is not None:
            self._fixed["start_from"] = plan.mission.start_from

    def save(self, voyage: Voyage) -> None:
        arrays: dict[str, Any] = dict(self._fixed)

        def set_aside(value: Any) -> Any:
            if isinstance(value, Island | Voyage):
                return {each.name: getattr(value, each.name) for each in fields(value)}
            if isinstance(value, np.generic):
                return value.item()
            if not isinstance(value, np.ndarray):
                return repr(value)
            name = f"array{len(arrays)}"
            arrays[name] = value
            return {"$array": name}

        header = _as_bytes(json.dumps({**self._header, "voyage": voyage}, default=set_aside))
        with replacing(self._folder / LATEST, backup=self._folder / PREVIOUS) as file:
            np.savez(file, allow_pickle=False, header=header, **arrays)


def load_checkpoint(folder: Path) -> Checkpoint:
    """The latest checkpoint that is whole."""
    present = [folder / name for name in (LATEST, PREVIOUS) if (folder / name).is_file()]
    if not present:
        raise InputError(f"{folder} holds no checkpoint; give the folder of an `evo solve` run")
    damaged = []
    for path in present:
        try:
            checkpoint = _read(path)
        except InputError:
            raise
        except Exception as error:
            damaged.append((path, error))
            continue
        for broken, cause in damaged:
            log.warning("%s is damaged (%s); going on from the one before.", broken, cause)
            # Otherwise the next save would make it the backup, in place of the good one.
            broken.replace(broken.with_suffix(".damaged"))
        return checkpoint
    raise InputError(
        f"{damaged[0][0]} is damaged ({damaged[0][1]}) and no earlier checkpoint is whole; "
        "start a new run, with --start-from if there is a result"
    )


def _read(path: Path) -> Checkpoint:
    with zipfile.ZipFile(path) as archive:
        if archive.testzip() is not None:
            raise ValueError("a checksum does not match")
    with np.load(path, allow_pickle=False) as arrays:
        header = json.loads(
            arrays["header"].tobytes(),
            object_hook=lambda entry: arrays[entry["$array"]] if "$array" in entry else entry,
        )
        if header["format"] != FORMAT:
            raise InputError(f"{path}: checkpoint format {header['format']} needs a newer evoshop")
        instance = from_json(arrays["instance"].tobytes().decode(), str(path))
        start_from = arrays.get("start_from")
    voyage = Voyage(**header.pop("voyage"))
    voyage.islands = [_island(entry) for entry in vars(voyage)["islands"]]
    voyage.trace = [(seconds, cost) for seconds, cost in voyage.trace]
    voyage.unfinished_best = voyage.unfinished_best and Migrant(*voyage.unfinished_best)
    return Checkpoint(instance, header, start_from, voyage)


def _island(entry: dict[str, Any]) -> Island:
    immigrants = tuple(Migrant(*migrant) for migrant in entry.pop("immigrants"))
    return Island(**entry, immigrants=immigrants)


def _as_bytes(text: str) -> Array:
    return np.frombuffer(text.encode(), np.uint8)
