"""Mixed and logarithmic spaces, and the ways to state a space."""

import itertools
import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import evo
from evo.functions.space_forms import space_from

QUIET = {"seed": 1, "tracking": False}
MIXED = evo.Mixed(
    rate=evo.Reals(1e-5, 1, log=True),
    layers=evo.Integers(1, 8),
    kind=evo.Choice(["relu", "tanh", None]),
    order=evo.Permutations(4),
    widths=evo.Integers(1, 1000, size=2, log=True),
)


def loss(x):
    wrong = abs(x["layers"] - 8) + (x["kind"] != "tanh") + np.abs(x["order"] - [2, 0, 3, 1]).sum()
    return abs(math.log10(x["rate"]) + 3) + wrong + np.abs(np.log(x["widths"] / [3, 400])).sum()


options = (
    st.none() | st.booleans() | st.integers(0, 2) | st.text(max_size=2) | st.tuples(st.integers())
)
ranges = st.tuples(
    st.integers(1, 50), st.integers(0, 10**6), st.none() | st.integers(1, 3), st.booleans()
)
leaves = (
    st.builds(evo.Choice, st.lists(options, min_size=1, max_size=4, unique_by=repr))
    | st.builds(evo.Permutations, st.integers(1, 5))
    | st.builds(
        lambda kind, r: kind(r[0], r[0] + r[1], r[2], log=r[3]),
        st.sampled_from([evo.Reals, evo.Integers]),
        ranges,
    )
)


def mixed_of(spaces):
    named = st.dictionaries(st.sampled_from(["self", "kind", "a b"]), spaces, min_size=1)
    return named.map(lambda variables: evo.Mixed(**variables))


@given(mixed_of(leaves | mixed_of(leaves)), st.integers(0, 9))
def test_any_genes_stand_for_a_point_that_leads_back_to_them(space, seed):
    genes = np.random.default_rng(seed).uniform(*space.gene_bounds, (5, space.size))
    genes[0], genes[1] = space.gene_bounds
    solutions = space.snapped(genes)
    assert space.contains_all(solutions)
    for solution in solutions:
        assert space.solution(space.point(solution)) == pytest.approx(solution)
    assert space_from(**json.loads(json.dumps(space.description()))) == space


def test_random_points_are_even_over_values_options_orders_and_powers_of_ten():
    points = [MIXED.point(each) for each in MIXED.random(4000, np.random.default_rng(1))]
    assert (
        stats.kstest([math.log10(x["rate"]) for x in points], stats.uniform(-5, 5).cdf).pvalue
        > 0.01
    )
    for name, count in ("layers", 8), ("kind", 3), ("order", 24):
        counts = Counter(str(x[name]) for x in points)
        assert len(counts) == count
        assert stats.chisquare(list(counts.values())).pvalue > 0.01
    assert 15 < np.median([x["widths"] for x in points]) < 35


@pytest.mark.parametrize(
    "how", [{}, {"algorithm": "ga"}, {"asynchronous": True, "workers": 1}], ids=str
)
def test_the_optimum_of_a_mixed_space_is_found_and_comes_back_from_the_folder(how, folder):
    result = evo.minimize(loss, MIXED, evaluations=4000, output="run", **how, **QUIET)
    for x in result.x, evo.load("run").x:
        assert [type(each) for each in x.values()] == [float, int, str, np.ndarray, np.ndarray]
        assert (x["layers"], x["kind"], x["order"].tolist()) == (8, "tanh", [2, 0, 3, 1])
        assert loss(x) == result.value < 0.2
    assert json.loads(Path("run/result.json").read_text())["x"]["kind"] == "tanh"
    assert result.to_dataframe().x["layers"] == 8
    assert "kind = 'tanh'" in result.summary()["x"]
    assert evo.resume("run", evaluations=4100).value <= result.value
    for start in result, result.x, "run":
        again = evo.minimize(loss, MIXED, start_from=start, evaluations=1, **QUIET)
        assert again.value == pytest.approx(result.value, abs=0.2)


