"""What the steady-state forms of the population algorithms share."""

from abc import abstractmethod
from itertools import islice

import numpy as np

from evo.algorithms.population import PopulationAlgorithm
from evo.core.individuals import Individuals
from evo.core.part import Unsuitable
from evo.core.problem import Cost
from evo.core.protocols import State
from evo.core.search import Search
from evo.core.steady_state import Child, SteadyState


class SteadyPopulation(PopulationAlgorithm, SteadyState):
    def check_steady_state(self) -> None:
        if self.improver is not None:
            raise Unsuitable("would wait for each call of its improver")

    def unscored_state(self, search: Search) -> State:
        problem, count = search.problem, self.population
        genomes, taken = self.first_genomes(count, search)
        if self.constructor is not None:
            seeds = islice(self.constructor.construct(search), self.seeded(count, taken))
            for row, solution in enumerate(seeds, taken):
                genomes[row] = self.encoding.encode(solution, problem)
        assert problem.meter is not None
        return self.first_state(Individuals(genomes, problem.meter.worst_costs(count)), search)

    def child_of(self, bred: Individuals, search: Search) -> Child:
        """The child for one individual that has been bred and is not yet repaired."""
        bred = bred.with_genomes(self.encoding.repair(bred.genomes, search.problem))
        return Child(self.encoding.decode(bred.genomes[0], search.problem), bred)

    def settle(self, state: State, child: Child, cost: Cost, search: Search) -> State:
        if isinstance(child.birth, Individuals):
            genomes, strategies = child.birth.genomes, child.birth.strategies
        else:
            genome = self.encoding.encode(child.solution, search.problem)
            genomes, strategies = np.array([genome], state["genomes"].dtype), None
        return self.with_entrant(state, Individuals(genomes, np.array([cost]), strategies), search)

    @abstractmethod
    def with_entrant(self, state: State, entrant: Individuals, search: Search) -> State:
        """The state after one scored individual has competed with the whole population."""
