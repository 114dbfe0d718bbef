"""Finds the instances in a text, and the layout of each."""

import re
from collections.abc import Sequence

from evo import limits
from evo.errors import InputError
from evo.files.text import naming, quoted
from evo.shop.formats.choices import Choices
from evo.shop.formats.draft import Draft
from evo.shop.formats.layouts import unstated
from evo.shop.formats.layouts.flexible import (
    are_flexible_jobs,
    is_assembly,
    read_assembly,
    read_flexible,
)
from evo.shop.formats.layouts.lines import Line, Lines, Row, Size
from evo.shop.formats.layouts.matrices import Heading, read_matrix
from evo.shop.formats.layouts.pairs import are_pairs, read_pairs
from evo.shop.formats.layouts.transitions import read_transitions

# The size, and at most two seeds and two bounds.
_WIDEST_HEADER = 6
_NAME = re.compile(r"instance:? +(\S+)", re.IGNORECASE)
_SIZE_IN_WORDS = [
    re.compile(rf"\b{what}s? ?[:=] ?(\d{{1,9}})\b|\b(\d{{1,9}}) {what}s?\b", re.IGNORECASE)
    for what in ("job", "machine")
]
_NEAR_TITLES = 5
_JOB_COLUMN = re.compile(
    r"(?:^|\s)job(?:[ _]?(?:id|no|number))?\s+(?:machine|m/c|mc?\d*)\b", re.IGNORECASE
)
_SIZE_ADVICE = "write the number of jobs and the number of machines on a line above the times"


def read_layouts(text: str, choices: Choices) -> list[Draft]:
    """Every instance in the text. Titles and prose may stand before and between instances."""
    lines = Lines(text)
    drafts: list[Draft] = []
    operations = 0
    while True:
        titles = lines.take_titles()
        if (first := lines.peek()) is None:
            break
        may_be_left_over = bool(drafts) and (not titles or len(lines) == 1)
        try:
            drafts.append(_instance(lines, titles, first, choices))
        except InputError:
            if drafts and (named := unstated.named_block(titles, first)):
                raise named from None
            if may_be_left_over:
                raise unstated.left_over(first, drafts[-1]) from None
            raise
        operations += sum(len(job.plans[0]) for job in drafts[-1].jobs)
        limits.require_at_most(operations, limits.OPERATIONS, "operations", "split the file")
    if titles and titles[-1].text.lower().startswith(("number of", "nb of")):
        raise titles[-1].fault("the file is cut short after this heading; copy it again")
    if not drafts:
        raise InputError(
            "found no instance; begin with the numbers of jobs and machines, "
            "or with a header row that has a 'job' column"
        )
    unstated.doubt_last_titles(titles, drafts[-1])
    return drafts


def _instance(lines: Lines, titles: Sequence[Line], first: Line, choices: Choices) -> Draft:
    near = titles[-_NEAR_TITLES:]
    words = [text for line in near for text in (line.remark, line.text)] + [first.remark]
    unstated.refuse_factories_in_words(first, words)
    if size := _size_in_words(lines, words):
        label = " ".join(line.text.lower() for line in near if _JOB_COLUMN.match(line.text))
        draft = _rows(lines, Heading(size, (), label), choices)
    else:
        draft = _under_header(lines, choices)
    if draft.shop == "flow":
        draft.assumption = (
            "all jobs take one route, so this is a flow shop in which jobs may pass each other; "
            "published values are mostly for --shop permutation-flow"
        )
    read_transitions(lines, draft)
    lines.refuse_further_row(len(draft.jobs), "job")
    names = (_NAME.fullmatch(title.text) for title in reversed(titles))
    draft.title = next((name[1] for name in names if name), None)
    return draft


def _size_in_words(lines: Lines, words: Sequence[str]) -> Size | None:
    """A size such as `jobs: 3` and `machines: 2`, if no line of numbers gives it."""
    text = "; ".join(words)
    jobs, machines = (pattern.search(text) for pattern in _SIZE_IN_WORDS)
    if not (jobs and machines):
        return None
    size = Size(int(jobs[1] or jobs[2]), int(machines[1] or machines[2]))
    if not (0 < size.jobs <= limits.JOBS and 0 < size.machines <= limits.MACHINES):
        return None
    has_rows_only = len(lines.ahead(size.jobs + 1)) == size.jobs
    fits = any(lines.has_block(size.jobs, width) for width in _widths(size))
    return size if has_rows_only and (fits or _numbered_rows(lines, size)) else None


def _widths(size: Size) -> tuple[int, int]:
    """Of a row of times, and of a row of machine-time pairs."""
    return size.machines, 2 * size.machines


def _numbered_rows(lines: Lines, size: Size) -> list[Line]:
    """The rows without their jobs' numbers, if each is whole without its number."""
    rows = lines.unnumbered(size.jobs)
    widths = {row.width for row in rows}
    return rows if len(widths) == 1 and widths <= set(_widths(size)) else []


