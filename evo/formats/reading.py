"""Reads instances from a file, telling its format from its content."""

from pathlib import Path

from evo.errors import InputError
from evo.formats.documents import require_few_json_values
from evo.formats.draft import Draft, shop_kind
from evo.formats.files import decode, naming, read_bytes
from evo.formats.json_reading import read_json
from evo.formats.layouts import read_layouts
from evo.shop.instance import Instance


def read_file(path: Path, *, shop: str | None = None, index: int | None = None) -> Instance:
    """The file's first instance, or number `index` from 1. `shop` overrides the kind of shop."""
    with naming(path):
        drafts = _read_drafts(path)
        if index is not None and not 1 <= index <= len(drafts):
            choice = f"from 1 to {len(drafts)}" if len(drafts) > 1 else "of 1, or none"
            raise InputError(f"there is no instance {index}; use an index {choice}")
        return _build(drafts, index or 1, path, shop)


def read_all(path: Path, *, shop: str | None = None) -> list[Instance]:
    with naming(path):
        drafts = _read_drafts(path)
        return [_build(drafts, index, path, shop) for index in range(1, len(drafts) + 1)]


def _build(drafts: list[Draft], index: int, path: Path, shop: str | None) -> Instance:
    # A file's name may hold bytes that are not text.
    stem = path.stem.encode(errors="replace").decode()
    name = f"{stem}-{index}" if len(drafts) > 1 else stem
    return drafts[index - 1].build(name, None if shop is None else shop_kind(shop))


def _read_drafts(path: Path) -> list[Draft]:
    text = decode(read_bytes(path))
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        require_few_json_values(text)
        return [read_json(text)]
    return read_layouts(text)
