import random
from functools import partial

import numpy as np
import pytest
from deap import tools

import evo
from evo.operators.deap_bridge import DeapMutation, deap_operators
from evo.runs.plan import make_plan
from evo.testing import check_part, sample_instance
from tests.searches import sampled, search_on

PROBLEMS = [sampled("open", 4, 3), sampled("job", 3, 3, objective="mean-flow-time")]
VARIATIONS = [(kind, name) for kind in ("crossover", "mutation") for name in deap_operators(kind)]
SPACES = [evo.Reals([-5, 0, 7, 1], [5, 1e-3, 9, 1]), evo.Integers(-2, 6, 6), evo.Permutations(6)]
SHOP = sample_instance("open", 4, 3, 0)


def algorithm_with(settings):
    return make_plan(SHOP, {"algorithm": "genetic", **settings}).model.algorithms[0]


def chosen_by(name, costs, count, **settings):
    settings = {f"selection.{key}": value for key, value in settings.items()}
    selection = algorithm_with({"selection": f"deap.{name}", **settings}).selection
    return selection.select(costs, count, search_on(PROBLEMS[0]))


@pytest.mark.parametrize("name", deap_operators("selection"))
@pytest.mark.parametrize("costs", [np.arange(50) * 7 + 300, np.linspace(-3e-20, 1e-20, 50)])
def test_each_selection_changes_who_breeds(name, costs):
    costs = np.random.default_rng(0).permutation(costs)
    ranks = costs.argsort().argsort()[chosen_by(name, costs, 50)]
    assert len(ranks) == 50 > len(set(ranks))
    if name == "selWorst":
        assert ranks.min() >= 25
    elif name != "selRandom":
        assert ranks.mean() < 21


@pytest.mark.parametrize("name", ["selBest", "selNSGA2", "selStochasticUniversalSampling"])
def test_a_sorted_choice_is_shuffled_into_pairs(name):
    mothers, fathers = chosen_by(name, np.arange(200) ** 3, 200).reshape(-1, 2).T
    assert np.abs(mothers - fathers).mean() > 10


@pytest.mark.parametrize("name", deap_operators("selection"))
@pytest.mark.parametrize("members", [2, 3, 7])
def test_each_selection_copes_with_few_members_and_worthless_ones(name, members):
    costs = np.array([1.0, np.inf, np.inf, 4, 5, 1, 2])[:members]
    rows = chosen_by(name, costs, 8)
    assert len(rows) == 8 and set(rows) <= set(range(members))


def test_truncation_takes_its_share_and_nsga3_its_reference_points():
    costs = np.array([7, 2, 9, 4, 8, 6, 5, 3])
    assert set(chosen_by("selBest", costs, 8, share=0.25)) == {1, 7}
    for points in ([[1.0]], tools.uniform_reference_points(2, 4), [[0.2, 0.3, 0.5]]):
        assert set(chosen_by("selNSGA3", costs, 8, ref_points=points)) == {1, 7, 3, 6}


@pytest.mark.parametrize(("kind", "name"), VARIATIONS)
def test_each_variation_keeps_a_shops_genomes_valid(kind, name):
    check_part(f"deap.{name}", kind, problems=PROBLEMS)


@pytest.mark.parametrize(("kind", "name"), VARIATIONS)
def test_each_variation_makes_new_points_within_the_space(kind, name):
    other = "mutation" if kind == "crossover" else "crossover"
    settings = {kind: f"deap.{name}", f"{kind}_rate": 1, f"{other}_rate": 0, "population": 30}
    suited = 0
    for space in SPACES:
        seen = []
        try:
            evo.minimize(
                lambda x, seen=seen: seen.append(x) or 0.0,
                space,
                algorithm="ga",
                settings=settings,
                generations=3,
                seed=1,
                tracking=False,
            )
        except evo.Unsuitable:
            continue
        suited += 1
        assert all(map(space.contains, seen))
        assert set(map(tuple, seen[30:])) - set(map(tuple, seen[:30]))
    assert suited


