"""Reads instances from a file, telling its format from its content."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Unpack

from evo.errors import InputError, unknown
from evo.files.documents import require_few_json_values
from evo.files.text import decode, name_of, naming, read_bytes
from evo.shop.formats.account import Account, report
from evo.shop.formats.building import build
from evo.shop.formats.choices import Choices, ReadingArguments
from evo.shop.formats.draft import Draft
from evo.shop.formats.job_shop_lib import read_job_shop_lib
from evo.shop.formats.json_reading import parse_shop_json, read_json
from evo.shop.formats.layouts.reading import read_layouts
from evo.shop.formats.lisa import read_lisa
from evo.shop.formats.other_kinds import refuse_other_kind
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.delimited import find_delimiter, with_tabs_for_spaces
from evo.shop.formats.tables.gathering import draft_from_text, draft_from_workbook
from evo.shop.formats.tables.header_rows import missing_header
from evo.shop.formats.tables.workbooks import is_workbook
from evo.shop.model.instance import Instance

# The first line of a benchmark layout, which a spreadsheet may have padded with empty cells.
_BENCHMARK_SIZE = re.compile(r"\s*\d+[ \t]+\d+\s*\n")
_DELIMITED_SIZE = re.compile(r"\s*\d+([,;])\d+\1*\n(?=[^\n]*\1[^\n]*\1\d)")
_XML = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE (?!html)|instance|solution|problem)")


class Reading(NamedTuple):
    instance: Instance
    account: Account
    # What each instance in the file is called there, if anything.
    titles: Sequence[str | None] = (None,)


def read_file(path: Path, **arguments: Unpack[ReadingArguments]) -> Instance:
    """The file's first instance, or the one picked. The arguments are those of `evo.read`."""
    with naming(path):
        choices = Choices.checked(arguments)
    reading = examine_file(path, choices)
    report(path, reading.account)
    return reading.instance


def read_all(path: Path, **arguments: Unpack[ReadingArguments]) -> list[Instance]:
    readings = examine_all(path, arguments)
    report(path, *(each.account for each in readings))
    return [each.instance for each in readings]


def examine_all(path: Path, arguments: ReadingArguments) -> list[Reading]:
    with naming(path):
        choices = Choices.checked(arguments)
        drafts = _read_drafts(path, choices)
        return [
            Reading(_build(drafts, place, path, choices), draft.account)
            for place, draft in enumerate(drafts)
        ]


def examine_file(path: Path, choices: Choices) -> Reading:
    """Like `read_file`, but it returns what there is to say and logs none of it."""
    with naming(path):
        drafts = _read_drafts(path, choices)
        titles = [draft.title for draft in drafts]
        place = _pick(titles, choices)
        account = drafts[place].account
        if len(drafts) > 1 and choices.index is None and choices.name is None:
            flags = "--index or --name" if any(titles) else "--index"
            account.hints.append(
                f"it holds {len(drafts)} instances; this is the first, see {flags}"
            )
        return Reading(_build(drafts, place, path, choices), account, titles)


def _pick(titles: Sequence[str | None], choices: Choices) -> int:
    if choices.name is not None:
        places = {title.casefold(): place for place, title in enumerate(titles) if title}
        if not places:
            raise InputError("the file gives no instance a name; pick one with --index")
        if (place := places.get(str(choices.name).casefold())) is None:
            raise unknown("instance", choices.name, filter(None, titles))
        return place
    if choices.index is not None and not 1 <= choices.index <= len(titles):
        choice = f"from 1 to {len(titles)}" if len(titles) > 1 else "of 1, or none"
        raise InputError(f"there is no instance {choices.index}; use an index {choice}")
    return (choices.index or 1) - 1


def _build(drafts: list[Draft], place: int, path: Path, choices: Choices) -> Instance:
    draft = drafts[place]
    name = f"{name_of(path)}-{place + 1}" if len(drafts) > 1 else name_of(path)
    return build(draft, draft.title if draft.title and choices.name else name, choices)


def _read_drafts(path: Path, choices: Choices) -> list[Draft]:
    data = read_bytes(path)
    if is_workbook(data):
        return [draft_from_workbook(data, path, Context(choices))]
    text = decode(data, names_matter=False)
    suffix = path.suffix.lower()
    if suffix == ".json" or text.lstrip().startswith("{"):
        require_few_json_values(text)
        return _without_table(_read_json(decode(data)), choices, may_transpose=False)
    if _XML.match(text):
        return _without_table([read_lisa(text)], choices, may_transpose=False)
    try:
        return _read_text(data, text, path, choices)
    except InputError:
        refuse_other_kind(text, suffix)
        raise


def _read_json(text: str) -> list[Draft]:
    document = parse_shop_json(text)
    return read_job_shop_lib(document) or [read_json(document)]


def _read_text(data: bytes, text: str, path: Path, choices: Choices) -> list[Draft]:
    """A table or a benchmark layout. Where both could be, the likelier one's fault is named."""
    is_named_as_table = path.suffix.lower() in (".csv", ".tsv")

    def as_layouts() -> list[Draft]:
        return _without_table(read_layouts(text, choices), choices)

    def as_table(table_text: str) -> list[Draft]:
        context = Context(choices)
        if (delimiter := find_delimiter(table_text, ["job"], context)) is None:
            raise missing_header("top rows", "job")
        return [draft_from_text(table_text, delimiter, path, context)]

    if size := _DELIMITED_SIZE.match(text):
        text = text.replace(size[1], " ")
    elif is_named_as_table and not _BENCHMARK_SIZE.match(text):
        decoded = decode(data)
        has_delimiter = find_delimiter(decoded, ["job"], Context(choices))
        return as_table(decoded if has_delimiter else with_tabs_for_spaces(decoded))
    elif find_delimiter(text, ["job"], Context(choices), only_sure=True):
        # A title such as "jobs, machines" looks like a table's header.
        return _first_that_reads(lambda: as_table(decode(data)), as_layouts)
    return _first_that_reads(as_layouts, lambda: as_table(with_tabs_for_spaces(decode(data))))


def _first_that_reads(
    likely: Callable[[], list[Draft]], other: Callable[[], list[Draft]]
) -> list[Draft]:
    try:
        return likely()
    except InputError:
        with suppress(InputError):
            return other()
        raise


def _without_table(
    drafts: list[Draft], choices: Choices, may_transpose: bool = True
) -> list[Draft]:
    """The drafts, unless the user's choices are for a table, and would be lost on them."""
    layout = drafts[0].account.layout
    if choices.columns:
        raise InputError(f"this is {layout}, which has no headings; leave out --column")
    if choices.transpose and not may_transpose:
        raise InputError(f"this is {layout}, which has no rows to turn; leave out --transpose")
    return drafts
