"""What a user states is what runs, and what is reported is true of it."""

import logging

import numpy as np
import pytest

import evo
from evo.core.search import Search
from evo.functions.function import Function
from evo.runs.plan import make_plan
from tests.functions.test_minimize import Counted, minimize

BOX = evo.Reals(-5, 5, size=3)


def sphere(x):
    return np.sum(x**2, axis=-1)


def algorithm_for(settings, function=sphere, **options):
    plan = make_plan(Function.given(function, BOX, **options), settings)
    return plan.model.algorithms[0], plan.problem


@pytest.mark.parametrize(
    ("constraint", "vectorized"),
    [
        (lambda x: x[0] >= 1, False),
        (lambda x: bool(x[0] >= 1), False),
        (lambda x: x[:1] >= 1, False),
        (lambda x: [x[0] >= 1, x[1] - 4], False),
        (lambda x: x[:, 0] >= 1, True),
        (lambda x: [[row[0] >= 1, row[1] - 4] for row in x], True),
    ],
)
def test_a_true_constraint_is_met(constraint, vectorized):
    result = minimize(sphere, BOX, constraints=constraint, vectorized=vectorized, evaluations=3000)
    assert result.status == "feasible" and 1 <= result.x[0] < 1.01


def test_a_false_constraint_keeps_points_off_a_front():
    result = minimize(
        lambda x: (x[0], -x[0]), BOX, objectives=2, constraints=lambda x: x[0] >= 1, evaluations=500
    )
    assert min(member.x[0] for member in result.front) >= 1


class Straying(evo.Algorithm):
    """Half of its points are random ones, and the rest lie outside any of the spaces."""

    def start(self, search):
        points = search.problem.random_solutions(10, search.rng)
        points[::2, 0] = -100
        return {"solutions": points, "costs": search.evaluate(points)}

    def step(self, state, search):
        return self.start(search)


@pytest.mark.parametrize("space", [BOX, evo.Integers(0, 9, 3), evo.Permutations(3)], ids=repr)
def test_a_point_outside_the_space_is_never_called_or_reported(space, caplog):
    function = Counted(lambda x: x[0])
    with caplog.at_level(logging.WARNING):
        result = minimize(function, space, algorithm=Straying, evaluations=100)
    assert all(map(space.contains, [result.x, *function.points]))
    assert (len(function.points), result.evaluations) == (50, 100)
    assert caplog.text.count("left the space") == 1


@pytest.mark.parametrize(
    ("stated", "scales", "rates"),
    [
        ({"crossover_low": 0.9}, (0.5, 0.9), (0.9, 0.9)),
        ({"crossover_high": 0.2, "scale_high": 0.4}, (0.4, 0.4), (0.2, 0.2)),
        ({"crossover_low": 0.1}, (0.5, 0.9), (0.1, 0.7)),
        ({"de.scale_low": 1.2}, (1.2, 1.2), (0.7, 0.7)),
        # The winner of a released sweep may have this, and runs as it did.
        ({"crossover_low": 0.39, "crossover_high": 0.11}, (0.5, 0.9), (0.39, 0.11)),
    ],
)
def test_the_presets_end_of_a_range_gives_way(stated, scales, rates):
    de, _ = algorithm_for({"preset": "de", **stated})
    assert ((de.scale_low, de.scale_high), (de.crossover_low, de.crossover_high)) == (scales, rates)


def test_plain_de_takes_one_scale_and_one_rate():
    function = Counted(sphere)
    settings = {"scale": 0, "crossover_rate": 1, "population": 10}
    minimize(function, BOX, algorithm="de", settings=settings, generations=1)
    # With F = 0 and CR = 1, each trial is a copy of another member.
    assert {tuple(x) for x in function.points[10:]} <= {tuple(x) for x in function.points[:10]}


def test_no_trial_of_a_sweep_has_a_reversed_range(folder):
    (folder / "f.py").write_text("def f(x):\n    return x @ x\n")
    (folder / "sweep.toml").write_text(
        'trials = 12\nalgorithm = "de"\nsampler = "random"\nstop.evaluations = 100\n'
        'functions.f = { function = "f.py:f", space = "reals", low = -1, high = 1, size = 2 }\n'
        "space = { crossover_low = {}, crossover_high = {} }\n"
    )
    trials = evo.sweep("sweep.toml", executor="local", tracking=False).to_dataframe()
    ran = trials[trials.state != "unsuitable"]
    assert len(ran) == 12 and (ran.crossover_low <= ran.crossover_high).all()


