"""Finds a table's header, and tells what its columns mean however they are spelled."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from evo.shop.formats.sheets import ROWS_SEARCHED_FOR_HEADER, Row

_SPELLINGS = {
    "job": "jobs jobname jobid jobno jobnumber jobmachine order orderid orderno part name id",
    "machine": "machines machinename machineid resource workcenter workcentre station",
    "duration": "time processingtime processtime runtime transporttime traveltime",
    "setup": "setuptime",
    "removal": "removaltime teardown",
    "step": "sequence seq",
    "weight": "jobweight",
    "release": "releasedate releasetime",
    "due": "duedate duetime",
    "shop": "",
    "instance": "",
    "available": "",
    "unavailable": "",
    "start": "breakstart",
    "end": "breakend",
    "from": "frommachine fromto",
    "to": "tomachine",
    "notes": "note comment comments remark remarks description",
}
_MEANINGS = {word: key for key, words in _SPELLINGS.items() for word in (key, *words.split())}
_UNITS = {
    "seconds": "s sec secs second",
    "minutes": "m min mins minute",
    "hours": "h hr hrs hour",
    "days": "d day",
    "weeks": "wk week",
}
_UNIT_NAMES = {word: key for key, words in _UNITS.items() for word in (key, *words.split())}
_TOTALS = re.compile(
    "(?:sub)?totals?|sum|average|mean|summe|(?:ins)?gesamt|somme|summ?a|totale|totaal"
)
# Planners' columns of numbers that would otherwise pass for machines.
_JOB_DETAIL_WORDS = re.compile(
    "date|deadline|earliest|latest|prio(?:rity)?|penalty|quantity|qty|amount|cost|price|unnamed"
)
_JOB_DETAILS = ("index", "no", "nr", "arrival", "batchsize", "lotsize")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+")


def folded(name: str) -> str:
    """What is left of a name without letter case, spacing and a final full stop."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def keyword(heading: str) -> str:
    """A heading's letters and digits, without any remark in brackets."""
    return "".join(_words(heading))


def meaning(heading: str) -> str | None:
    return _MEANINGS.get(keyword(heading))


def time_unit(heading: str) -> str | None:
    """The unit that a heading such as `setup (min)` names."""
    remark = _BRACKETED.search(heading)
    return _UNIT_NAMES.get(keyword(remark[1])) if remark else None


def is_total(name: str) -> bool:
    """Whether a name is such as `Grand total` or `Total processing time`."""
    words = _words(name)
    return any(map(_TOTALS.fullmatch, words if len(words) <= 2 else words[:1]))


def is_job_detail(heading: str) -> bool:
    in_a_word = any(map(_JOB_DETAIL_WORDS.fullmatch, _words(heading)))
    return in_a_word or heading == "#" or keyword(heading) in _JOB_DETAILS


def find_header(rows: Sequence[Row], key: str) -> Row | None:
    """The fullest of the first rows that have a `key` column, since a title may have one too."""
    candidates = (row for row in rows[:ROWS_SEARCHED_FOR_HEADER] if key in map(meaning, row.filled))
    return max(candidates, key=_fullness, default=None)


def find_open_corner(rows: Sequence[Row]) -> tuple[Row, int] | None:
    """The header of a matrix that has nothing above its row names, and the column of those."""
    for row, below in pairwise(rows[:ROWS_SEARCHED_FOR_HEADER]):
        if len(row.filled) > 1:
            corner = row.cells.index(row.filled[0]) - 1
            named = not any(cell[0].isdigit() for cell in row.filled)
            return (row, corner) if named and corner >= 0 and below.at(corner) else None
    return None


def _words(heading: str) -> list[str]:
    return _WORD.findall(_BRACKETED.sub("", heading).casefold())


def _fullness(row: Row) -> int:
    # Numbers do not count, or a job named "Order" could pass for the header.
    return sum(not cell[0].isdigit() for cell in row.filled)
