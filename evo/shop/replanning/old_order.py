"""The schedules from which the search starts: the previous order, mended for the changes."""

import heapq
from collections.abc import Iterator

from evo.kernels.arrays import Times
from evo.shop.model.instance import Instance, Job
from evo.shop.replanning.partial import PartialSchedule, Task, solution_from

# A new job is woven in as if it took this many times its bare work: from at once to last of all.
_PACES = (1, 2, 4, 8, 10**6)


def old_orders(shop: Instance, ranks: list[int] | None, may_wait: bool) -> Iterator[Times]:
    """Solutions in which the operations keep the order and the machines that they were planned for.

    `ranks` gives each job's place where all machines take the jobs in one order. With `may_wait`,
    some of the solutions start nothing sooner than it was planned.
    """
    has_new = any(each.planned is None for job in shop.jobs for each in job.operations)
    for pace in _PACES if has_new and ranks is None else _PACES[:1]:
        turns = [_turns(job, pace) for job in shop.jobs]
        if ranks is not None:
            turns = [[rank] * len(each) for rank, each in zip(ranks, turns, strict=True)]
        for waits in (False, True) if may_wait else (False,):
            yield _built(shop, turns, waits)


def _turns(job: Job, pace: int) -> list[int]:
    """A number for each operation of the first plan, by which they are put in order."""
    turns, time = [], job.release
    for operation in job.operations:
        start = operation.planned.start if operation.planned else time + pace - 1
        # An operation without length goes before the others that start with it.
        turns.append(2 * start + (operation.length > 0))
        time = start + pace * operation.length
    return turns


def _built(shop: Instance, turns: list[list[int]], waits: bool) -> Times:
    schedule = PartialSchedule(shop)
    queue = sorted((t, job, step) for job, each in enumerate(turns) for step, t in enumerate(each))
    # Operations whose turn has come, but that must follow one whose turn has not.
    blocked: list[tuple[int, int, int]] = []
    while queue:
        _, job, step = entry = heapq.heappop(queue)
        if not schedule.is_next(Task(job, 0, step, 0)):
            blocked.append(entry)
            continue
        operation = shop.jobs[job].operations[step]
        planned, options = operation.planned, dict(enumerate(operation.options))
        same = [i for i, each in options.items() if planned and each.machine == planned.machine]
        not_before = planned.start if planned and waits else 0
        placements = (schedule.earliest(Task(job, 0, step, i), not_before) for i in same or options)
        schedule.add(min(placements, key=lambda placement: placement.end))
        while blocked:
            heapq.heappush(queue, blocked.pop())
    placed = (each for placements in schedule.by_job for each in placements)
    return solution_from(shop, {each.task: each.start for each in placed})
