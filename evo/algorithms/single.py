"""Algorithms that hold one schedule at a time."""

from itertools import islice

import numpy as np

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Algorithm, Constructor, Improver, State, Walker
from evo.core.search import Search
from evo.shop.problem import Problem, Schedule


class SingleSchedule(Algorithm):
    features = ANY_FEATURE

    def schedule_at(self, state: State, member: int, problem: Problem) -> Schedule:
        return state["schedule"]

    def with_member(self, state: State, member: int, schedule: Schedule, search: Search) -> State:
        return {**state, **_holding(schedule, search)}


def _holding(schedule: Schedule, search: Search) -> State:
    return {"schedule": np.array(schedule, np.int64), "costs": np.array([search.offer(schedule)])}


def _best_of(
    constructor: Constructor, improver: Improver | None, count: int, search: Search
) -> tuple[State, bool]:
    """The best of up to `count` schedules, and whether the constructor ran out."""
    best: State = {}
    schedules = constructor.construct(search)
    made = 0
    for schedule in islice(schedules, count):
        made += 1
        search.offer(schedule)
        latest = _holding(improver.improve(schedule, search) if improver else schedule, search)
        if not best or latest["costs"][0] < best["costs"][0]:
            best = latest
        if search.should_stop():
            return best, False
    return best, made < count


class Trajectory(SingleSchedule):
    """Construct a schedule, then improve it again and again."""

    constructor: Constructor = parameter("dispatch", "Makes the first schedule.")
    starts: int = parameter(1, "The first schedule is the best of this many.", low=1)
    improver: Improver = parameter("annealing", "Called once in each generation.")
    restart: bool = parameter(False, "Start each generation from a new schedule.")

    def start(self, search: Search) -> State:
        state, _ = _best_of(self.constructor, None, self.starts, search)
        return {**state, "progress": np.array(search.progress)}

    def step(self, state: State, search: Search) -> State:
        if self.restart and search.generation > 1:
            state = self.start(search)
        if isinstance(self.improver, Walker) and not self.restart:
            begin = min(float(state["progress"]), search.progress)
            best, last = self.improver.walk(state["schedule"], search, begin, search.progress)
            search.offer(best)
        else:
            last = self.improver.improve(state["schedule"], search)
        return {**_holding(last, search), "progress": np.array(search.progress)}


class Sampling(SingleSchedule):
    """Run a constructor alone, until it has no more schedules or the budget ends."""

    constructor: Constructor = parameter("dispatch", "Makes the schedules.")
    improver: Improver | None = parameter(None, "Applied once to each of them.")
    samples: int = parameter(100, "The most schedules taken in a generation.", low=1)

    def start(self, search: Search) -> State:
        state, ran_out = _best_of(self.constructor, self.improver, self.samples, search)
        return {**state, "finished": np.array(ran_out)}

    def step(self, state: State, search: Search) -> State:
        latest = self.start(search)
        return latest if latest["costs"][0] < state["costs"][0] else state

    def is_finished(self, state: State) -> bool:
        return bool(state["finished"])
