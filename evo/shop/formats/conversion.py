"""Converts a saved schedule to a table."""

from pathlib import Path

from evo.core.result import RESULT
from evo.errors import InputError
from evo.files.documents import load_json
from evo.files.text import naming
from evo.shop.formats.schedules import read_result, write_schedule
from evo.shop.model.instance import Instance
from evo.storage import writing_to


def is_result(path: Path) -> bool:
    """Whether the path is a run's folder or its result.json, and so no instance."""
    if path.suffix.lower() != ".json" or not path.is_file():
        return (path / RESULT).is_file()
    document = load_json(path)
    return isinstance(document, dict) and "operations" in document and "jobs" not in document


def convert_result(
    source: Path, target: Path, member: int | None, instance: Instance | None
) -> None:
    """Write a result's schedule, or a member of its front, to a new file."""
    saved = read_result(source)
    with naming(source):
        schedule = saved.member(member)
    if target.exists():
        raise InputError(f"{target}: the file exists already; choose another name")
    if not target.parent.is_dir():
        raise InputError(f"{target}: no such folder; check the path")
    with writing_to(target):
        write_schedule(schedule.operations, target, instance)
