"""Small shops with every feature, and the truth about them."""

from hypothesis import strategies as st

from evo.shop.benchmarks.sample_features import SAMPLE_FEATURES
from evo.shop.benchmarks.samples import sample_instance
from evo.shop.model.instance import SHOP_KINDS
from evo.shop.model.objectives import CLASSIC_OBJECTIVES, OBJECTIVES
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem
from tests.oracle import Oracle


@st.composite
def instances(draw, shops, most, features=()):
    return sample_instance(
        draw(st.sampled_from(shops)),
        draw(st.integers(1, most)),
        draw(st.integers(1, most)),
        draw(st.integers(0, 10**6)),
        missing=draw(st.booleans()),
        releases=draw(st.booleans()),
        breaks=draw(st.booleans()),
        transport=draw(st.booleans()),
        features=features,
    )


@st.composite
def problems(draw, shops=SHOP_KINDS, objectives=tuple(CLASSIC_OBJECTIVES), most=5):
    """Shops of format 1."""
    return Problem(draw(instances(shops, most)), draw(st.sampled_from(objectives)))


@st.composite
def general_problems(draw, shops=SHOP_KINDS, objectives=tuple(OBJECTIVES), most=5):
    """Shops with any features, under one objective or a sum of two."""
    terms = draw(st.lists(st.sampled_from(objectives), min_size=1, max_size=2))
    features = [name for name in SAMPLE_FEATURES if draw(st.booleans())]
    features += ["planned"] * ("plan-distance" in terms)
    return Problem(draw(instances(shops, most, features)), "+0.5*".join(terms))


def verified_value(problem, schedule):
    operations = name_operations(problem.instance, schedule.tolist())
    verdict = verify(problem.instance, operations, problem.objective.name)
    assert verdict.violations == ()
    cost = problem.cost(schedule)
    assert verdict.value == problem.objective.value(cost)
    assert verdict.overrun == problem.instance.in_units(problem.objective.overrun(cost))
    return verdict.value


def brute_force(problem):
    """The least overrun and then the least value, for up to about seven operations."""
    instance, oracle = problem.instance, Oracle(problem.instance)
    schedules = {tuple(sorted(oracle.rows(each))) for each in oracle.schedules()}
    verdicts = [verify(instance, rows, problem.objective.name) for rows in schedules]
    return min((each.overrun, each.value) for each in verdicts if not each.violations)


def brute_force_cost(problem):
    """The optimal cost of a shop without deadlines."""
    return problem.objective.cost_at_most(brute_force(problem)[1])
