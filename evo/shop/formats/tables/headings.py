"""What a heading or a name suggests, however it is spelled. The words are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from enum import IntEnum
from functools import cache, lru_cache
from importlib.resources import files

from evo.shop.formats.dates import UNIT_WORDS
from evo.shop.model.real_time import Unit


class Fit(IntEnum):
    """How surely a heading has a meaning. The lowest wins."""

    SAID = 0  # By the user, with --column.
    PLAIN = 1
    USUAL = 2
    WEAK = 3


Guesses = Mapping[str, Fit]

TIME_MEANINGS = (
    *("duration", "duration-per-piece", "setup", "removal", "release", "due", "deadline"),
    *("available", "unavailable", "start", "end"),
)
# These name a thing, so "id" or "name" may follow.
_NOUNS = ("job", "machine", "options", "step", "plan", "family", "after", "from", "to")
_IDENTIFIER = re.compile("(?:id|no|nr|num|number|nummer|code|ref|key|index|idx|name|号|编号)s?$")
_PER_PIECE = re.compile(r"(?:/ ?|[ _]?per[ _]?)(?:piece|pcs?|unit|part|item)\b|[ _]each$", re.I)
_PER_LOT = re.compile(
    r"(?:/ ?|[ _]?per[ _]?)(?:batch|lot|order|job|run)(?![a-z])|^(?:batch|lot)[ _]?(?=set.?up)",
    re.IGNORECASE,
)
_TOTALS = re.compile(
    "(?:sub)?totals?|sum|average|mean|summe|(?:ins)?gesamt|somme|summ?a|totale|totaal"
)
# Planners' columns of numbers that say nothing of the schedule, but would pass for machines.
_DETAIL_WORDS = re.compile("date|cost|price|profit|revenue|customer|client|unnamed|slack|makespan")
_DETAILS = ("index", "idx", "no", "nr", "sno", "srno", "row", "year", "week", "status", "value")
# These may say something of the schedule, but not what.
_DOUBTFUL_WORDS = re.compile(
    "deadline|earliest|latest|prio(?:rity)?|penalty|quantity|qty|amount|capacity"
)
_MACHINE_NAME = re.compile(
    r"(?:m|mc|wc)[ _-]?\d+|(?:machine|mach|m/c|stage|station|workstation|maschine|m[aá]quina|机器)"
    r"[ _#-]*(?:\d+|[ _-][a-z]|[ _-][ivx]+)"
)
_JOB_NAME = re.compile(r"j[ _-]?\d+|(?:job|order|part|product|工件)[ _#-]*(?:\d+|[ _-][a-z])")
_STEP_NAME = re.compile(r"(?:(?:o|op|oper|operation|step|task|t|s|工序)[ _#.-]*)?\d+")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LONGEST_HEADING = 200


def meanings() -> list[str]:
    """All that a heading can mean."""
    return list(dict.fromkeys(meaning for found in _vocabulary().values() for meaning in found))


@lru_cache(maxsize=4096)
def guesses(heading: str) -> Guesses:
    """Each meaning that the heading could have."""
    if len(heading) > _LONGEST_HEADING:
        return {}
    if _PER_PIECE.search(heading) and "duration" in guesses(_PER_PIECE.sub("", heading)):
        return {"duration-per-piece": Fit.USUAL}
    if is_per_lot(heading):
        whole = guesses(_PER_LOT.sub("", heading))
        if keys := whole.keys() & {"duration", "setup", "removal"}:
            return {key: min(whole[key], Fit.USUAL) for key in keys}
    parts = words(heading)
    found = _look_up("".join(parts))
    if parts and parts[-1] in UNIT_WORDS and not found.keys() & set(TIME_MEANINGS):
        rest = "".join(parts[:-2] if parts[-2:-1] == ["in"] else parts[:-1])
        timed = {key: fit for key, fit in _look_up(rest).items() if key in TIME_MEANINGS}
        # A unit leaves no doubt that "run hours" is a time. By itself it is a weak heading.
        found |= {key: min(fit, Fit.USUAL) for key, fit in timed.items()}
        if not rest and len(parts[-1]) > 1:
            found["duration"] = Fit.WEAK
    return found


def words(heading: str) -> list[str]:
    """The words and numbers in lower case, without accents and without any remark in brackets."""
    spaced = _CAMEL_HUMP.sub(" ", _BRACKETED.sub("", heading))
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    return _WORD.findall("".join(c for c in letters if not unicodedata.combining(c)))


def keyword(heading: str) -> str:
    return "".join(words(heading))


def folded(name: str) -> str:
    """What is left of a name without letter case, spacing and a final full stop."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def without_float_zeros(name: str) -> str:
    """pandas writes the number 2 as 2.0 in any column that has a gap."""
    plain = unicodedata.normalize("NFKC", name)
    whole, _, zeros = plain.partition(".")
    return whole if whole.isdecimal() and not zeros.strip("0") else name


