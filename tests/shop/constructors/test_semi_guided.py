from dataclasses import replace
from itertools import islice

import numpy as np

import evo
from evo.shop.constructors.random import RandomOrder
from evo.shop.constructors.semi_guided import SemiGuided
from tests.searches import search_on


def population(constructor, problem):
    return list(islice(constructor.construct(search_on(problem)), 20))


def shop_with_falling_weights():
    instance = evo.read("shojaei-8x3-1")
    jobs = tuple(replace(job, weight=8 - k) for k, job in enumerate(instance.jobs))
    return evo.Problem(replace(instance, jobs=jobs), "weighted-mean-completion")


def test_the_most_important_jobs_open_the_machines_in_varying_ways():
    problem = shop_with_falling_weights()
    openings = {tuple(np.flatnonzero(each == 0)) for each in population(SemiGuided(), problem)}
    assert len(openings) > 1
    assert all(problem.shop.job[list(opening)].tolist() == [0, 1, 2] for opening in openings)


def test_each_machine_serves_jobs_turn_by_turn_and_by_importance():
    problem = shop_with_falling_weights()
    for schedule in population(SemiGuided(), problem):
        starts = schedule.reshape(8, 3)
        turns = starts.argsort(axis=1).argsort(axis=1)
        for machine in range(3):
            served = [(turns[job, machine], job) for job in starts[:, machine].argsort()]
            assert served == sorted(served)


def test_its_worst_member_beats_the_best_of_a_random_population():
    problem = evo.Problem(evo.read("shojaei-30x5-1"), "weighted-mean-completion")
    guided, blind = (
        map(problem.cost, population(c, problem)) for c in (SemiGuided(), RandomOrder())
    )
    assert max(guided) < min(blind)
