"""Keeps numbers under unknown headings from becoming machines while another reading fits.

Nothing here decides how a table is read. It refuses, and proposes the flags for each reading.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from evo.files.text import quoted
from evo.shop.formats.numbers import looks_like_number
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.context import JOB_STEP, column_advice
from evo.shop.formats.tables.header_rows import counts_up
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.job_keys import steps_count_up
from evo.shop.formats.tables.jobs import JOB_MEANINGS
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table, most

# A heading with one of these is rarely a machine's name, unless all headings have one.
_NO_MACHINE_WORDS = {
    *("time", "times", "duration", "hours", "minutes", "days", "job", "order", "batch", "lot"),
    *("ready", "arrival", "available", "start", "lead", "wait", "waiting", "transport", "setup"),
    *("weight", "tardiness", "lateness", "size", "rank", "type", "group", "class"),
}
# With fewer rows or machines, the values of a column stand out by chance.
_ENOUGH_TO_COMPARE, _ENOUGH_FOR_CODES = 3, 4
_MOST_FLAGS = 8


def refuse_other_shape(table: Table) -> None:
    """For a table that is about to be read with a column per machine."""
    times = [c for c in _unknown(table) if _has_times(table, c) and not _is_detail(table, c)]
    if not times or table.offers("machine", Fit.SAID):
        return
    names = [table.heading(column) for column in times]
    # Headings such as col1, col2 and col3 are a series too, but one that takes in the first column.
    is_series = _is_series(names) and not (table.is_job_guessed and _is_in_series(table, names))
    are_machines = is_series or most(map(headings.looks_like_machine, names))
    repeat = None if "step" in table.columns else _repeated_job(table)
    lacks_steps = repeat is not None
    if repeat:
        cause = (
            f"the job is repeated from {table.sheet.row_name(repeat[0].number)}, and the headings "
            "do not show what its rows are; if they are two jobs, give each its own name"
        )
    elif are_machines:
        return
    elif table.is_job_guessed and not _names_jobs(table):
        cause = "the headings do not show the shape of this table"
    elif _fits_long(table, times):
        cause = f"the numbers under {quoted(names[-1])} may or may not be a machine's times"
    else:
        return
    long = _long_reading(table, times)
    readings = []
    if not are_machines and {"machine", "duration"} <= {*long.values()}:
        readings.append(f"if each row has one machine and its time, use {_flags(table, long)}")
    wide = _wide_reading(table, times, long if lacks_steps else {})
    if not lacks_steps or "step" in wide.values():
        readings.append(f"if each column of times is a machine, use {_flags(table, wide)}")
    message = "; ".join([cause, *readings])
    if readings and repeat:
        raise table.fault(repeat[1], "job", message)
    if readings:
        raise table.row_fault(table.header, message)


def doubt_machines(table: Table, columns: Sequence[int]) -> None:
    """Refuse a column that stands out among the machines in two ways, and warn of one way."""
    names = [table.heading(column) for column in columns]
    has_series, are_numbered = _is_series(names), most(map(headings.looks_like_machine, names))
    is_timed_alike = all(_NO_MACHINE_WORDS.intersection(headings.words(name)) for name in names)
    times = [[_number(row.at(column)) for column in columns] for row in table.rows]
    totals = list(map(sum, times))
    is_large = min(len(times), len(columns)) >= _ENOUGH_TO_COMPARE
    has_numbers = any(map(_has_digit, names))
    for place, (column, name) in enumerate(zip(columns, names, strict=True)):
        found = table.guesses[column]
        if Fit.SAID in found.values():
            continue
        is_odd = has_series and not _has_digit(name) and not headings.looks_like_machine(name)
        is_odd_time = not is_timed_alike and bool(_NO_MACHINE_WORDS & {*headings.words(name)})
        is_suggestive = len(name) > 1 and (
            bool(found.keys() & set(JOB_MEANINGS))
            or min(found.values(), default=Fit.WEAK) < Fit.WEAK
        )
        is_like_a_due_date = is_large and all(
            2 * row[place] >= total > 0 for row, total in zip(times, totals, strict=True)
        )
        meaning = next((key for key in JOB_MEANINGS if key in found), None)
        meaning = meaning or ("due" if is_like_a_due_date else "ignore")
        advice = (
            f"if it is none, say what it is, as in {column_advice(name, meaning)}, "
            f"or confirm with {column_advice(name, 'machine')}"
        )
        is_named_otherwise = is_odd_time or is_suggestive
        is_stranger = is_odd and (are_numbered or _holds_codes(table, column, columns))
        if is_stranger or (is_named_otherwise and (is_odd or is_like_a_due_date)):
            message = f"{quoted(name)} does not look like the other machines; {advice}"
            raise table.fault(table.header, column, message)
        if is_odd or is_named_otherwise or (is_like_a_due_date and not has_numbers):
            table.warn(f"{quoted(name)} is read as a machine; {advice}")


def _repeated_job(table: Table) -> tuple[Row, Row] | None:
    first_rows: dict[str, Row] = {}
    for row in table.rows:
        if (job := table.text(row, "job")) and first_rows.setdefault(job, row) is not row:
            return first_rows[job], row
    return None


def _fits_long(table: Table, times: list[int]) -> bool:
    """Whether one of the columns could name each row's machine, and another give its time."""
    timed = [column for column in times if _hints(table, column, "duration", Fit.USUAL)]
    named = [
        c for c in _unknown(table) if _hints(table, c, "machine", Fit.USUAL) and c not in timed
    ]
    if (timed and len(named) == 1) or any(_holds_codes(table, c, times) for c in times):
        return True
    labels = [column for column in _unknown(table) if _holds_labels(table, column)]
    if "step" not in table.columns:
        return len(times) == 1 and len(table.rows) > 1 and bool(labels)
    # Where a row is one operation, some machine usually cannot do it, and leaves a gap.
    full = [c for c in times if all(looks_like_number(row.at(c)) for row in table.rows)]
    never_zero = [c for c in full if all(_number(value) > 0 for value in table.values(c))]
    numbered = [c for c in full if c in never_zero or _is_gapless(table.values(c))]
    has_two = bool(never_zero) and len(numbered) > 1
    return len(times) == 1 or has_two or any(_recurs_across_jobs(table, c) for c in labels)