def _drop_job_numbers(lines: Lines, heading: Heading) -> None:
    """Unless the rows are those of another layout, whose first numbers count up by chance."""
    jobs, machines = heading.size
    if not (bare := _numbered_rows(lines, heading.size)):
        return
    rows = list(map(lines.parse, lines.ahead(jobs)))
    fits_otherwise = len(rows) == jobs and (
        jobs == 1 or are_pairs(rows, machines) or are_flexible_jobs(rows, machines)
    )
    if not fits_otherwise or _JOB_COLUMN.search(heading.label):
        lines.replace_ahead(bare)


def _under_header(lines: Lines, choices: Choices) -> Draft:
    header, extras = lines.take_header()
    if len(header.values) == 1 and lines.has_block(1, 1):
        header = Row(header.line, header.values + lines.take_row("the number of machines").values)
    if is_assembly(lines, header):
        with naming(f"line {header.line.number}"):
            limits.require_at_most(int(header.values[2]), limits.MACHINES, "machines", "check it")
        return read_assembly(lines, header)
    no_header = header.line.fault(
        f"found {quoted(header.line.text)} where an instance should begin; {_SIZE_ADVICE}"
    )
    width, label = len(header.values[:2]) + len(extras), lines.take_labels()
    below = {line.width for line in lines.ahead(limits.JOBS if width > 2 and not label else 0)}
    # In a matrix without a size above it, the first line is as long as all others.
    if not 2 <= width <= _WIDEST_HEADER or (below == {width} and not _fits_pairs(lines, header)):
        raise no_header
    heading = Heading(_size(header), extras, label)
    unstated.settle_factories(lines, heading.size, extras)
    draft = _rows(lines, heading, choices)
    if not any(each.options[1:] for job in draft.jobs for each in job.operations()):
        unstated.doubt_third_number(draft, extras)
    if extras:
        draft.account.unused.append(f"{quoted(' '.join(extras), 80)} after the size")
    return draft


def _fits_pairs(lines: Lines, header: Row) -> bool:
    """Whether the rows are counted jobs or pairs, which no bare matrix is by chance."""
    jobs, machines = map(int, header.values[:2])
    rows = list(map(lines.parse, lines.ahead(jobs + 1)))
    is_whole = header.line.width == 2 * machines and are_pairs(rows, machines)
    return len(rows) == jobs and (is_whole or are_flexible_jobs(rows, machines))


def _size(header: Row) -> Size:
    jobs, machines = header.values[:2]
    if not (isinstance(jobs, int) and isinstance(machines, int) and jobs and machines):
        raise header.line.fault("write the numbers of jobs and machines, whole and above 0")
    with naming(f"line {header.line.number}"):
        remedy = "check the numbers of jobs and machines, or split the file"
        limits.require_at_most(jobs, limits.JOBS, "jobs", remedy)
        limits.require_at_most(machines, limits.MACHINES, "machines", remedy)
    return Size(jobs, machines)


def _rows(lines: Lines, heading: Heading, choices: Choices) -> Draft:
    """Read the rows in the layout that they fit. If they fit none, the nearest names the fault."""
    jobs, machines = heading.size
    # A third number in the header is usually the mean number of options.
    expects_options = len(heading.extras) == 1
    if heading.is_taillard_flow or heading.is_taillard_with_routes:
        return read_matrix(lines, heading, choices)
    _drop_job_numbers(lines, heading)
    if lines.has_block(jobs, machines) and not expects_options:
        return read_matrix(lines, heading, choices)
    rows = list(map(lines.parse, lines.ahead(jobs)))
    widths = [len(row.values) for row in rows]
    fits_pairs = are_pairs(rows, machines)
    is_full_pairs = fits_pairs and set(widths) == {2 * machines}
    fits_options = len(rows) == jobs and are_flexible_jobs(rows, machines)
    if not fits_options:
        unstated.refuse_workers(lines, heading.size, heading.extras)
    if fits_options and (expects_options or not is_full_pairs):
        draft = read_flexible(lines, heading.size)
    elif is_full_pairs:
        draft = read_pairs(lines, heading.size)
    elif (
        lines.has_block(jobs, machines)
        or (lines.has_block(machines, jobs) and not (fits_pairs and len(rows) == jobs > machines))
        or max(widths, default=machines) == machines
        or (not fits_pairs and 2 * widths.count(machines) >= len(widths))
    ):
        return read_matrix(lines, heading, choices)
    elif expects_options and not fits_pairs:
        draft = read_flexible(lines, heading.size)
    else:
        draft = read_pairs(lines, heading.size)
    if choices.transpose:
        raise InputError("this layout always has a row per job; leave out --transpose")
    return draft
