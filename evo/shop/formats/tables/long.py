"""The long shape: a row per operation, or per option of an operation."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import groupby, pairwise

from evo import limits
from evo.files.text import quoted
from evo.shop.formats.draft import JobDraft, OperationDraft, OptionDraft
from evo.shop.formats.numbers import Number, looks_like_number
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.cells import alternatives, split_list, timed_machines
from evo.shop.formats.tables.context import column_advice
from evo.shop.formats.tables.job_keys import steps_count_up
from evo.shop.formats.tables.jobs import Names, Step, make_job, rows_by_job
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table, is_nothing
from evo.shop.formats.tables.unstated import refuse_joint_resources, refuse_rows_by_thing
from evo.shop.model.instance import ShopKind

# Such as 20A, which planners put between 20 and 30.
_INSERTED_STEP = re.compile(r"\d+[A-Za-z]")
# The options that a row gives. A row without any is that of a job without work.
OptionsOf = Callable[[Row], list[OptionDraft]]


def claim_step(table: Table) -> None:
    """Find the column that orders a job's operations, by its heading or else by its values."""
    offered = [column for column in table.offers("step") if table.values(column)]
    if offered:
        # A column of numbers goes before one of names, which would only leave the rows in order.
        said = [c for c in offered if table.guesses[c]["step"] is headings.Fit.SAID]
        numbered = [column for column in offered if table.holds_numbers(column)]
        table.assign((said or numbered or offered)[0], "step")
        return
    for column in table.free_columns():
        if not table.guesses[column] and _numbers_steps(table, column):
            table.assign(column, "step")
            table.warn(
                f"{quoted(table.heading(column))} numbers the rows of each job, so it is read as "
                f"the step; if it is not, use {column_advice(table.heading(column), 'ignore')}"
            )
            return


def fill_jobs_downwards(table: Table) -> None:
    """Where steps are numbered, people name a job only in its first row."""
    job = table.columns["job"]
    for above, row in zip(table.rows, table.rows[1:], strict=False):
        if not row.at(job) and table.text(row, "step"):
            row.cells.extend([""] * (job + 1 - len(row.cells)))
            row.cells[job] = above.at(job)


class MachineAndDuration:
    """Reads a row's options from its machine, which may be several, and its times."""

    def __init__(
        self, table: Table, machines: Names, shop: ShopKind, whole_names: Collection[str]
    ) -> None:
        self._table, self._machines, self._shop = table, machines, shop
        self._duration = (
            "duration-per-piece" if "duration-per-piece" in table.columns else "duration"
        )
        self._lists = {
            key: alternatives(
                (table.text(row, key) for row in table.rows), whole_names, key == "options"
            )
            for key in ("machine", "options")
            if key in table.columns
        }
        if "machine" in table.columns and self._duration in table.columns:
            column = table.columns["machine"]
            refuse_joint_resources(table, column, self._lists["machine"], whole_names)

    def __call__(self, row: Row) -> list[OptionDraft]:
        table = self._table
        setup, removal = table.number(row, "setup") or 0, table.number(row, "removal") or 0
        return [
            OptionDraft(self._machines.number(row, key, name), duration, setup, removal)
            for key, name, duration in self._timed(row, has_fixed_times=bool(setup or removal))
        ]

    def _timed(self, row: Row, has_fixed_times: bool) -> list[tuple[str, str, Number]]:
        """Each machine with its column and its duration."""
        table, key = self._table, next(iter(self._lists))
        named: dict[str, str] = {}
        for each, lists in self._lists.items():
            cell = table.text(row, each)
            if cell and (each == key or not is_nothing(cell)):
                named |= {name: each for name in lists[cell] if name not in named}
        if self._duration not in table.columns:
            pairs = timed_machines(table.text(row, key))
            if not pairs:
                raise table.fault(row, key, "the times are missing; write them as in saw:30")
            self._require_alternatives(row, len(pairs))
            return [(key, name, table.parse(time, row, key)) for name, time in pairs]
        text = table.text(row, self._duration)
        may_be_list = (len(named) > 1 and not text.isdigit()) or text.startswith("[")
        if may_be_list and (durations := self._own_durations(row, len(named))):
            return [(named[n], n, time) for n, time in zip(named, durations, strict=True)]
        if self._shop != "open" or has_fixed_times:
            duration = table.required_number(row, self._duration)
        else:
            duration = table.number(row, self._duration) or 0
        if not named and (duration or has_fixed_times or is_nothing(text)):
            table.name(row, key)
        return [(each, name, duration) for name, each in named.items()]

    def _own_durations(self, row: Row, count: int) -> list[Number]:
        table, times = self._table, split_list(self._table.text(row, self._duration))
        # Beside "saw;mill", the cell "2,5" is one number.
        is_parted_alike = "," in table.text(row, next(iter(self._lists)))
        is_one_number = looks_like_number(table.text(row, self._duration))
        if not all(map(looks_like_number, times)):
            return []
        if len(times) != count or (is_one_number and not is_parted_alike):
            return []
        self._require_alternatives(row, count)
        return [table.parse(time, row, self._duration) for time in times]

    def _require_alternatives(self, row: Row, count: int) -> None:
        """Without steps, several machines with a time each could as well be a whole route."""
        table = self._table
        if count > 1 and "step" not in table.columns and "options" not in table.columns:
            heading = table.heading("machine")
            message = (
                "these machines and times may be a route or alternatives; say which with "
                f"{column_advice(heading, 'route')} or {column_advice(heading, 'options')}"
            )
            raise table.fault(row, "machine", message)