def _long_reading(table: Table, times: list[int]) -> dict[int, str]:
    """The likeliest meanings, by the words in the headings and then by the values."""
    job = table.columns["job"]
    is_real = table.heading(job) != "job" or not table.is_job_guessed
    left = [*([job] if table.is_job_guessed and is_real else []), *_unknown(table)]
    reading: dict[int, str] = {}

    def take(meaning: str, fits: Callable[[int], object]) -> None:
        if (
            meaning not in reading.values()
            and (found := next(filter(fits, left), None)) is not None
        ):
            left.remove(found)
            reading[found] = meaning

    def is_hinted(meaning: str, column: int) -> bool:
        return _hints(table, column, meaning, Fit.WEAK) and (
            meaning != "duration" or column in times
        )

    for meaning in "machine", "duration", "step", "job":
        if meaning not in table.columns or (meaning == "job" and table.is_job_guessed):
            sure = table.offers(meaning, Fit.USUAL)[:1]
            reading |= dict.fromkeys(sure, meaning)
            take(meaning, partial(is_hinted, meaning))
    if table.is_job_guessed:
        take("job", lambda c: c == job or (not is_real and len(left) + len(reading) > 2))
    key = next((column for column, meaning in reading.items() if meaning == "job"), job)
    if "step" not in table.columns:
        spare = len(left) > len({"machine", "duration"} - {*reading.values()})
        take("step", lambda c: spare and _numbers_steps(table, key, c))
    take("machine", lambda c: _holds_labels(table, c) and _recurs_across_jobs(table, c))
    take("machine", lambda c: _holds_labels(table, c) or _holds_codes(table, c, times))
    take("machine", lambda c: c in times and len(set(left) & set(times)) > 1)
    take("duration", lambda c: c in times)
    if table.is_job_guessed and "job" not in reading.values():
        return {column: JOB_STEP if m == "step" else m for column, m in reading.items()}
    return reading