def time_unit(heading: str) -> Unit | None:
    """The unit that a heading such as `setup (min)` or `duration_minutes` names."""
    bare = _PER_LOT.sub("", _PER_PIECE.sub("", heading))
    if remark := _BRACKETED.search(bare):
        return UNIT_WORDS.get(keyword(remark[1]))
    found = guesses(heading)
    if any(found.get(key, Fit.WEAK) < Fit.WEAK for key in TIME_MEANINGS) or "duration" in found:
        parts = words(bare)
        return next((UNIT_WORDS[w] for w in parts[-1:] if w in UNIT_WORDS and w != "day"), None)
    return None


def is_per_lot(heading: str) -> bool:
    """Whether a heading is such as `setup per batch`."""
    return bool(_PER_LOT.search(heading))


def is_total(name: str) -> bool:
    """Whether a name is such as `Grand total` or `Total processing time`."""
    parts = re.findall(r"[^\W_]+", _BRACKETED.sub("", name).casefold())
    return any(map(_TOTALS.fullmatch, parts if len(parts) <= 2 else parts[:1]))


def is_detail(heading: str) -> bool:
    """Whether a heading is such as `Cost`, `Row` or `Customer no`."""
    parts = words(heading)
    is_identifier = len(parts) > 1 and parts[-1] in ("id", "code", "number")
    has_detail_word = any(map(_DETAIL_WORDS.fullmatch, parts))
    return heading == "#" or has_detail_word or is_identifier or "".join(parts) in _DETAILS


def is_doubtful_detail(heading: str) -> bool:
    return any(map(_DOUBTFUL_WORDS.fullmatch, words(heading)))


def looks_like_machine(name: str) -> bool:
    return bool(_MACHINE_NAME.fullmatch(name.casefold()))


def looks_like_job(name: str) -> bool:
    return bool(_JOB_NAME.fullmatch(name.casefold()))


def looks_like_step(name: str) -> bool:
    return bool(_STEP_NAME.fullmatch(name.casefold()))


def _look_up(word: str) -> dict[str, Fit]:
    vocabulary = _vocabulary()
    singular = word.removesuffix("s") if len(word) > 3 else word
    if found := vocabulary.get(word) or vocabulary.get(singular):
        return dict(found)
    # Both words of "jobs/machines" may be plurals.
    stem = _IDENTIFIER.sub("", word).replace("jobs", "job")
    named = vocabulary.get(stem) or vocabulary.get(stem.removesuffix("s"), {})
    return {key: fit for key, fit in named.items() if key in _NOUNS and len(stem) > 1}


@cache
def _vocabulary() -> dict[str, dict[str, Fit]]:
    listed = tomllib.loads((files(__package__) / "vocabulary.toml").read_text(encoding="utf-8"))
    vocabulary: dict[str, dict[str, Fit]] = defaultdict(dict)
    for meaning, by_fit in listed.items():
        for fit, spellings in by_fit.items():
            for spelling in spellings.split():
                vocabulary[keyword(spelling)][meaning] = Fit[fit.upper()]
    return dict(vocabulary)
