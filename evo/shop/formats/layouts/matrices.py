"""Layouts with a matrix of times, which a matrix of machines may accompany."""

from collections.abc import Sequence
from typing import NamedTuple

from evo import limits
from evo.errors import InputError
from evo.shop.formats.choices import Choices
from evo.shop.formats.draft import ANY_ORDER, OPEN_BY_COLUMNS, Draft, fixed_route, numbered_draft
from evo.shop.formats.layouts.lines import (
    Lines,
    Row,
    Size,
    first_machine,
    machine_index,
    visits_each_once,
)
from evo.shop.formats.layouts.transitions import (
    CHANGEOVER_WORDS,
    TRANSPORT_WORDS,
    has_empty_diagonal,
)
from evo.shop.formats.numbers import Number
from evo.shop.model.instance import ShopKind

# Taillard follows the size with seeds and bounds: three for a flow shop, and else four.
_TAILLARD_FLOW_EXTRAS, _TAILLARD_OPEN_EXTRAS = 3, 4
_ROUTE_LABELS = ("machine", "route", "routing", "sequence", "order")
_TIME_LABELS = ("time", "duration")
# With fewer machines, small times pass for machine numbers too often to be worth a warning.
_MACHINES_TO_SUSPECT_PAIRS = 4


class Heading(NamedTuple):
    """What stands above an instance's rows."""

    size: Size
    # The numbers after the size on its line, and the words between that line and the rows.
    extras: Sequence[str]
    label: str

    @property
    def is_taillard_flow(self) -> bool:
        return len(self.extras) == _TAILLARD_FLOW_EXTRAS and "times" in self.label

    @property
    def is_taillard_with_routes(self) -> bool:
        return len(self.extras) == _TAILLARD_OPEN_EXTRAS and "times" in self.label


def read_matrix(lines: Lines, heading: Heading, choices: Choices) -> Draft:
    jobs, machines = heading.size
    remedy = "check the numbers of jobs and machines, or split the file"
    limits.require_at_most(jobs * machines, limits.OPERATIONS, "operations", remedy)
    fits_jobs, fits_machines = lines.has_block(jobs, machines), lines.has_block(machines, jobs)
    if heading.is_taillard_flow:
        by_machine = choices.transpose is not False if fits_jobs == fits_machines else fits_machines
        return _taillard_flow(lines, heading.size, by_machine)
    if fits_machines and not fits_jobs:
        return _against_the_size(lines, heading.size, choices)
    rows = lines.take_block(jobs, machines, "job")
    if heading.is_taillard_with_routes or _routes_follow(lines, heading, rows):
        return _with_routes(lines, heading, rows, choices)
    if choices.transpose:
        return _open_shop(_turned(rows), "machine")
    draft = _open_shop([row.values for row in rows], "job")
    _doubt_pairs(lines, rows, draft)
    if jobs == machines > 1 and choices.transpose is None:
        doubt = (
            "the matrix is square, so the file cannot tell jobs from machines; it is read with a "
            "row per job, and --transpose reads it with a row per machine"
        )
        # An open shop's makespan is the same either way.
        is_open = choices.shop in (None, "open")
        (draft.account.asides if is_open else draft.account.warnings).append(doubt)
        draft.assumption = (
            f"{ANY_ORDER}a flow shop with a row per machine, as Taillard's are published, needs "
            "--shop permutation-flow --transpose, one with a row per job needs "
            "--shop permutation-flow --no-transpose, and --shop open confirms it"
        )
    return draft


def _taillard_flow(lines: Lines, size: Size, by_machine: bool) -> Draft:
    if by_machine:
        times = _turned(lines.take_block(size.machines, size.jobs, "machine"))
    else:
        times = [row.values for row in lines.take_block(size.jobs, size.machines, "job")]
    layout = f"Taillard's flow-shop layout, with a row per {'machine' if by_machine else 'job'}"
    return _draft("permutation-flow", times, layout)


def _against_the_size(lines: Lines, size: Size, choices: Choices) -> Draft:
    """The size's second number counts the rows. Flow shops are published so."""
    rows = lines.take_block(size.machines, size.jobs, "machine")
    if choices.transpose is False:
        return _open_shop([row.values for row in rows], "job")
    draft = _draft("permutation-flow", _turned(rows), "a matrix of times with a row per machine")
    if choices.transpose is None:
        draft.account.warn(
            f"read with a row per machine, as {size.jobs} jobs on {size.machines} machines; "
            "--no-transpose reads it with a row per job"
        )
    draft.assumption = (
        "a matrix with a row per machine is taken for a permutation flow shop; "
        "--shop permutation-flow confirms it, and --shop flow or --shop open changes it"
    )
    return draft


