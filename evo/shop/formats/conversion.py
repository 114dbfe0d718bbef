"""Converts an instance, or a result's schedule, to another format."""

from pathlib import Path

from evo.errors import InputError
from evo.files.documents import load_json
from evo.shop.formats.schedules import write_schedule
from evo.shop.formats.writing import write_file
from evo.shop.instances import read
from evo.shop.result import RESULT, read_schedule
from evo.storage import writing_to


def convert(
    source: str, target: Path, shop: str | None, index: int | None, allow_loss: bool
) -> list[Path]:
    """Write `target` and any side files that it needs, and return their paths."""
    if not _is_result(Path(source)):
        return write_file(read(source, shop=shop, index=index), target, allow_loss=allow_loss)
    operations, _ = read_schedule(Path(source))
    if target.exists():
        raise InputError(f"{target}: the file exists already; remove it or choose another name")
    if not target.parent.is_dir():
        raise InputError(f"{target}: no such folder; check the path")
    with writing_to(target):
        write_schedule(operations, target)
    return [target]


def _is_result(path: Path) -> bool:
    if path.suffix.lower() != ".json" or not path.is_file():
        return (path / RESULT).is_file()
    document = load_json(path)
    return isinstance(document, dict) and "operations" in document and "jobs" not in document