@pytest.mark.parametrize("preset", ["de", "jde", "ga"])
def test_diversity_falls_as_real_genes_converge(preset):
    algorithm, problem = algorithm_for({"preset": preset})
    search = Search(problem, np.random.default_rng(0))
    state = algorithm.start(search)
    assert 0.2 < algorithm.diversity_on(state, problem) < 0.4
    state["genomes"] *= 1e-12
    assert 0 < algorithm.diversity_on(state, problem) < 1e-12


def chosen_on_front(name, costs, **arguments):
    settings = {"preset": "nsga2", "selection": f"deap.{name}"}
    settings |= {f"selection.{key}": value for key, value in arguments.items()}
    nsga2, problem = algorithm_for(settings, lambda x: x, objectives=3)
    search = Search(problem, np.random.default_rng(0))
    return set(nsga2.selection.select_on_front(np.array(costs, float), len(costs), search))


@pytest.mark.parametrize("name", ["selNSGA2", "selNSGA3", "selSPEA2"])
def test_deaps_pareto_selections_see_the_objectives(name):
    dominated, infeasible = [[4, 4, 4, 0], [5, 6, 4, 0]], [[0, 0, 0, 1]]
    front = [[1, 2, 3, 0], [3, 1, 2, 0], [2, 3, 1, 0]]
    assert chosen_on_front(name, dominated + infeasible + front) == {3, 4, 5}


def test_deaps_pareto_selections_lead_to_fronts_of_their_own():
    def front(name):
        settings = {"selection": f"deap.{name}", "population": 24}
        result = minimize(
            lambda x: (x[0], x[1], sphere(x - 1)),
            BOX,
            objectives=3,
            algorithm="nsga2",
            settings=settings,
            generations=8,
        )
        return result.hypervolume

    assert len({front(name) for name in ("selBest", "selNSGA3", "selSPEA2")}) == 3


def test_reference_points_need_a_number_for_each_objective():
    with pytest.raises(evo.InputError, match="ref_points with 3 numbers"):
        chosen_on_front("selNSGA3", [[1, 2, 3, 0]] * 4, ref_points=[[0.5, 0.5]])


def test_a_parameter_of_another_preset_names_that_preset():
    with pytest.raises(evo.InputError, match=r"'crossover'.*algorithm = 'ga'"):
        minimize(sphere, BOX, settings={"crossover": "uniform"})


@pytest.mark.parametrize(
    ("first_state", "message"),
    [
        (lambda state: state | {"model": Counted()}, "an object under 'model'"),
        (lambda state: Counted(), "a Counted as its state"),
        (lambda state: {"costs": state["costs"]}, "no 'solutions'"),
        (lambda state: {"solutions": state["solutions"]}, "no 'costs'"),
        (lambda state: state | {"rows": [[1], [1, 2]]}, "unequal length under 'rows'"),
    ],
)
def test_a_state_that_is_not_arrays_gets_a_message(first_state, message):
    class Modelled(Straying):
        def start(self, search):
            return first_state(super().start(search))

        def step(self, state, search):
            return state["model"].points

    with pytest.raises(evo.EvoError, match=message) as failure:
        minimize(sphere, BOX, algorithm=Modelled, generations=2)
    assert "Traceback" not in str(failure.value)


def test_a_campaign_may_be_a_dictionary_whose_edited_function_runs_again(folder):
    def run(text):
        notebook = {"__name__": "a notebook"}
        exec(text, notebook)
        study = {
            "functions": {"bowl": {"function": notebook["f"], "space": evo.Reals(-1, 1, size=2)}},
            "stop": {"evaluations": 50},
            "algorithms": {"de": {}, "random": {}},
        }
        return evo.campaign(study, executor="local", tracking=False)

    assert run("f = lambda x: x @ x").ran == 2
    assert run("f = lambda x: x @ x").ran == 0
    edited = run("f = lambda x: x @ x + 5")
    assert edited.ran == 2
    assert edited.to_dataframe()["value"].min() >= 5


@pytest.mark.parametrize("start", [evo.campaign, evo.sweep])
def test_a_dictionary_is_checked_as_a_file_is(start, folder):
    with pytest.raises(evo.InputError, match="unknown key 'seed'; did you mean 'seeds'"):
        start({"seed": 3})
    with pytest.raises(evo.InputError, match="give a file or a dictionary"):
        start(3)
