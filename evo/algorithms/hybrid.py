"""A line search, CMA-ES and L-SHADE in turn, since each solves what the others cannot."""

from enum import IntEnum

import numpy as np

from evo.algorithms.boxes import Box
from evo.algorithms.cma_es import ABOUT_BATCH, ABOUT_MODEL_CALLS, CmaEs, with_guide
from evo.algorithms.gaussian import usual_samples
from evo.algorithms.l_shade import LShade
from evo.algorithms.line_search import first_lines, next_lines, seems_separable
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.problem import Problem, Solution
from evo.core.protocols import State
from evo.core.search import Search
from evo.kernels.arrays import Floats

# A round of the line search holds a point for each axis.
_MOST_AXES = 2000


class Stage(IntEnum):
    BEGINNING = 0
    LINES = 1
    CMA_ES = 2
    L_SHADE = 3


class Hybrid(LShade):
    """A line search if the function is separable, then CMA-ES, and L-SHADE at the end.

    Two calls tell whether the function seems to be a sum of one term for each variable. If so,
    each axis is searched alone for as long as that holds and gains. L-SHADE takes the last share
    of the budget with a fresh population. In the steady state, this is L-SHADE alone.

    References
    ----------
    Loshchilov, Schoenauer and Sebag (2013). BI-population CMA-ES algorithms with surrogate models
    and line searches. GECCO.
    """

    cma_population: int = parameter(
        lambda problem, _: usual_samples(problem.size),
        "The population of CMA-ES, until restarts add more.",
        low=4,
        high=1_000_000,
    )
    model_calls: int = parameter(0, ABOUT_MODEL_CALLS, low=0)
    model_batch: int = parameter(1, ABOUT_BATCH, low=1)
    l_shade_share: float = parameter(0.5, "The share of the budget for L-SHADE.", low=0, high=1)

    @property
    def cma_es(self) -> CmaEs:
        return CmaEs(
            encoding=self.encoding,
            population=self.cma_population,
            constructor=None,
            improver=self.improver,
            improver_rate=self.improver_rate,
            model_calls=self.model_calls,
            model_batch=self.model_batch,
        )

    def check(self, problem: Problem) -> None:
        super().check(problem)
        self.cma_es.check(problem)

    def start(self, search: Search) -> State:
        state = super().start(search)
        return state | self.cma_es.first_state(_members(state), search) | _at(Stage.BEGINNING)

    def start_from(self, solution: Solution, search: Search) -> State:
        state = super().start_from(solution, search)
        state |= self.cma_es.first_state(_members(state), search) | _at(Stage.BEGINNING)
        return self.cma_es.centred_on(state["genomes"][0], state, search)

    def step(self, state: State, search: Search) -> State:
        stage = int(state.get("stage", Stage.L_SHADE))
        if stage == Stage.L_SHADE:
            return super().step(state, search)
        if stage != Stage.CMA_ES:
            return self._along_lines(state, search)
        if not self.l_shade_share or search.progress < 1 - self.l_shade_share:
            return self.cma_es.step(state, search)
        members = self.fresh_members(self._planned_size(search.progress), search)
        return self.first_state(members, search)

    def with_member(self, state: State, member: int, solution: Solution, search: Search) -> State:
        following = super().with_member(state, member, solution, search)
        return (
            with_guide(following, member, state["costs"].min()) if "stage" in state else following
        )

    def _planned_size(self, progress: float) -> int:
        if self.l_shade_share:
            progress = max(0.0, 1 - (1 - progress) / self.l_shade_share)
        return super()._planned_size(progress)

    def _along_lines(self, state: State, search: Search) -> State:
        members = _members(state)[np.arange(len(state["costs"]))]
        box = Box.of(search.problem, members.genomes.shape[1])

        def score(genomes: Floats) -> Individuals:
            scored = Individuals(genomes, self.evaluate(genomes, search))
            if scored.costs.min() < members.costs.min():
                members[int(members.costs.argmax())] = scored[int(scored.costs.argmin())]
            return scored

        lines = None
        if state["stage"] == Stage.LINES:
            lines = next_lines(state, box, score)
        elif search.problem.dtype == np.float64 and len(box.low) <= _MOST_AXES:
            two = members[members.costs.argsort(kind="stable")[:2]]
            lines = first_lines(two[:1]) if seems_separable(two, score, search.rng) else None
        if lines is None:
            rest = {name: state[name] for name in state if name not in first_lines(members[:1])}
            return rest | members.arrays() | _at(Stage.CMA_ES)
        return state | lines | members.arrays() | _at(Stage.LINES)


def _members(state: State) -> Individuals:
    return Individuals(state["genomes"], state["costs"])


def _at(stage: Stage) -> State:
    return {"stage": np.array(int(stage))}
