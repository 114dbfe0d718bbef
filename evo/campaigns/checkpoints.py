"""The driver's files of the cells that are under way. Each is deleted when its cell is done."""

from contextlib import suppress
from pathlib import Path

from evo.campaigns.cells import Attempt, Cell
from evo.campaigns.fingerprints import hashed
from evo.storage import replacing, writing_to

CHECKPOINTS = "checkpoints"
# While unset, these change nothing, and so must not change the names of the stored files.
_ADDED_SINCE_FORMAT_2 = ("scale", "crossover_rate")


class CellCheckpoints:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / CHECKPOINTS

    def attempt_at(self, cell: Cell) -> Attempt:
        """An attempt that goes on from the cell's checkpoint, if it has one."""
        exists = self._folder.is_dir() and self._path(cell).is_file()
        return Attempt(cell, self._path(cell).read_bytes() if exists else None)

    def save(self, attempt: Attempt, checkpoint: bytes) -> None:
        attempt.checkpoint = checkpoint
        with writing_to(self._folder):
            self._folder.mkdir(exist_ok=True)
        with replacing(self._path(attempt.cell)) as file:
            file.write(checkpoint)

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
