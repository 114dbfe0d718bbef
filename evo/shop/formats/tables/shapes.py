"""Decides the shape of the main table from its headings and values, and reads it."""

from collections.abc import Collection
from functools import partial

from evo import limits
from evo.files.text import quoted
from evo.shop.formats.draft import (
    ANY_ORDER,
    OPEN_BY_COLUMNS,
    Draft,
    JobDraft,
    MachineDraft,
    OptionDraft,
)
from evo.shop.formats.tables import headings, long, routes, wide
from evo.shop.formats.tables.cells import split_list, timed_machines
from evo.shop.formats.tables.context import column_advice
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.jobs import JOB_MEANINGS, Names, claim_job_columns
from evo.shop.formats.tables.other_readings import doubt_machines
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.shop_columns import read_shop_columns
from evo.shop.formats.tables.table import Table
from evo.shop.model.instance import ShopKind

_LONG_MEANINGS = ("setup", "removal", "step", "pausable", *JOB_MEANINGS)
_ONLY_MACHINE = "M1"
_OPEN_BY_ROWS = (
    f"{ANY_ORDER}with a 'step' column or --shop job they keep the order of the rows, "
    "and --shop open confirms it"
)


def read_jobs(table: Table, route_table: Table | None, whole_names: Collection[str]) -> Draft:
    """`whole_names` are the folded names of machines that a side table lists."""
    draft = Draft("open", [], [], table.account)
    stated = read_shop_columns(table, draft)
    reader = _Reader(table, table.context.choices.shop or stated, whole_names)
    if route_table:
        claim_job_columns(table, Fit.USUAL)
        draft.jobs, names = routes.read_with_routes(table, route_table)
        reader.describe("job", "a table of times beside a table of routes, with a row per job")
        route_table.finish()
    else:
        draft.jobs = reader.read()
        names = list(reader.machines.numbers)
    draft.shop, draft.machines = reader.shop, [MachineDraft(name) for name in names]
    draft.assumption = reader.assumption
    return draft


