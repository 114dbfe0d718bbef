"""The loops of annealing and tabu search over a sequence."""

import math

import numpy as np

from evo.kernels.arrays import Floats
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, uniform
from evo.kernels.widening import flag
from evo.shop.improvers.local_search.general.moves import propose
from evo.shop.improvers.local_search.general.sequence import (
    Prices,
    Sequence,
    accept,
    begin,
    current_schedule,
    new_sequence,
    reject,
    time_trial,
)
from evo.shop.improvers.local_search.tabu_list import TabuList, end_step, is_step_over, weigh
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE
from evo.shop.model.scales import scales_of
from evo.shop.parts import Search
from evo.shop.problem import Schedule

# A tick of overrun costs from 1 to this many times what delaying every job by a tick costs.
# Each call draws its own price, so some pass through missed deadlines and others do not.
_DEAREST_OVERRUN = 30.0
# What delaying every job by a tick adds to the energy, as a share of a delay that costs.
_COMPACTNESS = 0.2


class GeneralTrajectory:
    """The schedules that one call of a local search passes through, in any shop."""

    def __init__(self, schedule: Schedule, search: Search) -> None:
        self._search, problem = search, search.problem
        scales, jobs = problem.derived_from_plant(scales_of), problem.plant.jobs
        self.typical_change = scales.change
        tick = scales.change / scales.length
        by_job = jobs["completion_weight"].any() or jobs["tardiness_weight"].any()
        prices = Prices(
            overrun=tick * problem.jobs**by_job * _DEAREST_OVERRUN ** search.rng.random(),
            completion=0.0
            if jobs["completion_weight"].all()
            else _COMPACTNESS * tick / problem.jobs,
            typical_length=scales.length,
        )
        self._sequence = new_sequence(schedule, problem, prices)

    @property
    def best_cost(self) -> int:
        return int(self._sequence.status["best_cost"][0])

    def best_and_last(self) -> tuple[Schedule, Schedule]:
        return self._sequence.best, current_schedule(self._sequence, self._search.problem)

    def anneal(self, temperatures: Floats) -> None:
        search = self._search
        search.evaluations += _anneal(
            search.problem.plant, self._sequence, temperatures, search.goal, search.stream()
        )

    def tabu_search(self, tabu: TabuList, draws: int) -> None:
        search = self._search
        search.evaluations += _tabu_search(
            search.problem.plant, self._sequence, tabu, draws, search.goal
        )


@kernel
def _anneal(
    plant: Plant, sequence: Sequence, temperatures: Floats, goal: int, stream: Stream
) -> int:
    status, evaluations = sequence.status[0], 0
    begin(plant, sequence)
    for temperature in temperatures:
        first, stop, operation = propose(plant, sequence, stream)
        if operation == NONE:
            continue
        evaluations += 1
        rise = time_trial(plant, sequence, first, flag(False)) - status.energy
        if rise <= 0 or uniform(stream) < math.exp(-rise / temperature):
            accept(plant, sequence, first, stop)
            if status.best_cost <= goal:
                break
        else:
            reject(sequence, first, stop)
    return evaluations


@kernel
def _tabu_search(plant: Plant, sequence: Sequence, tabu: TabuList, draws: int, goal: int) -> int:
    status, stream, evaluations = sequence.status[0], tabu.stream, 0
    begin(plant, sequence)
    lowest = status.energy
    for _ in range(draws):
        seed = stream[0]
        first, stop, operation = propose(plant, sequence, stream)
        energy = np.inf
        if operation != NONE:
            evaluations += 1
            energy = time_trial(plant, sequence, first, flag(False))
            reject(sequence, first, stop)
        # A move that changes nothing that counts would win every step at a local optimum.
        weigh(tabu, operation if energy != status.energy else NONE, energy, energy < lowest, seed)
        if not is_step_over(tabu):
            continue
        if tabu.step[0].allowed:
            # The same random state gives the same neighbour, so it need not be stored.
            seed, stream[0] = stream[0], tabu.step[0].seed
            first, stop, operation = propose(plant, sequence, stream)
            stream[0] = seed
            time_trial(plant, sequence, first, flag(False))
            accept(plant, sequence, first, stop)
            lowest = min(lowest, status.energy)
        end_step(tabu, operation)
        if status.best_cost <= goal:
            break
    return evaluations
