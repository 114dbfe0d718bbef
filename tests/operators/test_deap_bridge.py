import random

import numpy as np
import pytest
from deap import tools

import evo
from evo.operators.deap_bridge import DeapMutation, DeapSelection, deap_operators
from evo.runs.plan import make_plan
from evo.testing import check_part, sample_instance
from tests.searches import sampled, search_on

PROBLEMS = [sampled("open", 4, 3), sampled("job", 3, 3, objective="mean-flow-time")]
# These need strategy vectors, reference points, or genomes that may change length.
UNUSABLE = {
    *("cxESBlend", "cxESTwoPoint", "cxESTwoPoints", "mutESLogNormal"),
    *("selNSGA3", "cxMessyOnePoint"),
}
KINDS = ("selection", "crossover", "mutation")
OPERATORS = [(kind, name) for kind in KINDS for name in deap_operators(kind)]


def plan_with(settings):
    return make_plan(sample_instance("open", 4, 3, 0), {"algorithm": "genetic", **settings})


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("kind", "name"), [each for each in OPERATORS if each[1] not in UNUSABLE])
def test_deaps_operators_work_by_name(kind, name):
    check_part(f"deap.{name}", kind, problems=PROBLEMS)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("kind", "name"), [each for each in OPERATORS if each[1] in UNUSABLE])
def test_the_others_are_refused_before_the_run(kind, name):
    with pytest.raises(evo.InputError):
        plan_with({"encoding": "random-keys", kind: f"deap.{name}"})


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
        ({"mutation": forget_a_gene}, "does not keep a permutation"),
        ({"selection": "deap.selTournament", "selection.tournsize": 0}, "fails with arguments"),
        ({"mutation": reverse_head}, "'mutation.length' has no default"),
    ],
)
def test_an_unsuitable_operator_is_refused_with_the_reason(settings, complaint):
    with pytest.raises(evo.InputError, match=complaint):
        plan_with(settings)


def test_a_users_function_gets_its_keyword_arguments():
    [algorithm] = plan_with({"mutation": reverse_head, "mutation.length": 3}).model.algorithms
    mutants = algorithm.mutation.mutate(np.arange(5)[np.newaxis], search_on(PROBLEMS[0]))
    assert mutants.tolist() == [[2, 1, 0, 3, 4]]


def test_deaps_best_is_the_cheapest():
    selection = DeapSelection(function=tools.selBest, arguments={})
    assert selection.select(np.array([7, 2, 9, 4]), 2, search_on(PROBLEMS[0])).tolist() == [1, 3]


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
