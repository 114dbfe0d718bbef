"""Exact numbers, from the ways in which people write them."""

import math
import re
from collections.abc import Iterable
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction

from evo import limits
from evo.errors import InputError
from evo.files.text import quoted

Number = int | Decimal

# Wide enough never to round, and apart from any context that the caller has set.
_EXACT = Context(prec=2 * limits.NUMBER_CHARACTERS)
_PLAIN = re.compile(r"[+-]?(?:\d+(?P<mark>[.,])?\d*|(?P<bare>[.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<group>[.,'\u2019 \xa0\u202f])\d{3}(?:(?P=group)\d{3})*"
    r"(?:(?!(?P=group))[.,]\d+)?",
    re.ASCII,
)
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)
# A float is off by a part in 10^16, and a sum of thousands of them by less than this.
_FLOAT_NOISE = Decimal("1e-12")
_CLOCK_OR_DATE = re.compile(r"\d+:\d\d|\d+[-/.]\d+[-/.]\d+")


def looks_like_number(text: str) -> bool:
    """Whether a text is written as a number, be it fit for a time or not."""
    if text.isdigit():
        return text.isascii()
    short = len(text) <= limits.NUMBER_CHARACTERS
    return short and bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def decimal_mark(texts: Iterable[str]) -> str:
    """The decimal mark that these texts show beyond doubt, or "" for none or both."""
    marks = {
        match["mark"] or match["bare"] or ""
        for text in texts
        if not text.isdigit()
        and len(text) <= limits.NUMBER_CHARACTERS
        and (match := _PLAIN.fullmatch(text))
        and not _DECIMAL_OR_THOUSANDS.fullmatch(text)
    }
    found = "".join(marks)
    return found if len(found) == 1 else ""


def parse_number(text: str, mark: str) -> Number:
    """A time or weight. `1,234` and `1.234` are read only if `mark` is their decimal mark."""
    if len(text) > limits.NUMBER_CHARACTERS:
        raise InputError(f"{quoted(text)} is too long for a number; write a shorter one")
    if text.isascii() and text.isdigit():
        return checked(int(text))
    if (doubtful := _DECIMAL_OR_THOUSANDS.fullmatch(text)) and doubtful["mark"] != mark:
        raise InputError(
            f"{text!r} is ambiguous, as {doubtful['mark']!r} may mark thousands or decimals; "
            f"write {text.replace(doubtful['mark'], '')} for thousands, or {text}0 for decimals"
        )
    if _PLAIN.fullmatch(text):
        return checked(to_decimal(text.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(text):
        return checked(to_decimal(text.replace(grouped["group"], "").replace(",", ".")))
    if _CLOCK_OR_DATE.match(text):
        raise InputError(
            f"{text!r} is a clock time or a date; write a plain number in the unit of the "
            "other times, such as 90 for minutes"
        )
    raise InputError(f"{quoted(text)} is not a number; write digits only, such as 12 or 2.5")


def to_decimal(text: str) -> Decimal:
    try:
        if len(text) <= limits.NUMBER_CHARACTERS:
            return Decimal(text, _EXACT)
    except InvalidOperation:
        pass
    raise InputError(f"the number {quoted(text)} is out of range; write a shorter one")


def checked(number: Number) -> Number:
    """`number` in its simplest form, if it is fit to be a time or a weight.

    The noise of binary arithmetic, as in 12.299999999999999, is rounded away.
    """
    if number < 0:
        raise InputError(f"{number} is negative; use 0 or more")
    if number > limits.TIME:
        raise InputError(f"{number} exceeds the limit of {limits.TIME:,}; use a larger unit")
    if isinstance(number, int) or number == int(number):
        return int(number)
    rounded = round(number, limits.DECIMAL_PLACES)
    if abs(_EXACT.subtract(rounded, number)) > _EXACT.multiply(number, _FLOAT_NOISE) or not rounded:
        raise InputError(f"{number} has over {limits.DECIMAL_PLACES} decimal places; round it")
    return int(rounded) if rounded == int(rounded) else rounded.normalize(_EXACT)


def scale_for(numbers: Iterable[Number]) -> int:
    """The least power of ten that makes every one of these checked numbers whole."""
    decimals = {number for number in numbers if not isinstance(number, int)}
    places = max((-int(number.as_tuple().exponent) for number in decimals), default=0)
    return int(10**places)


def scale_for_fractions(fractions: Iterable[Fraction]) -> int:
    """A scale that makes all of them whole: a power of ten if one will do, and else the least."""
    least = math.lcm(*{fraction.denominator for fraction in fractions})
    powers = (int(10**places) for places in range(limits.DECIMAL_PLACES + 1))
    return next((power for power in powers if power % least == 0), least)


def to_ticks(number: Number, scale: int) -> int:
    return number * scale if isinstance(number, int) else int(_EXACT.multiply(number, scale))


def from_ticks(ticks: int, scale: int) -> Number:
    """Exact where a decimal can be, and else rounded to the places that a file may have."""
    whole, rest = divmod(ticks, scale)
    if not rest:
        return whole
    return round(_EXACT.divide(ticks, scale), limits.DECIMAL_PLACES).normalize(_EXACT)


def spell(number: Number) -> str:
    """Text that `parse_number` reads back whatever the decimal mark is taken to be."""
    text = str(number)
    return f"{text}0" if _DECIMAL_OR_THOUSANDS.fullmatch(text) else text
