"""Shapes that give a job's whole route in one row: across the columns, in a cell, or in a sheet."""

import re
from collections.abc import Collection
from typing import NamedTuple

from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.draft import JobDraft, OperationDraft, OptionDraft
from evo.shop.formats.numbers import looks_like_number
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.cells import alternatives, split_list, timed_machines, timed_route
from evo.shop.formats.tables.header_rows import counts_up
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.jobs import Names, Step, make_job, one_row_per_job
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table, is_nothing, most
from evo.shop.formats.tables.unstated import refuse_joint_resources
from evo.shop.formats.tables.wide import claim_machine_columns, options_in

_STEP_WORDS = {
    *("o", "op", "oper", "operation", "step", "stage", "task", "process", "seq"),
    *("option", "alt", "alternative", "st", "nd", "rd", "th", "of", "for", "工序"),
}
_UNNUMBERED = -1
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


class StepColumns(NamedTuple):
    """The columns of one step. Without a duration, the machine's cell has it, as in `saw:30`."""

    machine: int
    duration: int | None = None
    setup: int | None = None


def find_step_columns(table: Table) -> list[StepColumns]:
    """Columns such as `op1 machine`, `op1 time`, `op2 machine`, ..., in the order of the steps."""
    free = [c for c in table.free_columns() if Fit.SAID not in table.guesses[c].values()]
    if timed := _timed_columns(table, free):
        return [StepColumns(column) for column in timed]
    # The columns of each step, by its number and by how many with that number stand before it.
    steps: dict[tuple[int, int], dict[str, int]] = {}
    is_sure = False
    for column in free:
        if part := _part_of_step(table.heading(column)):
            number, meaning, fit = part
            is_sure |= meaning == "duration" and fit < Fit.WEAK
            # Headings that are repeated without numbers follow each other from left to right.
            repeat = sum(meaning in parts for (n, _), parts in steps.items() if n == number)
            steps.setdefault((number, repeat), {})[meaning] = column
    whole = [parts for _, parts in sorted(steps.items()) if {"machine", "duration"} <= parts.keys()]
    strays = [key for key, parts in steps.items() if parts not in whole and key != (_UNNUMBERED, 0)]
    if not whole or strays or (len(whole) == 1 and whole[0] is steps.get((_UNNUMBERED, 0))):
        return []
    # M1, T1, M2 and T2 could be four machines, unless the values under M1 and M2 name machines.
    named = {
        headings.without_float_zeros(value)
        for parts in whole
        for value in table.values(parts["machine"])
    }
    if (
        not is_sure
        and all(map(looks_like_number, named))
        and not counts_up(sorted(named, key=_natural_order))
    ):
        return []
    return [StepColumns(p["machine"], p["duration"], p.get("setup")) for p in whole]


def _timed_columns(table: Table, free: list[int]) -> list[int]:
    """Columns of cells such as `saw:30`, unless the table has its machines or times elsewhere."""
    if any(table.offers(key, Fit.USUAL) for key in ("route", "machine", "options", "duration")):
        return []
    unknown = [
        column
        for column in free
        if all(fit is Fit.WEAK or key == "step" for key, fit in table.guesses[column].items())
        and not headings.is_detail(table.heading(column))
    ]
    timed = [c for c in unknown if (cells := table.values(c)) and all(map(timed_machines, cells))]
    # Beside columns of times, a single "east (2)" is rather a remark.
    if any(table.holds_numbers(column) and not table.guesses[column] for column in unknown):
        return [c for c in timed if any(timed_machines(cell)[1:] for cell in table.values(c))]
    return timed


