"""Reads instances from a file, telling its format from its content."""

import logging
import re
from pathlib import Path

from evo.errors import InputError
from evo.files.documents import require_few_json_values
from evo.files.text import decode, name_of, naming, read_bytes
from evo.shop.formats.delimited import find_delimiter
from evo.shop.formats.draft import Draft, shop_kind
from evo.shop.formats.json_reading import read_json
from evo.shop.formats.layouts import read_layouts
from evo.shop.formats.spreadsheets import draft_from_text, draft_from_workbook
from evo.shop.formats.table import missing_header
from evo.shop.formats.workbooks import is_workbook
from evo.shop.model.instance import Instance, ShopKind

log = logging.getLogger(__name__)

_BENCHMARK_SIZE = re.compile(r"\s*\d+[ \t]+\d+\s*\n")


def read_file(path: Path, *, shop: str | None = None, index: int | None = None) -> Instance:
    """The file's first instance, or number `index` from 1. `shop` overrides the kind of shop."""
    with naming(path):
        kind = None if shop is None else shop_kind(shop)
        drafts = _read_drafts(path, kind)
        if index is not None and not 1 <= index <= len(drafts):
            choice = f"from 1 to {len(drafts)}" if len(drafts) > 1 else "of 1, or none"
            raise InputError(f"there is no instance {index}; use an index {choice}")
        if index is None and len(drafts) > 1:
            log.info(f"{path} holds {len(drafts)} instances; this is the first, see --index")
        return _build(drafts, index or 1, path, kind)


def read_all(path: Path, *, shop: str | None = None) -> list[Instance]:
    with naming(path):
        kind = None if shop is None else shop_kind(shop)
        drafts = _read_drafts(path, kind)
        return [_build(drafts, index, path, kind) for index in range(1, len(drafts) + 1)]


def _build(drafts: list[Draft], index: int, path: Path, shop: ShopKind | None) -> Instance:
    name = f"{name_of(path)}-{index}" if len(drafts) > 1 else name_of(path)
    return drafts[index - 1].build(name, shop)


def _read_drafts(path: Path, shop: ShopKind | None) -> list[Draft]:
    data = read_bytes(path)
    if is_workbook(data):
        return [draft_from_workbook(data, path, shop)]
    text = decode(data, names_matter=False)
    suffix = path.suffix.lower()
    if suffix == ".json" or text.lstrip().startswith("{"):
        require_few_json_values(text)
        return [read_json(decode(data))]
    if delimiter := find_delimiter(text, "job"):
        return [draft_from_text(decode(data), delimiter, path, shop)]
    if suffix in (".csv", ".tsv") and not _BENCHMARK_SIZE.match(text):
        raise missing_header("top rows", "job")
    return read_layouts(text)
