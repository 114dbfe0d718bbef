"""How jDE and L-SHADE choose F and CR, against the formulas of their papers."""

import numpy as np
import pytest
from scipy import stats

import evo
from evo.algorithms.differential import DifferentialBase
from evo.algorithms.trial_vectors import leaders_for
from tests.points import sphere, spy_on, started


@pytest.fixture
def contest(monkeypatch):
    """Takes a step, and returns the rates that it used, its trials and the following state."""
    calls = spy_on(monkeypatch, DifferentialBase, "trials")

    def step(algorithm, search, state):
        following = algorithm.step(state, search)
        (_, _, rates, *_), trials = calls[-1]
        return rates, trials, following

    return step


def terraces(x):
    return float(round(sphere(x) / 10))


def rows_of(array):
    return set(map(tuple, array))


def follows(sample, distribution):
    return stats.kstest(sample, distribution).pvalue > 0.001


@pytest.mark.parametrize("function", [sphere, terraces, lambda x: sphere(x) * 1e-9])
def test_l_shade_replaces_its_oldest_pair_by_the_winners_lehmer_means(contest, function):
    algorithm, search, state = started({"preset": "l-shade", "memory": 3}, function)
    assert state["means"].tolist() == [[0.5, algorithm.first_crossover]] * 3
    for _ in range(4):
        rates, trials, following = contest(algorithm, search, state)
        gains = np.maximum(0, state["costs"] - trials.costs)
        newest = [np.average(each, weights=gains * each) for each in rates]
        assert following["means"] == pytest.approx(np.vstack((state["means"][1:], newest)))
        state = following


def test_l_shade_remembers_nothing_from_a_generation_without_a_win():
    algorithm, search, state = started({"preset": "l-shade", "restart": False}, lambda x: 1.0)
    following = algorithm.step(state, search)
    assert np.array_equal(following["means"], state["means"])
    assert len(following["retired"]) == 0


def test_l_shade_draws_f_from_cauchy_and_cr_from_a_normal_distribution(contest):
    algorithm, search, state = started({"preset": "l-shade", "population": 4000})
    (scales, rates), *_ = contest(algorithm, search, state | {"means": np.array([[0.3, 0.6]])})
    cauchy = stats.cauchy(0.3, 0.1)
    inside = cauchy.cdf(1) - cauchy.cdf(0)
    assert follows(scales[scales < 1], lambda f: (cauchy.cdf(f) - cauchy.cdf(0)) / inside)
    assert np.mean(scales == 1) == pytest.approx(cauchy.sf(1) / cauchy.sf(0), abs=0.015)
    assert follows(rates, stats.norm(0.6, 0.1).cdf)

    ends = np.array([[0.5, 0.0], [0.5, 1.0]])
    (_, rates), *_ = contest(algorithm, search, state | {"means": ends})
    assert [np.mean(rates == 0), np.mean(rates == 1)] == pytest.approx([0.25, 0.25], abs=0.03)


def test_l_shade_retires_the_beaten_members_until_its_archive_is_full(contest):
    settings = {"preset": "l-shade", "population": 20, "archive_size": 1.5}
    algorithm, search, state = started(settings)
    beaten, when_full = [], None
    for _ in range(15):
        _, trials, following = contest(algorithm, search, state)
        beaten += list(state["genomes"][trials.costs < state["costs"]])
        state = following
        assert len(rows_of(state["retired"])) == len(state["retired"]) == min(30, len(beaten))
        assert rows_of(state["retired"]) <= rows_of(beaten)
        if when_full is None and len(beaten) >= 30:
            when_full = rows_of(state["retired"])
    assert len(rows_of(state["retired"]) - when_full) > 15


def test_l_shade_shrinks_by_its_worst_members(contest):
    algorithm, search, state = started({"preset": "l-shade", "population": 24}, progress=0.5)
    _, trials, following = contest(algorithm, search, state)
    assert sorted(following["costs"]) == sorted(np.minimum(state["costs"], trials.costs))[:14]
    assert [sphere(x) for x in following["genomes"]] == following["costs"].tolist()


@pytest.mark.parametrize(
    ("least", "most", "restarts"),
    [
        (0.0, 0.0, True),
        (-1e6, -1e6 + 1e-9, True),
        (1e-20, 2e-20, False),
        (1e6, 1e6 + 1e-6, False),
        (1.0, np.inf, False),
        (np.inf, np.inf, False),
    ],
)
def test_l_shade_restarts_once_costs_differ_only_by_rounding(monkeypatch, least, most, restarts):
    algorithm, search, state = started({"preset": "l-shade", "population": 6})
    fresh = spy_on(monkeypatch, DifferentialBase, "fresh_members")
    algorithm.step(state | {"costs": np.array([least] * 5 + [most])}, search)
    assert bool(fresh) == restarts