class StepReader:
    """Reads the options in each step's columns."""

    def __init__(
        self,
        table: Table,
        columns: list[StepColumns],
        machines: Names,
        whole_names: Collection[str],
    ) -> None:
        self._table, self._columns, self._machines = table, columns, machines
        for number, step in enumerate(columns, 1):
            for meaning, column in step._asdict().items():
                if column is not None:
                    table.use(column, f"{meaning} {number}")
        cells = (cell for step in columns for cell in table.values(step.machine))
        self._lists = alternatives(cells, whole_names, is_list=False)
        for step in columns:
            if step.duration is not None:
                refuse_joint_resources(table, step.machine, self._lists, whole_names)

    def steps(self, row: Row) -> list[list[OptionDraft]]:
        """The options of each step that the row fills."""
        return list(filter(None, (self._options(row, step) for step in self._columns)))

    def _options(self, row: Row, step: StepColumns) -> list[OptionDraft]:
        table, cell = self._table, row.at(step.machine)
        if step.duration is None:
            pairs = [(name, table.parse(t, row, step.machine)) for name, t in timed_machines(cell)]
        elif is_nothing(cell) and not table.number(row, step.duration):
            return []
        else:
            duration = table.required_number(row, step.duration)
            pairs = [(name, duration) for name in self._lists.get(cell) or [""]]
        setup = (step.setup is not None and table.number(row, step.setup)) or 0
        return [
            OptionDraft(self._machine(row, step, name), duration, setup) for name, duration in pairs
        ]

    def _machine(self, row: Row, step: StepColumns, name: str) -> int:
        return self._machines.number(row, step.machine, headings.without_float_zeros(name))


def read_steps_across(table: Table, reader: StepReader) -> list[JobDraft]:
    return [_job(table, row, reader.steps(row)) for row in one_row_per_job(table)]


def read_routes_in_cells(table: Table, machines: Names) -> list[JobDraft]:
    """The times are in the route's cell, in a list beside it, or in a column per machine."""
    is_timed = all(map(timed_machines, table.values("route")))
    columns = (
        [] if is_timed or "duration" in table.columns else claim_machine_columns(table, machines)
    )
    jobs = []
    for row in one_row_per_job(table):
        cell = table.name(row, "route")
        if columns:
            times = {option.machine: option for option in options_in(table, row, columns)}
            names = list(machines.numbers)
            route = [_machine_meant(name, names, split_list(cell)) for name in split_list(cell)]
            if set(route) != {k for k, option in times.items() if option.duration or k in route}:
                message = "the route does not list the machines that have times; make them agree"
                raise table.fault(row, "route", message)
            jobs.append(_job(table, row, [[times[k]] for k in route if k is not None]))
            continue
        stops, durations = split_list(cell), split_list(table.text(row, "duration"))
        if not is_timed and len(stops) != len(durations):
            message = f"{len(stops)} machines have {len(durations)} times; give one for each"
            raise table.fault(row, "route", message)
        time_column = "route" if is_timed else "duration"
        steps = timed_route(cell) or [[pair] for pair in zip(stops, durations, strict=True)]
        options = [
            [
                OptionDraft(
                    machines.number(row, "route", name), table.parse(time, row, time_column)
                )
                for name, time in step
            ]
            for step in steps
        ]
        jobs.append(_job(table, row, options))
    return jobs


