"""Checks the values in a JSON document. Each function takes a value and its place, for messages."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from evo import limits
from evo.errors import InputError, unknown
from evo.files.text import naming, quoted
from evo.shop.formats.dates import WrittenDate, find_date
from evo.shop.formats.draft import Instant
from evo.shop.formats.numbers import Number, checked

LONGEST_NAME_SHOWN = 80

_Value = TypeVar("_Value")
_Default = TypeVar("_Default")
Reader = Callable[[object, str], _Value]


class JsonObject:
    """An object with known keys. A null is the same as a key left out."""

    def __init__(
        self, value: object, place: str, required: tuple[str, ...], optional: tuple[str, ...]
    ) -> None:
        self.place = place or "top level"
        keys = required + optional
        if not isinstance(value, dict):
            raise expected(f"an object with the key {keys[0]!r}", value, self.place)
        for key in value:
            if key not in keys:
                raise InputError(f"{self.place}: {unknown('key', key[:LONGEST_NAME_SHOWN], keys)}")
        self._members = value
        self._prefix = f"{place}." if place else ""
        for key in required:
            self._require(key)

    def __contains__(self, key: str) -> bool:
        return self._members.get(key) is not None

    def get(self, key: str, read: Reader[_Value], default: _Default) -> _Value | _Default:
        value = self._members.get(key)
        return default if value is None else read(value, self._prefix + key)

    def need(self, key: str, read: Reader[_Value]) -> _Value:
        self._require(key)
        return read(self._members[key], self._prefix + key)

    def _require(self, key: str) -> None:
        if key not in self:
            raise InputError(f"{self.place}: {key!r} is missing; add it")


def list_of(read: Reader[_Value], most: int = limits.FILE_VALUES) -> Reader[list[_Value]]:
    def read_list(value: object, place: str) -> list[_Value]:
        if not isinstance(value, list):
            raise expected("a list in square brackets", value, place)
        limits.require_at_most(len(value), most, f"items in {place}", "split the shop")
        return [read(item, f"{place}[{position}]") for position, item in enumerate(value)]

    return read_list


def parsed_by(parse: Callable[[str], _Value]) -> Reader[_Value]:
    def read_text(value: object, place: str) -> _Value:
        if not isinstance(value, str):
            raise expected("text in quotes", value, place)
        with naming(place):
            return parse(value)

    return read_text


def number(value: object, place: str) -> Number:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise expected("a number without quotes", value, place)
    try:
        return checked(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def written_date(value: object, place: str) -> WrittenDate:
    with naming(place):
        found = find_date(value, place) if isinstance(value, str) else None
    if found is None:
        raise expected('a date such as "2027-01-04T08:00"', value, place)
    return found


def instant(value: object, place: str) -> Instant:
    is_date = isinstance(value, str) and not value.replace(".", "", 1).isdigit()
    return written_date(value, place) if is_date else number(value, place)


def name(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise expected("a name in quotes", value, place)
    return value


def flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise expected("true or false, without quotes", value, place)
    return value


def expected(wanted: str, value: object, place: str) -> InputError:
    if isinstance(value, list):
        found = f"a list of {len(value)}"
    elif isinstance(value, dict):
        found = "an object"
    elif isinstance(value, str):
        found = f"the text {quoted(value)}"
    else:
        found = "null" if value is None else str(value).lower()
    return InputError(f"{place}: found {found}; write {wanted}")