def read_long(table: Table, shop: ShopKind, options_of: OptionsOf) -> list[JobDraft]:
    if len(table.rows) > limits.OPERATIONS and "step" not in table.columns:
        worked = sum(table.text(row, "duration") not in ("", "0") for row in table.rows)
        limits.require_at_most(worked, limits.OPERATIONS, "operations", "split the shop")
    grouped = rows_by_job(table)
    options = {row.number: options_of(row) for row in table.rows}
    _review_predecessors(table, grouped)
    jobs = []
    for rows in grouped:
        plans = [
            [_step(table, step, options) for step in _in_steps(table, plan)]
            for plan in _in_plans(table, [row for row in rows if options[row.number]])
        ]
        for plan in plans if shop != "job" else ():
            _require_single_visits(table, plan)
        jobs.append(make_job(table, rows, plans))
    return jobs


def _numbers_steps(table: Table, column: int) -> bool:
    """Whether the column counts 1, 2, 3, ... or 10, 20, 30, ... within each job, and has to."""
    if not all(row.at(column).isdecimal() and len(row.at(column)) < 9 for row in table.rows):
        return False
    by_job: dict[str, list[int]] = {}
    for row in table.rows:
        by_job.setdefault(table.text(row, "job"), []).append(int(row.at(column)))
    counted = (steps_count_up(sorted(each)) for each in by_job.values())
    return 1 < len(by_job) < len(table.rows) and all(counted)


def _in_plans(table: Table, rows: list[Row]) -> list[list[Row]]:
    plans: dict[str, list[Row]] = {}
    for row in rows:
        plans.setdefault(headings.folded(table.text(row, "plan")), []).append(row)
    if "" in plans and len(plans) > 1:
        message = "the job has plans, but this row is in none; repeat it in each plan that has it"
        raise table.fault(plans[""][0], "plan", message)
    return list(plans.values()) or [[]]


def _in_steps(table: Table, rows: list[Row]) -> list[list[Row]]:
    """The rows of each operation, in the order of the route."""
    if "step" not in table.columns:
        return [[row] for row in rows]
    labels = [table.text(row, "step") for row in rows]
    places: list[list[Number]]
    if all(looks_like_number(label) or is_nothing(label) for label in labels):
        places = [[table.required_number(row, "step")] for row in rows]
    elif len({re.sub(r"\d+", "0", label.casefold()) for label in labels}) == 1:
        # Labels such as Op2 and Op10 are ordered by their numbers.
        places = [[int(n) for n in re.findall(r"\d{1,18}", label)] for label in labels]
    elif "" in labels:
        raise table.fault(rows[labels.index("")], "step", "the step is missing; fill it in")
    else:
        _review_names_of_steps(table, rows, labels)
        named = groupby(rows, key=lambda row: headings.folded(table.text(row, "step")))
        return [list(same) for _, same in named]
    in_order = sorted(zip(places, rows, strict=True))
    return [[row for _, row in same] for _, same in groupby(in_order, key=lambda pair: pair[0])]