def read_with_routes(times: Table, routes: Table) -> tuple[list[JobDraft], list[str]]:
    """A table of times beside one that names the machine of each step. Returns the machines too."""
    time_columns, steps = _in_order_of_steps(times), _in_order_of_steps(routes)
    route_of = {headings.folded(routes.text(row, "job")): row for row in one_row_per_job(routes)}
    named = sorted(
        {headings.without_float_zeros(cell) for column in steps for cell in routes.values(column)},
        key=_natural_order,
    )
    headed = [times.heading(column) for column in time_columns]
    by_machine = _are_times_by_machine(headed, named, routes)
    if not by_machine and len(time_columns) != len(steps):
        message = f"there are {len(headed)} times for {len(steps)} steps; give one for each"
        raise times.row_fault(times.header, message)
    machines = headed if by_machine else named
    for table, columns, role in (times, time_columns, "duration"), (routes, steps, "machine"):
        for number, column in enumerate(columns, 1):
            is_machine = by_machine and table is times
            table.use(column, "times on this machine" if is_machine else f"{role} {number}")
    number_of = {name: _machine_meant(name, machines, named) for name in named}
    jobs = []
    for row in one_row_per_job(times):
        if (route := route_of.pop(headings.folded(times.text(row, "job")), None)) is None:
            raise times.fault(row, "job", f"{routes.sheet.title} has no such job; add its route")
        options = []
        for place, column in enumerate(steps):
            if (
                machine := number_of.get(headings.without_float_zeros(route.at(column)))
            ) is not None:
                time = times.required_number(row, time_columns[machine if by_machine else place])
                options.append([OptionDraft(machine, time)])
            elif not by_machine and times.number(row, time_columns[place]):
                raise routes.fault(route, column, "the step has a time; name its machine")
        jobs.append(_job(times, row, options))
    for route in route_of.values():
        raise routes.fault(route, "job", "the job has a route but no times; add them")
    return jobs, machines


def _in_order_of_steps(table: Table) -> list[int]:
    """The free columns, by the numbers in their headings if those are such as O1 and O2."""
    columns = table.free_columns()
    if all(headings.looks_like_step(table.heading(column)) for column in columns):
        columns.sort(key=lambda column: _natural_order(re.sub(r"\D", "", table.heading(column))))
    return columns


def _are_times_by_machine(headed: list[str], named: list[str], routes: Table) -> bool:
    """Whether the columns of times stand for machines, and not for steps."""
    if most(map(headings.looks_like_step, headed)):
        return False
    if any(_machine_meant(name, headed, named) is None for name in named):
        return False
    steps = [routes.heading(column) for column in routes.free_columns()]
    if steps == headed and all(map(str.isdigit, named)):
        raise InputError(
            f"{routes.sheet.title}: under headings such as {quoted(steps[0])}, a number may be a "
            "machine or that machine's place in the route; head the columns 'step 1', 'step 2', "
            "... and give the machine of each step"
        )
    return True


def _machine_meant(name: str, machines: list[str], all_named: list[str]) -> int | None:
    """The machine of this name, or else of this number."""
    folded = list(map(headings.folded, machines))
    if headings.folded(name) in folded:
        return folded.index(headings.folded(name))
    if not (name.isdecimal() and len(name) < 9):
        return None
    numbers = [re.sub(r"\D", "", machine) for machine in machines]
    if name in numbers:
        return numbers.index(name)
    place = int(name) - (0 if "0" in all_named else 1)
    return place if place < len(machines) and not any(numbers) else None


def _part_of_step(heading: str) -> tuple[int, str, Fit] | None:
    """The step's number, and what the column says of the step."""
    parts = [str(_ORDINALS.index(w) + 1) if w in _ORDINALS else w for w in headings.words(heading)]
    numbers = [int(word) for word in parts if word.isdecimal() and len(word) < 9]
    rest = [word for word in parts if not word.isdecimal()]
    bare = " ".join(word for word in rest if word not in _STEP_WORDS)
    if numbers and rest and not bare:
        return numbers[-1], "machine", Fit.WEAK
    found = headings.guesses(bare) if bare != "d" else {"duration": Fit.WEAK}
    for meaning in "machine", "options", "duration", "setup":
        if meaning in found and len(numbers) <= 1:
            part = "machine" if meaning == "options" else meaning
            return numbers[0] if numbers else _UNNUMBERED, part, found[meaning]
    return None


def _natural_order(name: str) -> tuple[int, str]:
    """Orders M2 before M10."""
    return len(name), name


def _job(table: Table, row: Row, steps: list[list[OptionDraft]]) -> JobDraft:
    if not steps:
        raise table.fault(row, "job", "the row has no steps; give it a route")
    return make_job(table, [row], [[Step(OperationDraft(options), [row]) for options in steps]])
