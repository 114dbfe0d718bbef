"""Dates, times of day, weekdays and units of time, as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

from evo.errors import InputError, unknown
from evo.files.text import quoted
from evo.shop.model.real_time import UNITS, Unit

# Spelled out here, since the `calendar` module follows the machine's language.
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_SETS_OF_DAYS = {
    **dict.fromkeys(("daily", "all", "every day", "everyday", "all days", "*"), "mon-sun"),
    **dict.fromkeys(("weekdays", "weekday", "workdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
}
_UNIT_SPELLINGS: dict[Unit, str] = {
    "seconds": "s sec secs second",
    "minutes": "m min mins minute",
    "hours": "h hr hrs hour",
    "days": "d day",
    "weeks": "wk wks week",
}
UNIT_WORDS = {
    word: unit for unit, words in _UNIT_SPELLINGS.items() for word in (unit, *words.split())
}

_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{1,9})?))?|h)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?",
    re.ASCII,
)
_FOUR_DIGIT_TIME = re.compile(r"(\d\d)(\d\d)", re.ASCII)
_WEEKDAY_FIRST = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME_ZONE = re.compile(r"(?<=\d) ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)$")
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})\.?"
_DATES = [
    re.compile(rf"{pattern}(?:(?:t|,? (?:at )?)(?P<time>\d.*))?", re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
        # Wherever dates are written with full stops, the day comes first.
        rf"(?P<day>\d{{1,2}})\. ?(?P<month>\d{{1,2}})\. ?{_YEAR}",
        rf"(?P<day>\d{{1,2}})(?P<either>[-/])(?P<month>\d{{1,2}})[-/]{_YEAR}",
        rf"{_DAY}\.?[-/ ]?{_MONTH_NAME},?[-/ ]?{_YEAR}",
        rf"{_MONTH_NAME}[- ]{_DAY},?[- ]{_YEAR}",
    )
]
_LONGEST_DATE = 60
_CENTURY_OF_SHORT_YEARS = 2000


@dataclass(frozen=True)
class WrittenDate:
    """A date under both orders of day and month. It is None under an order that makes no date."""

    day_first: datetime | None
    month_first: datetime | None
    text: str = field(compare=False)
    has_time: bool = field(compare=False)
    # Where it stands in its file, for messages.
    place: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text

    def next_day(self) -> "WrittenDate":
        return self._later(timedelta(days=1))

    def at(self, time_of_day: str) -> "WrittenDate":
        """This day at a time such as `24:00`, unless it has a time of its own."""
        if self.has_time:
            return self
        return replace(self._later(time_since_midnight(time_of_day)), has_time=True)

    def _later(self, delay: timedelta) -> "WrittenDate":
        return replace(
            self,
            day_first=self.day_first and self.day_first + delay,
            month_first=self.month_first and self.month_first + delay,
        )

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}" if self.place else message)


def find_date(text: str, place: str = "") -> WrittenDate | None:
    """The date that `text` gives, or None if it is not written like one."""
    if len(text) > _LONGEST_DATE:
        return None
    plain = _WEEKDAY_FIRST.sub("", " ".join(text.lower().split()), count=1)
    match = next(filter(None, (pattern.fullmatch(plain) for pattern in _DATES)), None)
    if match is None:
        return None
    month = int(match["month"]) if match["month"].isdigit() else _month_named(match["month"])
    if month is None:
        return None
    if match["time"] and _TIME_ZONE.search(match["time"]):
        raise InputError(f"{quoted(text)} has a time zone; write local wall-clock time without one")
    year = int(match["year"]) + (_CENTURY_OF_SHORT_YEARS if len(match["year"]) == 2 else 0)
    day, since_midnight = int(match["day"]), _since_midnight(match["time"] or "0")
    day_first = month_first = _moment(year, month, day, since_midnight)
    if "either" in match.groupdict():
        month_first = _moment(year, day, month, since_midnight)
    if not (day_first or month_first):
        raise InputError(f"{quoted(text)} is no day of the calendar; write it as 2027-01-04")
    return WrittenDate(day_first, month_first, text, bool(match["time"]), place)


def settle(dates: Sequence[WrittenDate]) -> dict[WrittenDate, datetime]:
    """What each date means. One such as 25/01/2027 shows the order of day and month for all."""
    day_first = next((each for each in dates if each.month_first is None), None)
    month_first = next((each for each in dates if each.day_first is None), None)
    if day_first and month_first:
        raise month_first.fault(
            f"{month_first.text!r} has the month first, but {day_first.text!r} has the day first; "
            "write all dates as 2027-01-04"
        )
    moments = {}
    for each in dates:
        moment, other = each.day_first, each.month_first
        if moment and other and moment != other and not (day_first or month_first):
            raise each.fault(
                f"{each.text!r} is ambiguous, as the day or the month may come first; "
                f"write {moment.date()} or {other.date()}"
            )
        if meant := other if month_first else moment:
            moments[each] = meant
    return moments


def parse_moment(value: object) -> datetime:
    """A date that stands alone, such as the value of `--start`."""
    text = value.isoformat() if isinstance(value, date) else str(value)
    if (written := find_date(text.strip())) is None:
        raise InputError(f"{quoted(text)} is not a date; write one such as 2027-01-04T08:00")
    return settle([written])[written]


def parse_time_of_day(text: str) -> time:
    return (datetime.min + time_since_midnight(text)).time()


def time_since_midnight(text: str) -> timedelta:
    """Of a time such as `08:00`, `8`, `0800`, `4:30 pm` or `24:00`."""
    plain = " ".join(text.lower().split())
    if digits := _FOUR_DIGIT_TIME.fullmatch(plain):
        plain = f"{digits[1]}:{digits[2]}"
    return _since_midnight(plain)


def parse_weekdays(text: str) -> list[int]:
    """The days, with Monday as 0, in a text such as `Mon-Fri`, `Sat, Sun` or `daily`."""
    plain = " ".join(text.lower().replace(".", "").split())
    plain = re.sub(
        r" ?[-\u2013\u2014] ?| (?:to|through|thru) ", "-", _SETS_OF_DAYS.get(plain, plain)
    )
    days: list[int] = []
    for span in filter(None, re.split(r"\band\b|[,;/|&+ ]", plain)):
        first, dash, last = span.partition("-")
        start, end = _weekday(first), _weekday(last if dash else first)
        days += [(start + later) % 7 for later in range((end - start) % 7 + 1)]
    if not days:
        raise InputError("the days are missing; write days such as Mon-Fri or Sat")
    return list(dict.fromkeys(days))


def spell_weekdays(days: Iterable[int]) -> str:
    """Text that `parse_weekdays` reads as these days, in this order."""
    runs: list[list[int]] = []
    for day in days:
        if runs and day == (runs[-1][-1] + 1) % 7:
            runs[-1].append(day)
        else:
            runs.append([day])
    ends = ([run[0], run[-1]] if run[1:] else run for run in runs)
    return " ".join("-".join(WEEKDAYS[day][:3].title() for day in pair) for pair in ends)


def spell_moment(moment: datetime | time) -> str:
    """In ISO 8601, without the seconds if there are none."""
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def unit_named(word: str) -> Unit:
    if (unit := UNIT_WORDS.get(word.strip().lower().rstrip("."))) is None:
        raise unknown("unit", word[:_LONGEST_DATE], UNITS)
    return unit


def _month_named(word: str) -> int | None:
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(word)), None)


def _weekday(word: str) -> int:
    for day, name in enumerate(WEEKDAYS):
        if len(word) > 1 and f"{name}s".startswith(word):
            return day
    raise InputError(f"{quoted(word)} is no day of the week; write days such as Mon-Fri or Sat")


def _moment(year: int, month: int, day: int, since_midnight: timedelta) -> datetime | None:
    # The last year is left out, so that a date always has a next day.
    if year < date.max.year:
        with suppress(ValueError):
            return datetime(year, month, day) + since_midnight
    return None


def _since_midnight(text: str) -> timedelta:
    if match := _TIME_OF_DAY.fullmatch(text):
        hour, minute, second = (float(match[key] or 0) for key in ("hour", "minute", "second"))
        is_valid = minute < 60 and second < 60 and (not match["half"] or 1 <= hour <= 12)
        if match["half"]:
            hour = hour % 12 + (12 if match["half"] == "p" else 0)
        elapsed = timedelta(hours=hour, minutes=minute, seconds=second)
        if is_valid and elapsed <= timedelta(days=1):
            return elapsed
    raise InputError(f"{quoted(text)} is no time of day; write one such as 08:00, 16:30 or 24:00")
