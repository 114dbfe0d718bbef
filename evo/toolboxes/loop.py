"""DEAP's three loops, a generation at a time."""

from collections.abc import Sequence
from contextlib import nullcontext
from operator import attrgetter
from typing import Any, Literal

import numpy as np
from deap.algorithms import varAnd, varOr

from evo.core.archive import Member
from evo.core.boxes import as_solutions
from evo.core.part import Unsuitable, parameter
from evo.core.problem import Cost, Solution
from evo.core.protocols import Algorithm, State
from evo.core.search import Search
from evo.toolboxes.generators import Generators
from evo.toolboxes.problem import ToolboxProblem

# With a cache, a small space can be used up, and a budget of evaluations would then never be.
_MOST_IDLE_GENERATIONS = 1000

# By an individual's weighted values, which its clones inherit.
Costs = dict[tuple[float, ...], Cost]
_weighted_values = attrgetter("fitness.wvalues")


class ToolboxLoop(Algorithm[ToolboxProblem]):
    """DEAP's eaSimple, eaMuPlusLambda or eaMuCommaLambda, for `evo.evolve`.

    The operators are called as DEAP calls them. So the first island draws the numbers that DEAP
    would after `random.seed(seed)`, until a migrant arrives.
    """

    serves_fronts = True

    loop: Literal["simple", "mu+lambda", "mu,lambda"] = parameter("simple", "Which of the three.")
    population: int = parameter(100, "Individuals on each island: mu.", low=1, high=10**7)
    offspring: int | None = parameter(
        None, "Lambda; if unset, mu for mu+lambda and twice mu for mu,lambda.", low=1, high=10**7
    )
    cxpb: float = parameter(0.5, "The probability of mating.", low=0, high=1)
    mutpb: float = parameter(0.2, "The probability of mutation.", low=0, high=1)

    @property
    def _lambda(self) -> int:
        return self.offspring or self.population * (2 if self.loop == "mu,lambda" else 1)

    def check(self, problem: ToolboxProblem) -> None:
        if self.loop == "simple":
            if self.offspring not in (None, self.population):
                raise Unsuitable(
                    "breeds one child for each parent in the simple loop; leave out offspring, "
                    "or choose the loop mu+lambda or mu,lambda"
                )
        elif self.cxpb + self.mutpb > 1:
            raise Unsuitable(
                f"either mates or mutates in the loop {self.loop}; let cxpb and mutpb add up to "
                "at most 1"
            )
        elif self.cxpb and self.population < 2:
            raise Unsuitable("needs two parents to mate; raise population, or set cxpb to 0")
        elif self.loop == "mu,lambda" and self._lambda < self.population:
            raise Unsuitable(
                f"chooses {self.population} parents among the offspring in the loop mu,lambda; "
                "raise offspring to at least that"
            )

    def start(self, search: Search[ToolboxProblem]) -> State:
        return self._first_state([], search)

    def start_from(self, solution: Solution, search: Search[ToolboxProblem]) -> State:
        problem = search.problem
        return self._first_state([problem.copy_of(solution, _unscored_cost(problem))], search)

    def step(self, state: State, search: Search[ToolboxProblem]) -> State:
        problem, operators = search.problem, search.problem.program.operators
        parents = problem.individuals_in(state["solutions"])
        weighted = map(_weighted_values, parents)
        costs: Costs = dict(zip(weighted, state["costs"].tolist(), strict=True))
        evaluations = search.evaluations
        with Generators.saved_in(state) as generators:
            if self.loop == "simple":
                chosen = operators.select(parents, self.population)
                offspring = varAnd(chosen, operators, self.cxpb, self.mutpb)
            else:
                offspring = varOr(parents, operators, self._lambda, self.cxpb, self.mutpb)
            if not _evaluate(offspring, costs, generators, search):
                # The archive has the best of them. No operator should see the unscored ones.
                population = parents
            elif self.loop == "simple":
                population = offspring
            else:
                rivals = parents + offspring if self.loop == "mu+lambda" else offspring
                population = operators.select(rivals, self.population)
        idle = state["idle_generations"] + 1 if search.evaluations == evaluations else 0
        return _members(population, costs, problem) | generators.saved() | _idle(idle)

    def with_member(
        self, state: State, member: int, solution: Solution, search: Search[ToolboxProblem]
    ) -> State:
        problem, solutions, costs = search.problem, state["solutions"].copy(), state["costs"].copy()
        _, cost = problem.opened(solution[0])
        [box] = problem.boxes([problem.copy_of(solution, cost)], [cost])
        solutions[member, 0], costs[member] = box, cost
        return {**state, "solutions": solutions, "costs": costs}

    def with_rivals(
        self, state: State, rivals: Sequence[Member], search: Search[ToolboxProblem]
    ) -> State:
        """They join the parents, and the toolbox's `select` restores the population's size."""
        problem, costs = search.problem, [rival.cost for rival in rivals]
        copies = (problem.copy_of(solution, cost) for cost, solution in rivals)
        solutions = np.concatenate((state["solutions"], as_solutions(problem.boxes(copies, costs))))
        return {**state, "solutions": solutions, "costs": np.concatenate((state["costs"], costs))}

    def diversity(self, state: State) -> float:
        """By how many distinct first values there are, since individuals have no distance."""
        costs = state["costs"]
        distinct = set(costs.reshape(len(costs), -1)[:, 0].tolist())
        return (len(distinct) - 1) / max(1, len(costs) - 1)

    def is_finished(self, state: State) -> bool:
        return bool(state["idle_generations"] >= _MOST_IDLE_GENERATIONS)

    def _first_state(self, given: list[Any], search: Search[ToolboxProblem]) -> State:
        seed = int(search.rng.integers(2**63)) if search.island else search.seed
        costs: Costs = {}
        with Generators.seeded(seed) as generators:
            population = search.problem.program.operators.new_individuals(self.population)
            population[: len(given)] = given
            for individual in population:
                if individual.fitness.valid:
                    del individual.fitness.values
            _evaluate(population, costs, generators, search)
        return _members(population, costs, search.problem) | generators.saved() | _idle(0)


