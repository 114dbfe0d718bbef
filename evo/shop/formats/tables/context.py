"""What all tables of one shop share while they are read."""

import shlex

from evo.errors import InputError, unknown
from evo.shop.formats.account import Account
from evo.shop.formats.choices import Choices
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.headings import Fit, Guesses
from evo.shop.model.real_time import Unit

# A label that stands for a job and its step at once.
JOB_STEP = "job-step"
# No heading has these meanings unless the user says so.
_ONLY_SAID = ("ignore", "multiplier", JOB_STEP)
_LONGEST_ADVISED = 200


class Context:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.account = Account()
        # The first heading to name a unit, and that unit.
        self.unit_heading = ""
        self.unit: Unit | None = None
        self._unmatched = {
            headings.folded(heading): (heading, _meaning_named(meaning))
            for heading, meaning in choices.columns.items()
        }
        self._headings_seen: list[str] = []

    def guesses(self, heading: str) -> Guesses:
        if self._unmatched and (said := self._unmatched.get(headings.folded(heading))):
            return dict.fromkeys([said[1], "job"] if said[1] == JOB_STEP else [said[1]], Fit.SAID)
        return headings.guesses(heading)

    def take_said(self, header: list[str]) -> None:
        """What the user says of a heading holds only for the first table that has it."""
        for heading in filter(None, header):
            self._unmatched.pop(headings.folded(heading), None)
            self._headings_seen.append(heading)

    def require_all_said_used(self) -> None:
        for heading, _ in self._unmatched.values():
            raise InputError(f"--column: {unknown('heading', heading[:80], self._headings_seen)}")


def column_advice(heading: str, meaning: str) -> str:
    """The flag that gives a column a meaning, to be typed as it stands."""
    assignment = f"{' '.join(heading.split())[:_LONGEST_ADVISED]}={meaning}"
    # A shell expands these between double quotes.
    is_plain = not any(sign in assignment for sign in '"$`\\!')
    return f'--column "{assignment}"' if is_plain else f"--column {shlex.quote(assignment)}"


def _meaning_named(word: str) -> str:
    known = [*headings.meanings(), *_ONLY_SAID]
    spelled = "-".join(word.lower().replace("_", " ").split())
    if spelled in known:
        return spelled
    if found := headings.guesses(word):
        return min(found, key=found.__getitem__)
    raise InputError(f"--column: {unknown('meaning', word[:80], known)}")
