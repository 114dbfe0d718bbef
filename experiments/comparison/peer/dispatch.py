"""Simple dispatching: start next the operation that can start first, and break ties by a rule.

A job follows its shortest plan, and an operation takes the option on which it would end first.
"""

import heapq
import math
from graphlib import TopologicalSorter
from typing import NamedTuple

from evo import Job
from experiments.comparison.peer.objectives import score
from experiments.comparison.peer.shop import Placement


def _due(job):
    return min((time for time in (job.due, job.deadline) if time is not None), default=math.inf)


def _per_weight(time, job):
    return time / job.weight if job.weight else math.inf


class Candidate(NamedTuple):
    """What a rule knows of an operation that could go next."""

    job: Job
    length: int
    start: int
    # The least time of all the job's operations, and of those still to do.
    work: int
    work_left: int


# The candidate with the least number goes first.
RULES = {
    "first released": lambda each: each.job.release,
    "shortest operation": lambda each: _per_weight(each.length, each.job),
    "shortest job": lambda each: _per_weight(each.work, each.job),
    "least work left": lambda each: _per_weight(each.work_left, each.job),
    "most work left": lambda each: -each.work_left,
    "earliest due date": lambda each: _due(each.job),
    "modified due date": lambda each: _per_weight(
        max(each.work_left, _due(each.job) - each.start), each.job
    ),
}


def best_dispatched(shop, objective):
    """The best schedule that one pass of any rule gives."""
    has_dates = any(_due(job) < math.inf for job in shop.jobs)
    rules = [rule for name, rule in RULES.items() if has_dates or "due" not in name]
    schedules = (_Dispatcher(shop, rule).schedule() for rule in rules)
    return min(schedules, key=lambda schedule: score(shop, objective, schedule))


def _work(operations):
    return sum(min(visit.length for visit in visits) for visits in operations)


class _Dispatcher:
    def __init__(self, shop, rule):
        self.shop, self.rule = shop, rule
        # The operations that each job has yet to do, and their least time.
        self.pending = [list(min(plans, key=_work)) for plans in shop.plans]
        self.work = [_work(operations) for operations in self.pending]
        self.left = list(self.work)
        self.ready = [job.release for job in shop.jobs]
        self.last_of_job, self.last_on_machine, self.placements = {}, {}, []
        self.precedence = TopologicalSorter(dict(enumerate(shop.after)))
        self.precedence.prepare()

    def schedule(self):
        if self.shop.instance.shop == "permutation-flow":
            self._dispatch_whole_jobs()
        else:
            self._dispatch_operations()
        return sorted(self.placements)

    def _dispatch_whole_jobs(self):
        waiting = []
        while waiting := waiting + self._freed_jobs():
            job = min(waiting, key=lambda job: self._rank(self._earliest(self.pending[job][0])))
            waiting.remove(job)
            while self.pending[job]:
                self._commit(self._earliest(self.pending[job][0]))

    def _dispatch_operations(self):
        # Ranks go stale as machines fill up, so each is worked out again when it reaches the top.
        heap = []

        def offer(job):
            is_open = self.shop.instance.shop == "open"
            for visits in self.pending[job] if is_open else self.pending[job][:1]:
                heapq.heappush(heap, (self._rank(self._earliest(visits)), left(job), visits))

        def left(job):
            return len(self.pending[job])

        while True:
            for job in self._freed_jobs():
                offer(job)
            if not heap:
                return
            rank, left_when_offered, visits = heapq.heappop(heap)
            if left_when_offered != left(visits[0].job):
                continue
            placement = self._earliest(visits)
            if (now := self._rank(placement)) > rank:
                heapq.heappush(heap, (now, left_when_offered, visits))
            else:
                self._commit(placement)
                offer(visits[0].job)

    def _freed_jobs(self):
        """The jobs with work to do whose last predecessor has just become complete."""
        freed = []
        while jobs := self.precedence.get_ready():
            for job in jobs:
                self.ready[job] = max(self.ready[each] for each in (job, *self.shop.after[job]))
                if self.pending[job]:
                    freed.append(job)
                else:
                    self.precedence.done(job)
        return freed

    def _rank(self, placement):
        (visit, start, _), job = placement, placement.visit.job
        times = visit.length, start, self.work[job], self.left[job]
        return start, self.rule(Candidate(self.shop.jobs[job], *times)), job

    def _earliest(self, visits):
        return min(map(self._place, visits), key=lambda placement: placement.end)

    def _place(self, visit):
        shop, hours = self.shop, self.shop.hours[visit.machine]
        arrives = self.ready[visit.job]
        if previous := self.last_of_job.get(visit.job):
            arrives += shop.travel(previous, visit)
        previous, _, free = self.last_on_machine.get(visit.machine, (None, 0, 0))
        set_up = hours.after_work(free, shop.changeover(previous, visit))
        return Placement(visit, *hours.place(max(arrives, set_up), visit.length, visit.pausable))

    def _commit(self, placement):
        visit = placement.visit
        visits = self.shop.plans[visit.job][visit.plan][visit.step]
        self.pending[visit.job].remove(visits)
        self.left[visit.job] -= _work([visits])
        self.ready[visit.job], self.last_of_job[visit.job] = placement.end, visit
        self.last_on_machine[visit.machine] = placement
        self.placements.append(placement)
        if not self.pending[visit.job]:
            self.precedence.done(visit.job)