@pytest.mark.parametrize("mutation", ["deap.mutPolynomialBounded", "deap.mutGaussian"])
@pytest.mark.parametrize("crossover", ["deap.cxSimulatedBinaryBounded", "deap.cxBlend"])
def test_bounded_operators_take_keys_that_have_left_their_range(crossover, mutation):
    settings = {"encoding": {"name": "random-keys", "ior": False}, "population": 20}
    settings |= {"crossover": crossover, "mutation": {"name": mutation, "indpb": 0.5}}
    result = evo.solve(
        "tai-os-7x7-1", algorithm="ga", settings=settings, generations=10, seed=1, tracking=False
    )
    assert np.isfinite(result.population.genomes).all()


def test_step_sizes_are_inherited_and_adapt():
    steps = []

    def watched(individual):
        steps.append(np.median(individual.strategy))
        return tools.mutESLogNormal(individual, c=1.0, indpb=1.0)

    settings = {"crossover": "deap.cxESBlend", "crossover.alpha": 0.1, "mutation": watched}
    settings |= {"mutation_rate": 1.0, "population": 10, "offspring": 60}
    result = evo.minimize(
        lambda x: x @ x,
        evo.Reals(-5, 5, 4),
        algorithm="ga",
        settings=settings,
        generations=60,
        seed=1,
        tracking=False,
    )
    assert np.median(steps[-60:]) < steps[0] / 100
    assert result.value < 1e-5


def test_an_operator_reads_each_parents_value_as_its_fitness():
    pairs = []

    def look(first, second):
        pairs.extend((sum(each), each.fitness.values[0]) for each in (first, second))
        assert (first.fitness > second.fitness) == (first.fitness.values < second.fitness.values)
        return first, second

    options = {"algorithm": "ga", "settings": {"crossover": look}, "tracking": False}
    evo.minimize(np.sum, evo.Integers(0, 9, 5), generations=1, **options)
    assert len(pairs) > 50
    assert all(total == value for total, value in pairs[8:])


def forget_a_gene(individual):
    individual[0] = individual[1]
    return (individual,)


def reverse_head(individual, length):
    individual[:length] = reversed(individual[:length])
    return (individual,)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"crossover": "deap.cxOnePoint"}, "the encoding's are of permutation"),
        ({"crossover": "deap.cxOrdered", "encoding": "job-op"}, "works on genomes of permutation"),
        ({"crossover": "deap.cxMessyOnePoint"}, "changes the length"),
        ({"crossover": lambda first, second: first}, "must return both children"),
        ({"mutation": forget_a_gene}, "does not keep a permutation"),
        ({"selection": "deap.selTournament", "selection.tournsize": 0}, "fails with arguments"),
        ({"selection": "deap.selBest", "selection.share": 0}, "needs a share"),
        ({"mutation": reverse_head}, "'mutation.length' has no default"),
    ],
)
def test_an_unsuitable_operator_is_refused_with_the_reason(settings, complaint):
    with pytest.raises(evo.InputError, match=complaint):
        algorithm_with(settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"mutation": reverse_head, "mutation.length": 3},
        {"mutation": partial(reverse_head, length=3)},
        {"mutation": partial(reverse_head, length=2), "mutation.length": 3},
        {"mutation": lambda individual: reverse_head(individual, 3)[0]},
    ],
)
def test_a_users_function_may_be_partial_and_return_the_individual_alone(settings):
    mutation = algorithm_with(settings).mutation
    mutants = mutation.mutate(np.arange(5)[np.newaxis], search_on(PROBLEMS[0]))
    assert mutants.tolist() == [[2, 1, 0, 3, 4]]


def test_a_crossover_for_permutations_alone_can_be_checked():
    def merge(first, second):
        rest = iter(gene for gene in second if gene not in first[:2])
        first[2:] = [next(rest) for _ in first[2:]]
        return first, second

    check_part(merge, "crossover", problems=PROBLEMS)
    with pytest.raises(AssertionError, match="fails on every encoding"):
        check_part(lambda first, second: 1 / 0, "crossover", problems=PROBLEMS)


def test_the_global_generators_are_neither_used_nor_disturbed():
    mutation = DeapMutation(function=tools.mutShuffleIndexes, arguments={"indpb": 0.5})
    outcomes = []
    for seed in (1, 2):
        random.seed(seed)
        np.random.seed(seed)
        outcomes.append(mutation.mutate(np.arange(12)[np.newaxis], search_on(PROBLEMS[0])).tolist())
        assert random.random() == random.Random(seed).random()
        assert np.random.random() == np.random.RandomState(seed).random()
    assert outcomes[0] == outcomes[1] != [list(range(12))]
