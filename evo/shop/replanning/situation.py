"""Splits a shop, at a moment of its previous plan, into a frozen past and a remainder."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evo import limits
from evo.errors import InputError
from evo.kernels.arrays import Times
from evo.shop.model.instance import Instance, Job, Planned
from evo.shop.model.matching import solution_of
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.model.verifier import verify
from evo.shop.replanning.changes import Change, Changes, Kind
from evo.shop.replanning.old_order import old_orders
from evo.shop.replanning.pairing import Pairing, Row, pair_job, pair_plan
from evo.shop.replanning.partial import Task, solution_from, starts_in
from evo.shop.replanning.past import job_order, retrace, retrace_in_one_order
from evo.shop.replanning.previous import exact, fitted, rows_by_job
from evo.shop.replanning.remainder import continuations, remainder

log = logging.getLogger(__name__)


class Situation:
    """`now` is in the user's units. `keeps_close` says that the objective counts plan-distance."""

    def __init__(
        self,
        shop: Instance,
        previous: Sequence[ScheduledOperation],
        now: float,
        keeps_close: bool = False,
    ) -> None:
        if now * shop.time_scale > limits.TIME:
            raise InputError(f"now is {now}, which is beyond any time of a shop; check its unit")
        self.previous, self.keeps_close = tuple(previous), keeps_close
        self.shop = shop = fitted(shop, previous)
        self._now = math.ceil(exact(now) * shop.time_scale)
        self.now = shop.in_units(self._now)
        rows = rows_by_job(shop, previous)
        plans = {operation.job: (operation.plan or 1) - 1 for operation in previous}
        self._pairings = [
            pair_job(shop, job, rows.get(job.name, []), self._now, plans.get(job.name, 0))
            for job in shop.jobs
        ]
        # The same shop, in which each operation knows where it was planned.
        self.marked = replace(shop, jobs=tuple(self._marked_jobs()), under_way=True)
        if shop.shop == "permutation-flow":
            self._past = retrace_in_one_order(self.marked, self._pairings, self._now, keeps_close)
            # The search cannot move the jobs that are timed by now, so they add no distance.
            jobs = zip(shop.jobs, self.marked.jobs, self._past.by_job, strict=True)
            unmarked = (plain if placed else marked for plain, marked, placed in jobs)
            self.marked = replace(self.marked, jobs=tuple(unmarked))
        else:
            self._past = retrace(self.marked, self._pairings, self._now)
        self._ways = [continuations(self._past, *each) for each in enumerate(self._pairings)]
        self.remainder = remainder(self._past, self._ways, self._now)

    @property
    def leaves_every_choice(self) -> bool:
        """Whether the best schedule of the remainder is sure to be the best there is.

        It may not be where jobs were timed in advance, as `retrace_in_one_order` does, although
        another job could still get ahead of them, or although an earlier start could be better.
        """
        if all(each.start < self._now for placed in self._past.by_job for each in placed):
            return True
        firsts = [job.operations[0] for job in self.shop.jobs if job.operations]
        one_entrance = len({each.machine for each in firsts}) == 1 and all(o.length for o in firsts)
        all_started = all(placed[0].start < self._now for placed in self._past.by_job if placed)
        return one_entrance and all_started and not self.keeps_close

    def old_orders(self) -> Iterator[Times]:
        """Solutions of the remainder that follow the previous plan."""
        ranks = None
        if self.remainder.shop == "permutation-flow":
            order = job_order(self._past, self._pairings, self._now)
            ranks = sorted(range(len(order)), key=order.__getitem__)
        return old_orders(self.remainder, ranks, self.keeps_close)

    def whole(self, solution: Times) -> Times:
        """The solution of the whole shop that a solution of the remainder completes."""
        starts, followed = {}, [ways[0] for ways in self._ways]
        for (job, plan, step, option), start in starts_in(self.remainder, solution).items():
            followed[job] = way = self._ways[job][plan]
            if way.steps:
                starts[Task(job, way.plan, way.steps[step], option)] = start
        for way in followed:
            starts |= way.done
        return solution_from(self.shop, starts)

    def rest_of(self, operations: Sequence[ScheduledOperation]) -> Times:
        """The solution of the remainder in a whole schedule that has the same past."""
        shop, past = self.shop, self._past
        settled = Counter[tuple[Any, ...]](
            (
                shop.jobs[task.job].name,
                shop.machines[past.option(task).machine].name,
                *map(shop.in_units, span),
            )
            for placed in past.by_job
            for task, *span in placed
        )
        rest = [
            ScheduledOperation._make(row)
            for row in (Counter(map(tuple, operations)) - settled).elements()
        ]
        if violations := verify(self.remainder, rest).violations:
            raise InputError(
                f"start_from does not continue the previous plan from now on: {violations[0]}; "
                "give a result of the same replanning, or leave it out"
            )
        return np.array(solution_of(self.remainder, rest), np.int64)

    def changes(self, operations: Sequence[ScheduledOperation]) -> Changes:
        """How a whole schedule, listed job by job, differs from the previous plan."""
        shop, listed, frozen, unmoved, kept = self.shop, [], 0, 0, 0
        new_rows = rows_by_job(shop, operations)
        plans = {operation.job: (operation.plan or 1) - 1 for operation in operations}
        for job, pairing in zip(shop.jobs, self._pairings, strict=True):
            old_rows = self._rows_for(job, pairing, plans.get(job.name, 0))
            pairs = zip(old_rows, new_rows.get(job.name, []), strict=True)
            for step, (old, new) in enumerate(pairs, 1):
                kind = self._kind_of_change(old, new)
                frozen += new.start < self._now
                unmoved += new.start >= self._now and kind is None
                kept += old is not None
                if kind and old:
                    was = old.machine_name, shop.in_units(old.start), shop.in_units(old.end)
                    listed.append(Change(job.name, step, kind, *was))
                elif kind:
                    listed.append(Change(job.name, step, kind))
        return Changes(self.now, frozen, unmoved, len(self.previous) - kept, tuple(listed))

    def warn_of_lost_work(self) -> None:
        """Say so if the shop as it is now contradicts operations that the plan had finished."""
        lost = []
        for job, pairing, placed in zip(
            self.shop.jobs, self._pairings, self._past.by_job, strict=True
        ):
            kept = {each.task.step for each in placed if each.start < self._now}
            for step, row in enumerate(pairing.rows):
                if row and row.start < self._now and row.end <= self._now and step not in kept:
                    lost.append((row.start, job.name, row.machine_name))
        if lost:
            start, name, machine = min(lost)
            log.warning(
                "the shop as it is now rules out %d of the operations that the previous plan had "
                "finished, first job %r on machine %r from %s; they are planned again. If they "
                "were done, correct their times in the previous plan or in the shop",
                *(len(lost), name, machine, self.shop.in_units(start)),
            )

    def _kind_of_change(self, old: Row | None, new: Row) -> Kind | None:
        if old is None:
            return "new"
        if (old.machine, old.start) != (new.machine, new.start):
            return "restarted" if old.start < self._now else "moved"
        return "retimed" if old.start < self._now and old.end != new.end else None

    def _rows_for(self, job: Job, pairing: Pairing, plan: int) -> list[Row | None]:
        if plan == pairing.plan:
            return pairing.rows
        return pair_plan(self.shop, job.plans[plan], list(filter(None, pairing.rows)), self._now)[1]

    def _marked_jobs(self) -> Iterator[Job]:
        for job, pairing in zip(self.shop.jobs, self._pairings, strict=True):
            first, *others = (
                tuple(
                    replace(operation, planned=Planned(row.machine, row.start))
                    if row and row.machine is not None
                    else operation
                    for operation, row in zip(plan, self._rows_for(job, pairing, n), strict=True)
                )
                for n, plan in enumerate(job.plans)
            )
            yield replace(job, operations=first, alternative_plans=tuple(others))
