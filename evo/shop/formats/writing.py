"""Writes instances in the format that a file's suffix names."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from evo.errors import InputError
from evo.files.text import name_of, naming
from evo.shop.formats.choices import Choices
from evo.shop.formats.json_instance import to_json
from evo.shop.formats.layouts.writing import write_layout
from evo.shop.formats.losses import losses
from evo.shop.formats.reading import examine_file
from evo.shop.formats.side_files import find_side_files, side_file
from evo.shop.formats.tables.sheet_writing import DELIMITERS, delimited_bytes, workbook_bytes
from evo.shop.formats.tables.writing import MAIN_TABLE, to_tables
from evo.shop.formats.template import TEMPLATE
from evo.shop.model.instance import Instance

_TABLE_SUFFIXES = (".xlsx", *DELIMITERS)


def write_file(instance: Instance, path: Path, *, allow_loss: bool = False) -> list[Path]:
    """Write a new file and any side files that it needs, and return their paths."""
    with naming(path):
        _require_unused(path)
        contents = _render(instance, path)
        if not allow_loss and path.suffix.lower() != ".json":
            _require_lossless(instance, path, contents)
        _create(contents)
        return list(contents)


def write_template(path: Path) -> list[Path]:
    """Write a small shop that shows every feature, to be edited."""
    if path.suffix.lower() not in (".json", *_TABLE_SUFFIXES):
        raise InputError(f"{path}: end a template's name in .csv, .tsv, .xlsx or .json")
    return write_file(replace(TEMPLATE, name=name_of(path)), path)


def _render(instance: Instance, path: Path) -> dict[Path, bytes]:
    suffix = path.suffix.lower()
    if suffix == ".json":
        return {path: to_json(instance).encode()}
    if suffix == ".txt":
        return {path: write_layout(instance).encode()}
    if suffix == ".xlsx":
        return {path: workbook_bytes(to_tables(instance, name_of(path)))}
    if suffix in DELIMITERS:
        return {
            path if title == MAIN_TABLE else side_file(path, title): delimited_bytes(
                rows, DELIMITERS[suffix]
            )
            for title, rows in to_tables(instance, name_of(path)).items()
        }
    raise InputError("the suffix names no format; use .json, .txt, .csv, .tsv or .xlsx")


def _require_unused(path: Path) -> None:
    if path.exists():
        raise InputError("the file exists already; choose another name")
    if path.suffix.lower() in _TABLE_SUFFIXES and (found := find_side_files(path)):
        raise InputError(
            f"{found[0][1].name} exists already and would be read as part of this shop; "
            "choose another name"
        )


def _require_lossless(instance: Instance, path: Path, contents: dict[Path, bytes]) -> None:
    """Reads a trial copy back, so that no list of what each format holds can go stale."""
    remedy = "write .json instead, or allow the loss with --allow-loss"
    with TemporaryDirectory() as folder:
        _create({Path(folder, file.name): content for file, content in contents.items()})
        trial = Path(folder, path.name)
        try:
            lost = losses(
                instance, examine_file(trial, Choices(under_way=instance.under_way)).instance
            )
        except InputError as error:
            cause = str(error).removeprefix(f"{trial}: ")
            raise InputError(f"the file could not be read back ({cause}); {remedy}") from None
    if lost:
        raise InputError(f"this format would lose {', '.join(lost)}; {remedy}")


def _create(contents: dict[Path, bytes]) -> None:
    """Create all of the files or none: a shop without one of its side files is another shop."""
    created = []
    try:
        for path, content in contents.items():
            with path.open("xb") as file:
                created.append(path)
                file.write(content)
    except BaseException:
        for path in created:
            path.unlink()
        raise