def _evaluate(
    individuals: list[Any], costs: Costs, generators: Generators, search: Search[ToolboxProblem]
) -> bool:
    """Give a fitness to those that lack one. Returns whether budget and time sufficed for all."""
    problem = search.problem
    invalid = [each for each in individuals if not each.fitness.valid]
    is_affordable = search.affordable(len(invalid)) == len(invalid)
    with nullcontext() if problem.is_scored_here else generators.paused():
        found = search.evaluate(problem.unscored(invalid))
    for individual, values in zip(invalid, problem.fitness_values_of_each(found), strict=True):
        individual.fitness.values = values
    costs.update(zip(map(_weighted_values, invalid), found.tolist(), strict=True))
    return is_affordable and not search.cut_short


def _members(population: Sequence[Any], costs: Costs, problem: ToolboxProblem) -> State:
    """An individual that stands in two places has one box, and so stays one in a checkpoint."""
    own_costs = list(map(costs.get, map(_weighted_values, population)))
    if None in own_costs:
        # An operator has set a fitness.
        own_costs = [problem.cost_of_values(each.fitness.values) for each in population]
    identities = list(map(id, population))
    boxes = dict(zip(identities, problem.boxes(population, own_costs), strict=True))
    solutions = as_solutions(map(boxes.__getitem__, identities))
    return {"solutions": solutions, "costs": np.array(own_costs, np.float64)}


def _idle(generations: Any) -> State:
    return {"idle_generations": np.array(generations)}


def _unscored_cost(problem: ToolboxProblem) -> Cost:
    return problem.meter.worst_costs(1)[0].tolist()
