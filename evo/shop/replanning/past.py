"""Retraces the previous plan up to now, in the shop as it is now.

An operation that started before now keeps its machine and its start if that is still possible. Its
end follows from its present duration and, if it is pausable, from the present breaks. One that is
no longer possible, as when a new break cuts it, is left to be done again, and so is what follows
it in its job.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, groupby, pairwise

from evo.shop.model.instance import Instance
from evo.shop.replanning.pairing import Pairing, option_for
from evo.shop.replanning.partial import PartialSchedule, Task


def retrace(shop: Instance, pairings: Sequence[Pairing], now: int) -> PartialSchedule:
    past = PartialSchedule(shop)
    started = [
        (row.start, row.end, job, step)
        for job, pairing in enumerate(pairings)
        for step, row in enumerate(pairing.rows)
        if row and row.start < now
    ]
    waiting = [(job, step) for _, _, job, step in sorted(started)]
    while waiting:
        # An operation without length may sort before one that it follows, and gets another turn.
        left = [each for each in waiting if not _keep(past, pairings[each[0]], *each)]
        waiting = left if len(left) < len(waiting) else []
    return past


def retrace_in_one_order(
    shop: Instance, pairings: Sequence[Pairing], now: int, keeps_close: bool
) -> PartialSchedule:
    """For a permutation flow shop, where a job that has started has its place on every machine.

    Such jobs are therefore timed to their ends here, and only the others are left to the search.
    """
    past = PartialSchedule(shop)
    order = job_order(past, pairings, now)
    while order and not _has_started(pairings[order[-1]], 0, now):
        order.pop()
    for job in order:
        pairing = pairings[job]
        for step, row in enumerate(pairing.rows):
            task, has_started = Task(job, 0, step, 0), _has_started(pairing, step, now)
            if has_started and _keep(past, pairing, job, step):
                continue
            if not past.is_next(task) or (has_started and step == 0):
                break
            past.add(past.earliest(task, max(now, row.start) if row and keeps_close else now))
    return past


def job_order(schedule: PartialSchedule, pairings: Sequence[Pairing], now: int) -> list[int]:
    """The order in which the machines took the jobs, with each job after those it waits for."""
    visits: dict[int | None, list[tuple[int, int, int]]] = defaultdict(list)
    behind: dict[int, set[int]] = defaultdict(set)
    for job, pairing in enumerate(pairings):
        for row in filter(None, pairing.rows):
            visits[row.machine].append((row.start, row.end, job))
    for on_machine in visits.values():
        # Operations without length at one instant may come in any order, so they form one group.
        groups = groupby(sorted(on_machine), key=lambda visit: visit[:2])
        for leaders, followers in pairwise({job for *_, job in group} for _, group in groups):
            for follower in followers:
                behind[follower] |= leaders - {follower}

    def times(job: int) -> list[int]:
        return [row.start for row in pairings[job].rows if row] or [now]

    order: dict[int, None] = {}
    waiting = sorted(range(len(pairings)), key=times)
    while waiting:
        free = (j for j in waiting if all(each in order for each in schedule.earlier_jobs[j]))
        first = next(free)
        # If the previous plan had no one order, the job that started first goes next.
        in_turn = (j for j in chain([first], free) if all(each in order for each in behind[j]))
        job = next(in_turn, first)
        order[job] = None
        waiting.remove(job)
    return list(order)


def _has_started(pairing: Pairing, step: int, now: int) -> bool:
    row = pairing.rows[step] if pairing.rows else None
    return row is not None and row.start < now


def _keep(past: PartialSchedule, pairing: Pairing, job: int, step: int) -> bool:
    """Add an operation at its previous machine and start, if that is possible."""
    row = pairing.rows[step]
    assert row is not None
    operation = past.instance.jobs[job].plans[pairing.plan][step]
    option = option_for(past.instance, operation, row)
    if option is None or not past.is_next(task := Task(job, pairing.plan, step, option)):
        return False
    placement = past.earliest(task, row.start)
    if placement.start == row.start:
        past.add(placement)
    return placement.start == row.start