def _wide_reading(table: Table, times: list[int], long: Mapping[int, str]) -> dict[int, str]:
    job = table.columns["job"]
    reading = {job: "job"} if table.is_job_guessed and table.heading(job) != "job" else {}
    reading |= {column: meaning for column, meaning in long.items() if meaning == "step"}
    return reading | {column: "machine" for column in times[:_MOST_FLAGS] if column not in reading}


def _flags(table: Table, reading: Mapping[int, str]) -> str:
    return " ".join(column_advice(table.heading(c), each) for c, each in sorted(reading.items()))


def _unknown(table: Table) -> list[int]:
    """The free columns whose headings leave their meaning open."""
    return [
        column
        for column in table.free_columns()
        if all(fit is Fit.WEAK for fit in table.guesses[column].values())
    ]


def _hints(table: Table, column: int, meaning: str, worst: Fit) -> bool:
    """Whether a single word of the heading has this meaning."""
    words = [word for word in headings.words(table.heading(column)) if word != "id" and word[1:]]
    return any(
        meaning in found and found[meaning] <= worst for found in map(headings.guesses, words)
    )


def _names_jobs(table: Table) -> bool:
    """Whether the rows are labelled such as J1, by the file itself."""
    return table.heading("job") != "job" and most(map(headings.looks_like_job, table.values("job")))


def _is_detail(table: Table, column: int) -> bool:
    return headings.is_detail(table.heading(column))


def _is_series(names: Sequence[str]) -> bool:
    """Whether at least half are such as `saw 1` and `saw 2`."""
    stems = Counter(re.sub(r"\d+", "", name) for name in names if _has_digit(name))
    return any(count > 1 and 2 * count >= len(names) for count in stems.values())


def _is_in_series(table: Table, names: Sequence[str]) -> bool:
    first = table.heading(min(table.guesses))
    return _has_digit(first) and _is_series([first, names[-1]])


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def _has_times(table: Table, column: int) -> bool:
    return any(map(looks_like_number, table.values(column)))


def _holds_labels(table: Table, column: int) -> bool:
    """Whether each row has a name there, which may be a machine's."""
    is_named = all(row.at(column)[:1].isalpha() for row in table.rows)
    is_other = any(map(headings.is_detail, headings.words(table.heading(column))[:1]))
    return is_named and not (is_other or table.guesses[column].keys() & {"job", "step"})


def _recurs_across_jobs(table: Table, column: int) -> bool:
    """Whether names change within a job and come back in others, as those of machines do."""
    visits = {(table.text(row, "job"), row.at(column)) for row in table.rows}
    return all(len(set(side)) < len(visits) for side in zip(*visits, strict=True))


def _holds_codes(table: Table, column: int, times: Sequence[int]) -> bool:
    """Whether it holds 1, 2, ..., k in any order, far below the times, or counts the rows."""
    values = table.values(column)
    if len(values) < max(len(table.rows), _ENOUGH_FOR_CODES) or not _is_gapless(values):
        return False
    others = (_number(value) for other in times if other != column for value in table.values(other))
    codes = len(set(values))
    is_small = codes < len(values) and 3 * codes < max(others, default=0)
    return is_small or (counts_up(values) and len(times) > 1)


def _is_gapless(values: Iterable[str]) -> bool:
    distinct = sorted(set(values), key=lambda value: (len(value), value))
    return len(distinct) > 1 and counts_up(distinct)


def _numbers_steps(table: Table, job: int, column: int) -> bool:
    routes: dict[str, dict[int, None]] = {}
    for row in table.rows:
        if not (row.at(column).isdecimal() and len(row.at(column)) < 9):
            return False
        routes.setdefault(row.at(job), {})[int(row.at(column))] = None
    return len(routes) < len(table.rows) and all(steps_count_up([*r]) for r in routes.values())


def _number(text: str) -> float:
    """Roughly, as only sizes are compared. Anything else counts as 0."""
    try:
        return float(text.replace(",", ".")) if looks_like_number(text) else 0
    except ValueError:
        return 0
