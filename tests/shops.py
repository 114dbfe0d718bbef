"""Small shops with every feature, and the truth about them."""

import itertools

import numpy as np
from hypothesis import strategies as st

from evo.shop.benchmarks.samples import sample_instance
from evo.shop.model.instance import SHOP_KINDS
from evo.shop.model.objectives import OBJECTIVES
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem


@st.composite
def problems(draw, shops=SHOP_KINDS, objectives=tuple(OBJECTIVES), most=5):
    instance = sample_instance(
        draw(st.sampled_from(shops)),
        draw(st.integers(1, most)),
        draw(st.integers(1, most)),
        draw(st.integers(0, 10**6)),
        missing=draw(st.booleans()),
        releases=draw(st.booleans()),
        breaks=draw(st.booleans()),
        transport=draw(st.booleans()),
    )
    return Problem(instance, draw(st.sampled_from(objectives)))


def verified_value(problem, schedule):
    operations = name_operations(problem.instance, schedule.tolist())
    verdict = verify(problem.instance, operations, problem.objective.name)
    assert verdict.violations == ()
    assert verdict.value == problem.objective.value(problem.cost(schedule))
    return verdict.value


def brute_force_cost(problem):
    """The optimum over every order of the operations, for up to nine of them."""
    orders = np.array(list(itertools.permutations(range(problem.operations))), np.int32)
    return int(problem.costs(orders).min())
