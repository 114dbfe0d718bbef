"""The driver's files of the cells that are under way.

A checkpoint is deleted when its cell is done. A record of calls stays beside the cell's result.
"""

from contextlib import suppress
from pathlib import Path

from evo.campaigns.cells import Attempt, Cell
from evo.campaigns.fingerprints import hashed
from evo.campaigns.ledger import folder_of
from evo.core.calls import Call, append_call, read_calls, set_record_aside
from evo.storage import replacing, writing_to

CHECKPOINTS = "checkpoints"
# While unset, these change nothing, and so must not change the names of the stored files.
_ADDED_SINCE_FORMAT_2 = ("scale", "crossover_rate")


class CellCheckpoints:
    def __init__(self, folder: Path) -> None:
        self._campaign_folder, self._folder = folder, folder / CHECKPOINTS

    def attempt_at(self, cell: Cell) -> Attempt:
        """An attempt that goes on from the cell's checkpoint, if it has one."""
        exists = self._folder.is_dir() and self._path(cell).is_file()
        checkpoint = self._path(cell).read_bytes() if exists else None
        if not cell.plan.options.calls.keeps_calls:
            return Attempt(cell, checkpoint)
        return Attempt(cell, checkpoint, read_calls(self._campaign_folder / folder_of(cell)))

    def save(self, attempt: Attempt, post: bytes | Call) -> None:
        if isinstance(post, Call):
            self._save_call(attempt, post)
        else:
            self._save_checkpoint(attempt, post)

    def _save_call(self, attempt: Attempt, call: Call) -> None:
        attempt.calls.append(call)
        with writing_to(folder := self._campaign_folder / folder_of(attempt.cell)):
            folder.mkdir(parents=True, exist_ok=True)
        append_call(folder, call)

    def _save_checkpoint(self, attempt: Attempt, checkpoint: bytes) -> None:
        attempt.checkpoint = checkpoint
        with writing_to(self._folder):
            self._folder.mkdir(exist_ok=True)
        with replacing(self._path(attempt.cell)) as file:
            file.write(checkpoint)

    def after_failure(self, attempt: Attempt) -> None:
        """A cell that has no value to show starts afresh, since the cause may be mended."""
        rules = attempt.cell.plan.options.calls
        if rules.keeps_calls and not any(call.has_value for call in attempt.calls):
            self.discard(attempt.cell)
            set_record_aside(self._campaign_folder / folder_of(attempt.cell))

    def discard(self, cell: Cell) -> None:
        for path in self._folder.glob(f"{cell.key}.*"):
            path.unlink()
        with suppress(OSError):
            self._folder.rmdir()

    def _path(self, cell: Cell) -> Path:
        """A state suits only the very settings that made it, and an upgrade may change defaults."""
        parameters = cell.plan.parameters.items()
        settings = {k: v for k, v in parameters if v is not None or k not in _ADDED_SINCE_FORMAT_2}
        return self._folder / f"{cell.key}.{hashed(settings=settings)}.npz"
