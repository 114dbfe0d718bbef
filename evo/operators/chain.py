"""Two improvers, one after the other."""

from evo.core.part import ANY_FEATURE, parameter, usual
from evo.core.problem import Solution
from evo.core.protocols import Improver
from evo.core.search import Search


class Chain(Improver):
    """One improver, then another on what the first returns."""

    features = ANY_FEATURE
    first: Improver = parameter(usual("improver"), "Runs first.")
    second: Improver = parameter(usual("descent"), "Runs on its result.")

    def improve(self, solution: Solution, search: Search) -> Solution:
        solution = self.first.improve(solution, search)
        search.offer(solution)
        return solution if search.should_stop() else self.second.improve(solution, search)
