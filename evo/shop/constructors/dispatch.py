"""Non-delay and active schedules by priority rule: section 3b of Bräsel et al. (2006)."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times
from evo.kernels.jit import kernel
from evo.shop.constructors.completion import complete
from evo.shop.constructors.policies import dispatched, papers_policy, tuned_schedules
from evo.shop.constructors.priority_rules import RULES, Rule, apply_rule
from evo.shop.model.arrays import Shop
from evo.shop.model.bounds import job_totals
from evo.shop.parts import ANY_FEATURE, Constructor, Search, parameter
from evo.shop.problem import Schedule
from evo.shop.timing.append import Front, earliest_start, new_front, place
from evo.shop.timing.waiting import (
    Candidates,
    Waiting,
    gather,
    most_urgent,
    new_candidates,
    new_waiting,
    withdraw,
)


class Dispatch(Constructor):
    """Append operations by a priority rule, as non-delay or active schedules (Bräsel 2006).

    FCFS prefers the job that has waited longest. A permutation shop dispatches whole jobs.
    These rules see neither due dates nor changeovers, so beyond classic shops 'all' gives the
    rules of `noisy-priorities` first, and in place of random schedules.
    """

    features = ANY_FEATURE
    generation: Literal["non-delay", "active"] = parameter(
        "non-delay", "Choose among what can start first, or before the earliest completion."
    )
    rule: Literal["fcfs", "ect", "spt", "lpt", "random", "all"] = parameter(
        "all", "The priority rule; 'all' gives each in turn and then random schedules."
    )

    def construct(self, search: Search) -> Iterator[Schedule]:
        tuned = None if search.problem.is_classic or self.rule != "all" else tuned_schedules(search)
        if tuned:
            yield next(tuned)
        for rule in self._rules(search):
            if tuned and rule == "random":
                yield from tuned
            search.evaluations += 1
            yield self._dispatch(rule, search)

    def _rules(self, search: Search) -> Iterator[str]:
        if self.rule == "all":
            # A caller that takes one schedule gets the rule that suits the objective.
            yield from ("lpt", "spt") if search.problem.shop.is_makespan else ("spt", "lpt")
            yield from ("fcfs", "ect")
        elif self.rule != "random":
            yield self.rule
            return
        while True:
            yield "random"

    def _dispatch(self, rule: str, search: Search) -> Schedule:
        problem, shop = search.problem, search.problem.shop
        active = self.generation == "active"
        if not problem.is_classic:
            return dispatched(papers_policy(rule, active, search), search)
        if not (active or shop.routed or rule == "fcfs"):
            return problem.build(_fixed_priorities(rule, search), "non-delay")
        work = job_totals(shop)[shop.job] if shop.permutation else shop.length
        order, placed = np.empty(problem.operations, np.int32), 0
        partial = _Partial(
            order, new_front(shop), new_waiting(shop), problem.derived(new_candidates)
        )
        chooser = Rule(RULES.index(rule), work, search.stream())
        for batch in search.batches(problem.operations, 2 * (problem.jobs + problem.machines)):
            placed = _append(shop, partial, chooser, active, placed, batch.stop)
        return complete(problem, order[:placed])


def _fixed_priorities(rule: str, search: Search) -> Times:
    """The rules that the faster non-delay builder can follow. Among equal starts, ECT is SPT."""
    lengths = search.problem.shop.length
    if rule == "random":
        return search.rng.permutation(len(lengths))
    return np.argsort(-lengths if rule == "lpt" else lengths, kind="stable")


class _Partial(NamedTuple):
    """A schedule in the making."""

    order: Indices
    front: Front
    waiting: Waiting
    found: Candidates


@kernel
def _append(
    shop: Shop, partial: _Partial, rule: Rule, active: bool, placed: int, wanted: int
) -> int:
    order, front, waiting, found = partial
    while placed < wanted:
        count = gather(shop, front, waiting, active, found)
        apply_rule(shop, rule, front.job_ready, found, count)
        chosen = found.operation[most_urgent(found, count)]
        stop = shop.job_first[shop.job[chosen] + 1] if shop.permutation else chosen + 1
        for operation in range(chosen, stop):
            place(shop, front, operation, earliest_start(shop, front, operation))
            withdraw(shop, waiting, operation)
            order[placed] = operation
            placed += 1
    return placed
