"""A checkpoint file is a zip of one JSON header and NumPy arrays, with checksums and no pickle."""

import io
import json
import logging
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from evo.cluster.run_state import RunState
from evo.core.boxes import Unstorable, boxes_from, boxes_record, is_boxed
from evo.core.problem import Problem
from evo.core.settings import Settings
from evo.errors import InputError, PartFailure
from evo.runs.checkpoints import upgrades
from evo.runs.checkpoints.schema import FORMAT, Record, state_from, state_record
from evo.runs.domains import domain_named
from evo.runs.plan import Plan, Recipe, assemble
from evo.storage import replacing

log = logging.getLogger(__name__)

LATEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"
_ENTRIES = ("domain", "problem", "presets", "options", "algorithms", "start_from", "state")


@dataclass(frozen=True)
class Checkpoint:
    record: Record

    def plan(self, option_changes: Settings, function: Any = None, args: Any = None) -> Plan:
        """Make the run's parts again, which imports the user's files that they are in."""
        record = self.record
        domain = domain_named(record["domain"])
        subject, problem = domain.restore(record["problem"], function, args)
        options, folder = record["options"] | option_changes, Path(record["plugin_folder"])
        recipe = Recipe(record["presets"], options, record["algorithms"], folder)
        plan = assemble(subject, problem, recipe)
        if list(plan.plugin_digests) != record["plugin_digests"]:
            log.warning("Your code has changed since the checkpoint; the new code is used.")
        return plan.starting_from(record["start_from"])

    def state(self, problem: Problem) -> RunState:
        return state_from(self.record["state"], problem)


class CheckpointWriter:
    def __init__(self, folder: Path, plan: Plan, tracking: bool) -> None:
        self._folder, self._fixed = folder, _plan_record(plan, tracking)
        self._is_off = False
        if (reason := plan.problem.why_unstorable()) is not None:
            self._turn_off(f"This run has no checkpoint, and cannot be resumed: {reason}.")

    def save(self, state: RunState) -> None:
        if self._is_off:
            return
        try:
            with replacing(self._folder / LATEST, backup=self._folder / PREVIOUS) as file:
                _write(self._fixed | {"state": state_record(state)}, file)
        except Unstorable:
            self._turn_off("This run gets no further checkpoint: a solution is no plain data.")

    def _turn_off(self, warning: str) -> None:
        self._is_off = True
        log.warning("%s", warning)


def _plan_record(plan: Plan, tracking: bool) -> Record:
    return {
        "format": FORMAT,
        "domain": plan.domain.name,
        "problem": plan.domain.store(plan.problem),
        "presets": plan.presets,
        "options": plan.option_settings,
        "algorithms": plan.algorithm_settings,
        "plugin_folder": str(plan.plugin_folder) if plan.plugin_digests else ".",
        "plugin_digests": plan.plugin_digests,
        "tracking": tracking,
        "start_from": plan.model.start_from,
    }


def write_checkpoint(path: Path, plan: Plan, state: RunState, further: Record) -> None:
    """A checkpoint under a name of the user's, with further entries."""
    with replacing(path) as file:
        _write(_plan_record(plan, False) | {"state": state_record(state)} | further, file)


def read_checkpoint(path: Path) -> Checkpoint:
    try:
        return Checkpoint(_read(path, str(path)))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot read {path} ({error}); give a file that `save` wrote") from None


def state_to_bytes(state: RunState) -> bytes:
    """A checkpoint of the state alone, for a caller that has the plan, as a campaign does."""
    file = io.BytesIO()
    _write({"format": FORMAT, "state": state_record(state)}, file)
    return file.getvalue()


def state_from_bytes(content: bytes, problem: Problem) -> RunState | None:
    """None if the bytes are damaged."""
    try:
        return state_from(_read(io.BytesIO(content), "the checkpoint")["state"], problem)
    except InputError:
        raise
    except Exception:
        return None


def load_checkpoint(folder: Path, *, set_damaged_aside: bool = True) -> Checkpoint:
    """The latest checkpoint that is whole."""
    present = [folder / name for name in (LATEST, PREVIOUS) if (folder / name).is_file()]
    if not present:
        raise InputError(f"{folder} holds no checkpoint; give the folder of an `evo solve` run")
    damaged = []
    for path in present:
        try:
            record = _read(path, str(path))
            if missing := [name for name in _ENTRIES if name not in record]:
                raise ValueError(f"it has no {missing[0]}")
        except InputError:
            raise
        except Exception as error:
            damaged.append((path, error))
            continue
        for broken, cause in damaged if set_damaged_aside else ():
            log.warning("%s is damaged (%s); going on from the one before.", broken, cause)
            # Otherwise the next save would make it the backup, in place of the good one.
            broken.replace(broken.with_suffix(".damaged"))
        return Checkpoint(record)
    raise InputError(
        f"{damaged[0][0]} is damaged ({damaged[0][1]}) and no earlier checkpoint is whole; "
        "start a new run, with --start-from if there is a result"
    )


def _write(record: Record, file: BinaryIO) -> None:
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            return repr(value)
        if is_boxed(value):
            return boxes_record(value)
        if value.dtype.hasobject:
            raise PartFailure("an algorithm's state may hold only numbers and arrays of numbers")
        arrays[name := f"array{len(arrays)}"] = value
        return {"$array": name}

    header = np.frombuffer(json.dumps(record, default=set_aside).encode(), np.uint8)
    np.savez(file, allow_pickle=False, header=header, **arrays)


def _read(source: Path | BinaryIO, name: str) -> Record:
    with zipfile.ZipFile(source) as archive:
        if archive.testzip() is not None:
            raise ValueError("a checksum does not match")
    if not isinstance(source, Path):
        source.seek(0)
    with np.load(source, allow_pickle=False) as arrays:

        def put_back(entry: Record) -> Any:
            if "$boxes" in entry:
                return boxes_from(entry)
            return arrays[entry["$array"]] if "$array" in entry else entry

        record: Record = json.loads(arrays["header"].tobytes(), object_hook=put_back)
        if record["format"] not in (1, FORMAT):
            raise InputError(f"{name}: checkpoint format {record['format']} needs a newer evoshop")
        return upgrades.from_format_1(record, arrays) if record["format"] == 1 else record
