"""Two improvers, one after the other."""

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Improver
from evo.core.search import Search
from evo.shop.problem import Schedule


class Chain(Improver):
    """One improver, then another on what the first returns."""

    features = ANY_FEATURE
    first: Improver = parameter("annealing", "Runs first.")
    second: Improver = parameter("descent", "Runs on its result.")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        schedule = self.first.improve(schedule, search)
        search.offer(schedule)
        return schedule if search.should_stop() else self.second.improve(schedule, search)