def test_a_cache_scores_each_point_of_a_small_mixed_space_once():
    space = evo.Mixed(
        n=evo.Integers(1, 4, log=True), c=evo.Choice([0, False, "a"]), p=evo.Permutations(3)
    )
    calls = evo.minimize(lambda x: x["n"], space, cache=True, evaluations=999, **QUIET).calls
    every = itertools.product(range(1, 5), ["0", "False", "a"], itertools.permutations(range(3)))
    assert sorted((x["n"], str(x["c"]), tuple(x["p"])) for x in calls.x) == sorted(every)


def test_a_vectorised_function_gets_a_column_for_each_variable():
    def together(x):
        return x["rate"] + x["layers"] + (x["kind"] != "tanh") + x["order"][:, 0]

    def alone(x):
        return x["rate"] + x["layers"] + (x["kind"] != "tanh") + x["order"][0]

    one = evo.minimize(together, MIXED, vectorized=True, evaluations=300, **QUIET)
    assert one.value == pytest.approx(evo.minimize(alone, MIXED, evaluations=300, **QUIET).value)


def test_options_that_are_objects_run_and_are_passed_again_to_resume(folder):
    space = evo.Mixed(f=evo.Choice([math.cos, math.sin, (1, 2)]), t=evo.Reals(0, 2))

    def value(x):
        return x["f"](x["t"]) if callable(x["f"]) else 9

    result = evo.minimize(value, space, evaluations=200, output="run", **QUIET)
    assert result.x["f"] is math.cos
    assert evo.load("run").x["f"] == "cos"
    with pytest.raises(evo.InputError, match="such as the option cos; pass the space again"):
        evo.resume("run", evaluations=300)
    with pytest.raises(evo.InputError, match="pass that one"):
        evo.resume("run", evaluations=300, space=MIXED)
    assert evo.resume("run", evaluations=300, space=space).x["f"] is math.cos


def test_a_failure_names_the_point_as_the_function_saw_it():
    with pytest.raises(evo.EvoError, match=r"at x = \{'rate': .*, 'layers': \d, 'kind'"):
        evo.minimize(lambda x: 1 / 0, MIXED, **QUIET)


def test_a_front_of_a_mixed_space_has_named_columns():
    result = evo.minimize(
        lambda x: (x["layers"], -x["layers"]), MIXED, objectives=2, evaluations=400, **QUIET
    )
    assert [member.x["layers"] for member in result.front] == list(range(1, 9))
    assert list(result.to_dataframe().layers) == list(range(1, 9))


@pytest.mark.parametrize(
    "bounds", [[(0, 1), (-2, 3)], np.array([[0, 1], [-2, 3]]), optimize.Bounds([0, -2], [1, 3])]
)
def test_scipys_bounds_are_a_space_of_reals(bounds):
    theirs, ours = (
        evo.minimize(sum, each, evaluations=50, **QUIET)
        for each in (bounds, evo.Reals([0, -2], [1, 3]))
    )
    assert theirs.x.tolist() == ours.x.tolist()


def test_a_campaign_file_states_a_mixed_space(folder):
    Path("mine.py").write_text("def f(x):\n    return x['rate'] + (x['act'] != 'tanh')")
    Path("c.toml").write_text("""
stop.evaluations = 300
[functions.f]
function = "mine.py:f"
space = "mixed"
variables.rate = { kind = "reals", low = 1e-5, high = 1, log = true }
variables.act = { kind = "choice", options = ["relu", "tanh"] }
[algorithms.auto]
""")
    assert evo.campaign("c.toml", executor="local", tracking=False).to_dataframe().value[0] < 1e-4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: evo.Reals(0, 1, log=True), "must lie above 0"),
        (lambda: evo.Choice([]), "the list is empty"),
        (lambda: evo.Choice("ab"), "give a list of options"),
        (lambda: evo.Choice({"a", "b"}), "give a list of options"),
        (lambda: evo.Mixed(), "name a variable"),
        (lambda: evo.Mixed(rate=(0, 1)), r"rate = \(0, 1\) is no space"),
        (lambda: evo.minimize(loss, [(0, None)]), "must be finite"),
        (lambda: evo.minimize(loss, MIXED, start_from={"rate": 1}), "is no point of Mixed"),
        (lambda: space_from("mixed", variables={"a": 3}), "give the variable 'a' a table"),
    ],
)
def test_a_bad_space_is_refused(call, message):
    with pytest.raises(evo.InputError, match=message):
        call()
