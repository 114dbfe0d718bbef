"""Names what a benchmark file holds, but a shop or its layout cannot state."""

import re
from collections.abc import Iterator, Sequence

from evo import limits
from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.draft import Draft
from evo.shop.formats.layouts.flexible import are_flexible_jobs
from evo.shop.formats.layouts.lines import Line, Lines, Size
from evo.shop.formats.layouts.transitions import CHANGEOVER_WORDS, TRANSPORT_WORDS
from evo.shop.formats.numbers import looks_like_number

_FACTORIES = (
    "a shop cannot state several factories, of which each job is given to one; give each "
    "factory's jobs in a file of their own, or a table with a plan for each factory"
)
_FACTORIES_IN_WORDS = re.compile(r"\bfactories ?[:=] ?(\d{1,9})\b|\b(\d{1,9}) factories\b", re.I)
_AS_TABLE = "give the shop as a table"
# What the words above a block of numbers say that it is, and what to do about it.
_BLOCKS = {
    re.compile(r"\b(due|release|ready|arrival|deadline|weight|priorit|reldue)", re.IGNORECASE): (
        f"this layout cannot state the jobs' dates or weights; {_AS_TABLE} with such columns"
    ),
    re.compile(r"\b(workers?|operators?)\b", re.IGNORECASE): (
        "a shop cannot state workers; only machines are scheduled"
    ),
    re.compile(r"\bfactories\b", re.IGNORECASE): _FACTORIES,
    re.compile(r"\b(agvs?|vehicles?|robots?|buffers?)\b", re.IGNORECASE): (
        "a shop cannot state vehicles or buffers; there is always one free for a job"
    ),
    TRANSPORT_WORDS: (
        "this layout states transport only as one matrix with a row and a column for each "
        f"machine, and no vehicles or loading station; for times by job, {_AS_TABLE}"
    ),
    CHANGEOVER_WORDS: (
        "this layout states setups only as a matrix for each machine, with a row and a column for "
        f"each job or each operation; for any others, {_AS_TABLE}"
    ),
}
_FEWEST_NUMBERS_IN_A_ROW = 3


def refuse_workers(lines: Lines, size: Size, extras: Sequence[str]) -> None:
    """In the layout of Hutter et al. (2024), each option lists pairs of a worker and a time."""
    if len(extras) != 1 or not extras[0].isdecimal() or (first := lines.peek()) is None:
        return
    workers = int(extras[0][:9])
    if _list_workers(lines.ahead(len(lines)), size, workers):
        raise first.fault(
            f"each machine of an operation lists workers with their times, of {workers} workers "
            "in all; a shop cannot state workers, as only machines are scheduled"
        )


def _list_workers(rows: Sequence[Line], size: Size, workers: int) -> bool:
    """Whether the numbers are exactly such jobs, each of which ends with a line."""
    words: Iterator[tuple[str, bool]] = (
        (word, place == len(split))
        for split in (row.text.split() for row in rows)
        for place, word in enumerate(split, 1)
    )

    def whole(low: int, high: int) -> int:
        if not low <= (number := int(next(words)[0])) <= high:
            raise ValueError
        return number

    try:
        for _ in range(size.jobs):
            ends_line = False
            for _operation in range(whole(1, limits.OPERATIONS)):
                for _option in range(whole(1, size.machines)):
                    whole(0, size.machines)
                    for _worker in range(whole(1, workers)):
                        whole(0, workers)
                        _time, ends_line = next(words)
            if not ends_line:
                return False
    except (ValueError, StopIteration):
        return False
    return True


def settle_factories(lines: Lines, size: Size, extras: Sequence[str]) -> None:
    """Distributed shops have their number of factories between the size and the rows."""
    jobs, machines = size
    line = lines.peek()
    if line is None or not line.text.isdecimal() or min(size) < 2:
        return
    shapes = (jobs, machines), (jobs, 2 * machines), (machines, jobs)
    is_matrix = not extras and any(lines.has_block(*shape, skip=1) for shape in shapes)
    rows = lines.ahead(jobs + 1, skip=1)
    if not is_matrix and not (
        len(rows) == jobs and are_flexible_jobs(list(map(lines.parse, rows)), machines)
    ):
        return
    if (count := lines.take_row("the number of factories").values[0]) != 1:
        raise line.fault(
            f"{count} stands alone below the size, as the number of factories does; {_FACTORIES}"
        )


def refuse_factories_in_words(first: Line, words: Sequence[str]) -> None:
    for match in filter(None, map(_FACTORIES_IN_WORDS.search, words)):
        if int(match[1] or match[2]) > 1:
            raise first.fault(f"{quoted(match[0])} stands above this shop, but {_FACTORIES}")


def doubt_third_number(draft: Draft, extras: Sequence[str]) -> None:
    """Too small for a bound or a seed, it counts something."""
    if len(extras) == 1 and extras[0].isdecimal() and 1 < int(extras[0][:9]) <= len(draft.jobs):
        draft.account.warn(
            f"the {extras[0]} after the size is not used; if it counts factories, workers or "
            "vehicles, the plan ignores them, as a shop cannot state those"
        )


def named_block(titles: Sequence[Line], first: Line) -> InputError | None:
    """The fault of numbers that follow an instance, if the words above them say what they are."""
    for label in first.remark, *(title.text for title in reversed(titles[-3:])):
        for words, cause in _BLOCKS.items():
            if words.search(label):
                return first.fault(f"the numbers under {quoted(label)} are not read, as {cause}")
    return None


def left_over(first: Line, draft: Draft) -> InputError:
    guess = f"if they are dates, weights or setups, {_AS_TABLE}"
    if first.width == len(draft.machines) + 1 and first.text.split()[0] == "0":
        guess = "if they are transport times, a shop cannot state a loading station or vehicles"
    return first.fault(
        f"the numbers {quoted(first.text)} are left over after the instance above, and are no "
        f"whole instance, changeovers or transport between machines; {guess}, and if they are a "
        "remark, put a '#' before them"
    )


def doubt_last_titles(titles: Sequence[Line], draft: Draft) -> None:
    """Rows that begin with a name pass for prose."""
    for title in titles:
        if sum(map(looks_like_number, title.text.split())) >= _FEWEST_NUMBERS_IN_A_ROW:
            draft.account.warn(
                f"line {title.number}, {quoted(title.text)}, and what follows it are not read; "
                f"if they belong to the shop, {_AS_TABLE}"
            )
            return
