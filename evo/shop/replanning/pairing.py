"""Finds each operation of the shop as it is now in the previous plan, which names none of them.

A row of a schedule holds only a job, a machine and times. As jobs may have gained, lost or changed
operations since, each job's rows are paired with its operations so that the most agree.
"""

from collections.abc import Sequence
from typing import NamedTuple

from evo.shop.model.instance import Instance, Job, Operation, Option

# What a pair earns. That an operation which has started keeps its machine outweighs all the rest.
_PAIRED, _SAME_LENGTH, _SAME_MACHINE, _STARTED_THERE = 1, 2, 4, 10**6


class Row(NamedTuple):
    """An operation of the previous plan, in ticks. `machine` is None if the shop has lost it."""

    machine: int | None
    machine_name: str
    start: int
    end: int


class Pairing(NamedTuple):
    """One of a job's plans, by its index, and the row of each of its operations."""

    plan: int
    rows: list[Row | None]


def option_for(instance: Instance, operation: Operation, row: Row) -> int | None:
    """The index of an option on the row's machine, and of the row's length if there is one."""
    options = operation.options
    on_machine = [index for index, each in enumerate(options) if each.machine == row.machine]
    fitting = (index for index in on_machine if takes(instance, operation, options[index], row))
    return next(fitting, on_machine[0] if on_machine else None)


def takes(instance: Instance, operation: Operation, option: Option, row: Row) -> bool:
    """Whether an option that starts with the row also ends with it."""
    if operation.pausable and option.length:
        return instance.calendars[option.machine].open_time(row.start, row.end) == option.length
    return row.end - row.start == option.length


def pair_job(instance: Instance, job: Job, rows: list[Row], now: int, stated: int) -> Pairing:
    """The plan that agrees best with the rows; among equals, the one that they state."""
    paired = [pair_plan(instance, plan, rows, now) for plan in job.plans]
    best = max(
        range(len(paired)),
        key=lambda plan: (paired[plan][0], -paired[plan][1].count(None), plan == stated),
    )
    return Pairing(best, paired[best][1])


def pair_plan(
    instance: Instance, plan: Sequence[Operation], rows: list[Row], now: int
) -> tuple[int, list[Row | None]]:
    """What the best pairing earns, and its row for each operation."""

    def earnings(operation: Operation, row: Row) -> int:
        if (index := option_for(instance, operation, row)) is None:
            return _PAIRED
        same_length = takes(instance, operation, operation.options[index], row)
        return _SAME_MACHINE + _SAME_LENGTH * same_length + _STARTED_THERE * (row.start < now)

    is_open = instance.shop == "open"
    rows = rows if is_open else sorted(rows, key=lambda row: (row.start, row.end))
    as_listed = list(map(earnings, plan, rows))
    # Where an open shop has options, only the lengths tell two operations on one machine apart.
    enough = _SAME_MACHINE + _SAME_LENGTH * is_open
    if len(plan) == len(rows) and all(each % _STARTED_THERE >= enough for each in as_listed):
        return sum(as_listed), list(rows)
    table = [[earnings(operation, row) for row in rows] for operation in plan]
    pairs = {} if not (plan and rows) else _in_any_order(table) if is_open else _in_order(table)
    earned = sum(table[step][row] for step, row in pairs.items())
    return earned, [rows[pairs[step]] if step in pairs else None for step in range(len(plan))]


def _in_any_order(table: list[list[int]]) -> dict[int, int]:
    from scipy.optimize import linear_sum_assignment

    steps, rows = linear_sum_assignment(table, maximize=True)
    return dict(zip(steps.tolist(), rows.tolist(), strict=True))


def _in_order(table: list[list[int]]) -> dict[int, int]:
    """The best pairs that keep both orders, found as a longest common subsequence is."""
    steps, rows = len(table), len(table[0])
    # best[s][r] is the most that the operations from s on can earn with the rows from r on.
    best = [[0] * (rows + 1) for _ in range(steps + 1)]
    for s in reversed(range(steps)):
        for r in reversed(range(rows)):
            best[s][r] = max(table[s][r] + best[s + 1][r + 1], best[s + 1][r], best[s][r + 1])
    pairs, s, r = {}, 0, 0
    while s < steps and r < rows:
        if best[s][r] == table[s][r] + best[s + 1][r + 1]:
            pairs[s] = r
            s, r = s + 1, r + 1
        elif best[s][r] == best[s + 1][r]:
            s += 1
        else:
            r += 1
    return pairs