def _review_names_of_steps(table: Table, rows: list[Row], labels: list[str]) -> None:
    """One step that is spelled in two ways, as `1` and `about 1`, would become two."""
    if numbers := [label for label in labels if looks_like_number(label)]:
        for row, label in zip(rows, labels, strict=True):
            if _INSERTED_STEP.fullmatch(label):
                table.warn(
                    f"with steps such as {quoted(label)}, the rows keep their order and each label "
                    "is a step of its own; give options of one operation the same step"
                )
            elif not looks_like_number(label):
                message = (
                    f"{quoted(label)} is no number, but the job has steps such as {numbers[0]}; "
                    "write a number, and the same one for the options of an operation"
                )
                raise table.fault(row, "step", message)
        return
    for row, (before, label) in zip(rows[1:], pairwise(labels), strict=True):
        short, long = sorted((headings.folded(before), headings.folded(label)), key=len)
        digits = [re.findall(r"\d+", each) for each in (short, long)]
        if short != long and short in long and digits[0] and digits[0] == digits[1]:
            message = (
                f"{quoted(label)} may or may not be the step {quoted(before)}; spell the options "
                "of one operation alike, and give other operations other numbers"
            )
            raise table.fault(row, "step", message)


def _step(table: Table, rows: list[Row], options: dict[int, list[OptionDraft]]) -> Step:
    """Rows with one step are its options."""
    if len(rows) == 1:
        return Step(OperationDraft(options[rows[0].number]), rows)
    job, step = quoted(table.text(rows[0], "job")), quoted(table.text(rows[0], "step"))
    repeats = f"job {job} repeats step {step} from {table.sheet.row_name(rows[0].number)}"
    for column in table.offers("job"):
        values = table.values(column)
        if len(set(values)) < len(values) and len({row.at(column) for row in rows}) > 1:
            heading = table.heading(column)
            message = (
                f"{repeats} for another {quoted(heading)}; give each its own job, or use "
                f"{column_advice(heading, 'job')} or {column_advice(heading, 'ignore')}"
            )
            raise table.fault(rows[1], "step", message)
    merged: dict[int, OptionDraft] = {}
    for row in rows:
        for option in options[row.number]:
            if merged.setdefault(option.machine, option) is not option:
                refuse_rows_by_thing(table, rows[0], row)
                message = f"{repeats} on the same machine; give each operation another step"
                raise table.fault(row, "step", message)
    if not any(map(str.isdigit, step)):
        table.warn(
            "rows of a job that follow each other with the same name of an operation are read as "
            "alternatives; number the steps if they are separate operations"
        )
    return Step(OperationDraft(list(merged.values())), rows)


def _require_single_visits(table: Table, plan: Sequence[Step]) -> None:
    first_rows: dict[int, Row] = {}
    for operation, (row, *_) in plan:
        only, *others = operation.options
        if not others and (first := first_rows.setdefault(only.machine, row)) is not row:
            refuse_rows_by_thing(table, first, row)
            column = "machine" if "machine" in table.columns else "job"
            job, machine = quoted(table.text(row, "job")), quoted(table.text(row, "machine"))
            message = (
                f"job {job} repeats machine {machine} from {table.sheet.row_name(first.number)}; "
                "use --shop job if the job comes back to the machine, or add up the two rows"
            )
            raise table.fault(row, column, message)


def _review_predecessors(table: Table, grouped: list[list[Row]]) -> None:
    """Beside steps, a column of predecessors may name operations, and not jobs as `after` does."""
    if "after" not in table.columns or "step" not in table.columns:
        return
    heading = table.heading("after")
    if table.guesses[table.columns["after"]]["after"] is headings.Fit.SAID or heading == "after":
        return
    routes = [
        _in_steps(table, [row for row in rows if table.text(row, "step")]) for rows in grouped
    ]
    later = [row for steps in routes for step in steps[1:] for row in step]
    if any(_predecessor(table, row) for row in later) and all(
        _restates_order(table, steps) for steps in routes
    ):
        table.skip(table.columns.pop("after"))
        return
    for rows in grouped:
        for row in rows:
            if _predecessor(table, row) not in ("", _predecessor(table, rows[0])):
                message = (
                    "this names an operation's predecessor, but only whole jobs can wait for each "
                    "other; cut the job in two here and name jobs in a column 'after', or use "
                    f"{column_advice(heading, 'ignore')}"
                )
                raise table.fault(row, "after", message)


def _predecessor(table: Table, row: Row) -> str:
    text = table.text(row, "after")
    return "" if is_nothing(text) or text == "-1" else text.strip("[]").removesuffix(".0")


def _restates_order(table: Table, steps: list[list[Row]]) -> bool:
    """Whether each step names the one before it, and the first names none."""
    previous = {"", "0"}
    for step in steps:
        if any(_predecessor(table, row) not in previous for row in step):
            return False
        previous = {table.text(step[0], "step")}
    return True