def _routes_follow(lines: Lines, heading: Heading, first: list[Row]) -> bool:
    """Whether a second matrix comes next, and one of the two holds the routes."""
    jobs, machines = heading.size
    if (label := lines.peek()) and not label.starts_with_number:
        is_named = any(word in label.text.lower() for word in (*_ROUTE_LABELS, *_TIME_LABELS))
        skip = 1 if is_named else 0
    else:
        skip = 0
    words, _ = lines.label_ahead()
    is_transition = TRANSPORT_WORDS.search(words) or CHANGEOVER_WORDS.search(words)
    if machines < 2 or is_transition or not lines.has_block(jobs, machines, skip):
        return False
    coming = lines.ahead(jobs + machines + 1, skip)
    second, further = [lines.parse(line) for line in coming[:jobs]], coming[jobs:]
    if further and further[0].width == machines and further[0].number == second[-1].line.number + 1:
        is_square = [line.width for line in further] == [machines] * machines
        if not (is_square and has_empty_diagonal(lines, further)):
            return False
    # Two numbers under a title may be the size of the next instance.
    is_labelled = machines > 2 and (bool(skip) or _routes_by_remark(first, second) is not None)
    return is_labelled or _are_routes(first, machines) or _are_routes(second, machines)


def _with_routes(lines: Lines, heading: Heading, first: list[Row], choices: Choices) -> Draft:
    jobs, machines = heading.size
    label = lines.take_labels()
    second = lines.take_block(jobs, machines, "job")
    is_unlabelled = not any(word in heading.label + label for word in _TIME_LABELS)
    # Comments may say anything, so they count only where the numbers leave it open.
    remarked = _routes_by_remark(first, second) if is_unlabelled else None
    if remarked is not None and _are_routes(first, machines) == _are_routes(second, machines):
        routes_first, is_unlabelled = remarked is first, False
    elif is_unlabelled:
        routes_first = _are_routes(first, machines) and not _are_routes(second, machines)
    else:
        routes_first = not any(word in heading.label for word in _TIME_LABELS)
    times, routes = (second, first) if routes_first else (first, second)
    if choices.transpose:
        raise InputError("times with routes always have a row per job; leave out --transpose")
    start = first_machine((value for row in routes for value in row.values), machines)
    visits = [
        [
            (machine_index(route.line, machine, start, machines), time)
            for machine, time in zip(route.values, row.values, strict=True)
        ]
        for route, row in zip(routes, times, strict=True)
    ]
    # Taillard's job shops differ from his open shops only by this word.
    is_open = heading.is_taillard_with_routes and "processing" in heading.label
    order = "machines, then one of times" if routes_first else "times, then one of machines"
    draft = numbered_draft(
        "open" if is_open else "job",
        (fixed_route(sorted(job) if is_open else job) for job in visits),
        machines,
        f"a matrix of {order}, each with a row per job and a column per step",
    )
    if is_unlabelled and _are_routes(times, machines):
        draft.account.warn(
            "either matrix could hold the machines, and the second is taken to; "
            "write 'times' and 'machines' above them to settle it"
        )
    return draft


def _routes_by_remark(first: list[Row], second: list[Row]) -> list[Row] | None:
    """The matrix whose comment speaks of machines, if only the other's speaks of times."""
    for routes, times in (first, second), (second, first):
        own, other = routes[0].line.remark.lower(), times[0].line.remark.lower()
        is_timed = [any(word in remark for word in _TIME_LABELS) for remark in (own, other)]
        if is_timed == [False, True] and any(word in own for word in _ROUTE_LABELS):
            return routes
    return None


def _are_routes(rows: list[Row], machines: int) -> bool:
    return all(visits_each_once(row.values, machines) for row in rows)


def _doubt_pairs(lines: Lines, rows: list[Row], draft: Draft) -> None:
    """Half as many machine-time pairs as there are machines fill a row of the matrix too."""
    machines = len(draft.machines)
    routes = [row.values[::2] for row in rows]
    if any(value > machines for route in routes for value in route):
        return
    if len(rows) == 1 and lines.stopped_mid_line:
        raise rows[0].line.fault(
            "this may be a row of machine-time pairs cut short; "
            "complete it, or end the line if it is a row of times"
        )
    if (
        machines >= _MACHINES_TO_SUSPECT_PAIRS
        and machines % 2 == 0
        and all(len(set(route)) == len(route) for route in routes)
        and any(value > machines for row in rows for value in row.values)
    ):
        draft.account.warn(
            "read as a matrix of times, but the rows could also be machine-time pairs; "
            "if they are, begin each row with the number of its pairs"
        )


def _turned(rows: list[Row]) -> list[list[Number]]:
    return [list(column) for column in zip(*(row.values for row in rows), strict=True)]


def _open_shop(times: list[list[Number]], row: str) -> Draft:
    draft = _draft("open", times, f"a matrix of times with a row per {row}")
    draft.assumption = OPEN_BY_COLUMNS
    return draft


def _draft(shop: ShopKind, times: list[list[Number]], layout: str) -> Draft:
    return numbered_draft(
        shop, (fixed_route(enumerate(row)) for row in times), len(times[0]), layout
    )
