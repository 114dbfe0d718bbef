"""What the user says about a file. It overrides whatever a reader would make of the file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple, TypedDict

from evo.errors import InputError, unknown
from evo.files.text import naming
from evo.shop.formats.dates import parse_moment, time_since_midnight, unit_named
from evo.shop.model.instance import SHOP_KINDS, ShopKind
from evo.shop.model.real_time import Unit


class ReadingArguments(TypedDict, total=False):
    """The keywords of `evo.read`, which describes them."""

    shop: str | None
    index: int | None
    name: str | None
    columns: Mapping[str, str] | Iterable[str] | None
    transpose: bool | None
    start: str | date | None
    unit: str | None
    due_time: str | time | None
    under_way: bool


class Earlier(NamedTuple):
    """How the shop was read for an earlier plan. It holds where flags and file leave a gap."""

    shop: ShopKind | None = None
    start: datetime | None = None
    unit: Unit | None = None
    due_time: str | None = None


@dataclass(frozen=True)
class Choices:
    """`ReadingArguments` once they are checked. None leaves a matter to the file."""

    shop: ShopKind | None = None
    index: int | None = None
    name: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    transpose: bool | None = None
    start: datetime | None = None
    unit: Unit | None = None
    due_time: str | None = None
    under_way: bool = False
    earlier: Earlier = field(default_factory=Earlier)

    @classmethod
    def checked(cls, given: ReadingArguments) -> "Choices":
        for key in given.keys() - ReadingArguments.__optional_keys__:
            raise unknown("argument", key, ReadingArguments.__optional_keys__)
        shop, index, start, unit = (given.get(key) for key in ("shop", "index", "start", "unit"))
        if index is not None and not hasattr(index, "__index__"):
            raise InputError(f"the index {index!r} is no whole number; use `name` to pick by name")
        if index is not None and given.get("name") is not None:
            raise InputError("an index and a name both pick an instance; give one of them")
        with naming("start"):
            moment = None if start is None else parse_moment(start)
        due_time = None if given.get("due_time") is None else str(given["due_time"])
        if due_time is not None:
            with naming("due time"):
                time_since_midnight(due_time)
        return cls(
            shop=None if shop is None else shop_kind(str(shop)),
            index=given.get("index"),
            name=given.get("name"),
            columns=_meanings(given.get("columns") or ()),
            transpose=given.get("transpose"),
            start=moment,
            unit=None if unit is None else unit_named(str(unit)),
            due_time=due_time,
            under_way=given.get("under_way", False),
        )


def shop_kind(name: str) -> ShopKind:
    for kind in SHOP_KINDS:
        if name == kind:
            return kind
    raise unknown("shop", name, SHOP_KINDS)


def _meanings(columns: Mapping[str, str] | Iterable[str]) -> dict[str, str]:
    if isinstance(columns, Mapping):
        return {str(heading): str(meaning) for heading, meaning in columns.items()}
    meanings = {}
    for assignment in [columns] if isinstance(columns, str) else columns:
        heading, _, meaning = str(assignment).rpartition("=")
        if not heading.strip() or not meaning.strip():
            raise InputError(
                f"{assignment!r} does not say what a column means; "
                'write Heading=meaning, such as --column "Ready Time=release"'
            )
        meanings[heading.strip()] = meaning.strip()
    return meanings
