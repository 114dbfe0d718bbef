from dataclasses import replace

import numpy as np
import pytest

from evo import Problem
from evo.shop.improvers.flow.neh import Neh
from evo.shop.model.bounds import job_totals
from tests.searches import first_schedule, sampled


def cost_of_sequence(problem, jobs):
    instance = replace(problem.instance, jobs=tuple(problem.instance.jobs[job] for job in jobs))
    part = Problem(instance, problem.objective.name)
    return part.cost(part.build(np.arange(part.operations)))


@pytest.mark.parametrize(
    "features", [{}, {"releases": True}, {"missing": True}, {"breaks": True, "transport": True}]
)
@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
def test_the_shortcuts_agree_with_building_every_insertion(objective, features):
    for seed in range(3):
        problem = sampled("permutation-flow", 7, 4, seed, objective, **features)
        sign = -1 if objective == "makespan" else 1
        jobs = np.argsort(sign * job_totals(problem.shop), kind="stable").tolist()
        sequence = jobs[:1]
        for job in jobs[1:]:
            trials = [[*sequence[:k], job, *sequence[k:]] for k in range(len(sequence) + 1)]
            costs = [cost_of_sequence(problem, trial) for trial in trials]
            sequence = trials[np.argmin(costs)]
        assert problem.cost(first_schedule(Neh(), problem)) == min(costs)
