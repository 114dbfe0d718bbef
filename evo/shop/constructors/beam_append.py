"""Non-delay generation with beam search: section 3d of Bräsel et al. (2006)."""

from collections.abc import Iterator
from typing import Literal

from evo.kernels.jit import kernel
from evo.shop.constructors.appending import (
    Beam,
    Branching,
    adopt_sons,
    branch,
    gather_for,
    new_beam,
)
from evo.shop.constructors.completion import best_first
from evo.shop.constructors.priority_rules import RULES, Rule, apply_rule
from evo.shop.model.arrays import Shop
from evo.shop.parts import Constructor, Search, parameter, require_free_machine_orders
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule


class BeamAppend(Constructor):
    """Grow several non-delay schedules side by side, and keep the best (Bräsel 2006).

    The rule picks one of the operations that can start first. Each such operation on its
    machine, or in its job, makes a son.
    """

    features = CLASSIC_FEATURES
    width: int = parameter(5, "Partial schedules kept in each step.", low=1, high=200)
    selection: Literal["sel1", "sel2"] = parameter(
        "sel1", "Keep the best sons of all, or the best son of each father."
    )
    rule: Literal["random", "spt", "lpt", "fcfs", "auto"] = parameter(
        "auto", "Breaks ties; 'auto' is lpt for the makespan and spt otherwise."
    )
    sons: Literal["machine", "job"] = parameter(
        "machine", "Branch on the operations of one machine, or of one job."
    )
    bound: Literal["lbp", "lbc"] = parameter(
        "lbc", "Score a son as it stands, or with the work that is left."
    )

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def construct(self, search: Search) -> Iterator[Schedule]:
        yield from self._beam_search(search)
        while self.rule == "random":
            yield from self._beam_search(search)

    def _beam_search(self, search: Search) -> list[Schedule]:
        problem, shop = search.problem, search.problem.shop
        rule = self.rule if self.rule != "auto" else "lpt" if shop.is_makespan else "spt"
        beam = new_beam(shop, self.width, self.selection == "sel2")
        chooser, placed = Rule(RULES.index(rule), shop.length, search.stream()), 0
        branching = Branching(self.sons == "machine", self.bound == "lbc", problem.operations)
        # A father's step looks at each job and machine a few times, and now and then is copied.
        steps_each = self.width * (4 * (problem.jobs + problem.machines) + problem.operations / 4)
        for batch in search.batches(problem.operations, steps_each):
            _grow(shop, beam, chooser, branching, placed, batch.stop)
            placed = batch.stop
        return best_first(beam.orders[: beam.sons.size[0], :placed], search)


@kernel
def _grow(shop: Shop, beam: Beam, rule: Rule, branching: Branching, first: int, stop: int) -> None:
    for placed in range(first, stop):
        for father in range(beam.sons.size[0]):
            count = gather_for(shop, beam, father, False)
            apply_rule(shop, rule, beam.fronts.job_ready[father], beam.found, count)
            branch(shop, beam, father, count, branching)
        adopt_sons(shop, beam, placed)