@pytest.mark.parametrize(("preset", "wins_ties"), [("de", False), ("jde", True), ("l-shade", True)])
def test_a_trial_takes_its_members_place_if_it_wins(contest, preset, wins_ties):
    algorithm, search, state = started({"preset": preset}, terraces)
    _, trials, following = contest(algorithm, search, state)
    ties = trials.costs == state["costs"]
    wins = (trials.costs < state["costs"]) | (ties & wins_ties)
    assert ties.any()
    wanted = np.where(wins[:, np.newaxis], trials.genomes, state["genomes"])
    assert np.array_equal(following["genomes"], wanted)
    assert following["costs"].tolist() == [terraces(x) for x in wanted]


def test_jde_renews_each_rate_by_chance_and_keeps_those_that_win(contest):
    algorithm, search, state = started({"preset": "jde", "population": 3000, "renewal": 0.3})
    (scales, rates), trials, following = contest(algorithm, search, state)
    new_scale, new_rate = scales != 0.5, rates != 0.9
    shares = [each.mean() for each in (new_scale, new_rate, new_scale & new_rate)]
    assert shares == pytest.approx([0.3, 0.3, 0.09], abs=0.03)
    assert follows(scales[new_scale], stats.uniform(0.1, 0.9).cdf)
    assert follows(rates[new_rate], stats.uniform(0, 1).cdf)
    wins = trials.costs <= state["costs"]
    assert np.array_equal(following["scales"], np.where(wins, scales, 0.5))
    assert np.array_equal(following["crossovers"], np.where(wins, rates, 0.9))


def test_plain_de_draws_each_generations_f_evenly_from_its_range(contest):
    run = started({"preset": "de", "population": 4, "scale_low": 0.4, "scale_high": 0.7})
    assert follows([contest(*run)[0].scales[0] for _ in range(200)], stats.uniform(0.4, 0.3).cdf)


def test_a_gene_that_leaves_its_bounds_goes_halfway_to_the_bound(contest):
    settings = {"preset": "de", "population": 4, "scale_low": 2, "scale_high": 2}
    algorithm, search, state = started(settings, space=evo.Reals(1, 9, 30))
    # With F = 2, a mutant's gene is its member's own, or else -4 or 20 for a member at 2,
    # and -10 or 14 for one at 8.
    state |= {"genomes": np.array([[2.0] * 30, [8.0] * 30] * 2)}
    trials = np.vstack([contest(algorithm, search, state)[1].genomes for _ in range(20)])
    assert set(trials[::2].flat) == {(1 + 2) / 2, 2, (2 + 9) / 2}
    assert set(trials[1::2].flat) == {(1 + 8) / 2, 8, (8 + 9) / 2}


@pytest.mark.parametrize(("strategy", "fewest"), [("rand/1/bin", 4), ("best/2/exp", 6)])
def test_a_strategy_needs_the_member_and_its_donors(strategy, fewest):
    algorithm, search, state = started({"preset": "de", "strategy": strategy, "population": fewest})
    assert len(algorithm.step(state, search)["costs"]) == fewest
    with pytest.raises(evo.InputError, match=str(fewest)):
        started({"preset": "de", "strategy": strategy, "population": fewest - 1})


@pytest.mark.parametrize("are_alike", [False, True])
def test_on_a_plateau_of_whole_costs_l_shade_restarts_only_if_the_genomes_agree(
    monkeypatch, are_alike
):
    algorithm, search, state = started({"preset": "l-shade", "population": 6})
    fresh = spy_on(monkeypatch, DifferentialBase, "fresh_members")
    genomes = np.ones((6, 3)) if are_alike else state["genomes"]
    algorithm.step(state | {"genomes": genomes, "costs": np.full(6, 7)}, search)
    assert bool(fresh) == are_alike


def test_l_shade_can_do_without_an_archive():
    algorithm, search, state = started({"preset": "l-shade", "archive_size": 0, "population": 8})
    assert len(algorithm.step(state | {"costs": state["costs"] + 99}, search)["retired"]) == 0


def test_l_shade_learns_from_members_without_a_cost_and_from_a_cr_of_zero(contest):
    def half_defined(x):
        return sphere(x) if x[0] > 0 else np.inf

    algorithm, search, state = started({"preset": "l-shade"}, half_defined)
    # A mean this far below 0 makes every CR 0.
    before = state | {"means": np.array([[0.5, -9]])}
    rates, trials, state = contest(algorithm, search, before)
    rescued = rates.scales[np.isinf(before["costs"]) & np.isfinite(trials.costs)]
    assert state["means"][0] == pytest.approx([np.average(rescued, weights=rescued), 0])


@pytest.mark.parametrize(("share", "count"), [(0, 2), (0.11, 4), (1, 40)])
def test_the_leaders_are_a_share_of_the_best_and_at_least_two(share, count):
    costs = np.random.default_rng(0).permutation(40)
    assert sorted(costs[leaders_for("current-to-pbest/1/bin", costs, share)]) == list(range(count))