class _Reader:
    def __init__(self, table: Table, stated: ShopKind | None, whole_names: Collection[str]) -> None:
        self._table, self._stated, self._whole_names = table, stated, whole_names
        self.shop: ShopKind = stated or "open"
        self.assumption: str | None = None
        self.machines = Names(table, "machine", limits.MACHINES)
        jobs = [table.text(row, "job") for row in table.rows]
        self._jobs_repeat = len(set(jobs)) < len(jobs) or "" in jobs

    def describe(self, usual_shop: ShopKind, layout: str, assumption: str | None = None) -> None:
        self.shop = self._stated or usual_shop
        self.assumption = None if self._stated else assumption
        self._table.account.layout = layout

    def read(self) -> list[JobDraft]:
        table = self._table
        step_columns = routes.find_step_columns(table)
        if len(step_columns) == 1 and step_columns[0].duration is None and not self._jobs_repeat:
            table.assign(step_columns[0].machine, "route")
        elif step_columns:
            return self._steps_across(step_columns)
        if "route" in table.columns or self._claim_route():
            table.claim("duration", worst=Fit.USUAL)
            claim_job_columns(table, Fit.USUAL)
            self.describe("job", "a table with a row per job, and its route in one cell")
            return routes.read_routes_in_cells(table, self.machines)
        if self._is_long():
            return self._long()
        if self._has_steps():
            self._claim_operation_columns()
            self.describe("job", "a table with a row per operation and its options in the columns")
            columns = wide.claim_machine_columns(table, self.machines)
            doubt_machines(table, [each.duration for each in columns])
            return long.read_long(
                table, self.shop, partial(wide.alternatives_in, table, columns=columns)
            )
        claim_job_columns(table, Fit.USUAL)
        self.describe(
            "open", "a table with a row per job and a column per machine", OPEN_BY_COLUMNS
        )
        return wide.read_wide(table, self.machines)

    def _has_steps(self) -> bool:
        """Whether the rows are operations: jobs repeat, or each has only its first step."""
        table = self._table
        if self._jobs_repeat:
            return bool(table.offers("step"))
        return any(len(set(table.values(c))) == 1 for c in table.offers("step", Fit.USUAL))

    def _steps_across(self, columns: list[routes.StepColumns]) -> list[JobDraft]:
        table = self._table
        reader = routes.StepReader(table, columns, self.machines, self._whole_names)
        if self._has_steps():
            self._claim_operation_columns()
            self.describe("job", "a table with a row per operation and its options in the columns")
            return long.read_long(
                table, self.shop, lambda row: [each for step in reader.steps(row) for each in step]
            )
        claim_job_columns(table, Fit.WEAK)
        table.refuse_typos(JOB_MEANINGS)
        self.describe("job", "a table with a row per job and its steps across the columns")
        return routes.read_steps_across(table, reader)

    def _claim_route(self) -> bool:
        """Whether a column lists a job's machines. Beside a machine, a route names a plan."""
        table = self._table
        may_be_routes = [*table.offers("route"), *table.offers("step", Fit.USUAL)]
        for column in may_be_routes:
            is_said = table.guesses[column].get("route") is Fit.SAID
            has_lists = any(split_list(cell)[1:] for cell in table.values(column))
            is_alone = not (self._jobs_repeat or table.offers("machine", Fit.USUAL))
            if is_said or (is_alone and has_lists):
                table.assign(column, "route")
                return True
        return False

    def _is_long(self) -> bool:
        """A weak heading, such as `Line`, may name a machine, so the values must bear it out."""
        table = self._table
        machines = [*table.offers("machine"), *table.offers("options")]
        durations = [*table.offers("duration"), *table.offers("duration-per-piece")]
        is_sure_duration = bool(
            table.offers("duration", Fit.USUAL) or table.offers("duration-per-piece")
        )
        has_named_machines = any(
            table.values(column) and not table.holds_numbers(column) for column in machines
        )
        if is_sure_duration:
            # In a wide table, "total time" is a column of totals.
            is_total = all(headings.is_total(table.heading(column)) for column in durations)
            return bool(machines) or not is_total
        said = table.offers("machine", Fit.SAID)
        numbered = [
            c for c in table.free_columns() if headings.looks_like_machine(table.heading(c))
        ]
        if said and len({*said, *numbered}) > 1:
            return False
        is_sure_machine = bool(table.offers("machine", Fit.USUAL) or table.offers("options"))
        if not is_sure_machine:
            return bool(durations) and (self._jobs_repeat or has_named_machines)
        may_be_wide = table.offers("machine", Fit.SAID) or any(
            map(table.holds_numbers, self._unknown_columns())
        )
        return self._jobs_repeat or has_named_machines or bool(durations and not may_be_wide)

    def _long(self) -> list[JobDraft]:
        table = self._table
        table.claim("duration-per-piece")
        if "duration-per-piece" not in table.columns:
            table.claim("duration")
        table.claim("options")
        table.claim("machine", worst=Fit.USUAL if "options" in table.columns else Fit.WEAK)
        self._find_duration()
        is_one_machine = not self._find_machine()
        table.claim("setup", "removal")
        self._claim_operation_columns()
        table.refuse_typos(_LONG_MEANINGS)
        if "step" in table.columns:
            self.describe("job", "a table with a row per operation")
        else:
            self.describe("open", "a table with a row per operation", _OPEN_BY_ROWS)
        if is_one_machine:
            self.machines.numbers[_ONLY_MACHINE] = 0
            return long.read_long(table, self.shop, self._on_the_only_machine)
        options_of = long.MachineAndDuration(table, self.machines, self.shop, self._whole_names)
        return long.read_long(table, self.shop, options_of)

    def _claim_operation_columns(self) -> None:
        table = self._table
        long.claim_step(table)
        long.fill_jobs_downwards(table)
        for column in table.offers("plan")[:1]:
            # An export's "route" is a plan only if a job has several.
            labelled = {(table.text(row, "job"), row.at(column)) for row in table.rows}
            has_several = len(labelled) > len({job for job, _ in labelled})
            if has_several or table.guesses[column]["plan"] < Fit.WEAK:
                table.assign(column, "plan")
        claim_job_columns(table, Fit.WEAK if "duration" in table.columns else Fit.USUAL)

    def _find_duration(self) -> None:
        table = self._table
        key = "machine" if "machine" in table.columns else "options"
        is_timed = key in table.columns and all(map(timed_machines, table.values(key)))
        if is_timed or table.columns.keys() & {"duration", "duration-per-piece"}:
            return
        if table.offers("start") and table.offers("end"):
            raise table.row_fault(
                table.header,
                "with starts and ends but no 'duration', this is a schedule and not a shop; "
                "add that column, or give the file to `evo verify` or --start-from",
            )
        numeric = [c for c in self._unknown_columns() if table.holds_numbers(c)]
        self._guess("duration", numeric)

    def _find_machine(self) -> bool:
        """Whether the table names machines. A list of jobs and times is for a single one."""
        table = self._table
        if table.columns.keys() & {"machine", "options"}:
            return True
        unknown = self._unknown_columns()
        if not self._jobs_repeat and not (unknown or table.offers("step") or table.offers("to")):
            table.warn("no column names a machine, so all jobs are on one; add 'machine' if not")
            return False
        # Where a job's rows are stages or named operations, each of those is a machine.
        named = [c for c in (*table.offers("step"), *unknown) if not table.holds_numbers(c)]
        stages = [c for c in table.offers("step") if table.guesses[c]["step"] is Fit.WEAK]
        self._guess("machine", named or ([] if unknown else stages))
        return True

    def _unknown_columns(self) -> list[int]:
        table = self._table
        return [
            column
            for column in table.free_columns()
            if not (table.guesses[column] or headings.is_detail(table.heading(column)))
        ]

    def _guess(self, meaning: str, candidates: list[int]) -> None:
        """Take the only column that could have a meaning, and say so."""
        table = self._table
        if len(candidates) != 1:
            table.require(meaning)
        table.assign(candidates[0], meaning)
        heading = table.heading(meaning)
        table.warn(
            f"no heading says {meaning!r}, so {quoted(heading)} is read as that; "
            f"confirm with {column_advice(heading, meaning)}"
        )

    def _on_the_only_machine(self, row: Row) -> list[OptionDraft]:
        table = self._table
        key = "duration" if "duration" in table.columns else "duration-per-piece"
        setup, removal = table.number(row, "setup") or 0, table.number(row, "removal") or 0
        return [OptionDraft(0, table.required_number(row, key), setup, removal)]
