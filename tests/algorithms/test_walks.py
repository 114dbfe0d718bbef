"""Annealing, and the algorithms and improvers that hold one solution."""

import math
from typing import Any

import numpy as np
import pytest
from scipy.optimize import brentq

import evo
from evo.algorithms.single import Sampling, Trajectory
from evo.core.protocols import Constructor, Improver, Walker
from evo.operators.chain import Chain
from evo.operators.perturbation import Polynomial
from evo.operators.plain_search import RandomSolutions
from tests.points import Numbers, column, sphere, spy_on, started
from tests.searches import search_on


class Listed(Constructor):
    numbers: Any

    def construct(self, search):
        return (np.array([each]) for each in self.numbers)


class Halving(Improver):
    def improve(self, solution, search):
        return solution // 2


class Wandering(Walker):
    """It dips by 10 and ends 1 higher than it began."""

    spans: list

    def walk(self, solution, search, begin, end):
        self.spans.append((begin, end))
        return solution - 10, solution + 1


def held(algorithm, search, progress=(0.25, 0.5, 0.1)):
    """The solution that each generation ends with."""
    states = [algorithm.start(search)]
    for search.generation, search.progress in enumerate(progress, 1):
        states.append(algorithm.step(states[-1], search))
    assert all(state["costs"] == state["solutions"][0] for state in states)
    return [state["costs"].item() for state in states]


def test_a_trajectory_improves_the_best_of_its_starts_again_and_again():
    algorithm = Trajectory(
        constructor=Listed(numbers=[50, 40, 60, 1]), improver=Halving(), starts=3
    )
    assert held(algorithm, search_on(Numbers())) == [40, 20, 10, 5]


def test_a_walk_goes_on_from_where_it_stopped():
    walker, search = Wandering(spans=[]), search_on(Numbers())
    algorithm = Trajectory(constructor=Listed(numbers=[40]), improver=walker)
    assert (held(algorithm, search), search.best_cost) == ([40, 41, 42, 43], 30)
    assert walker.spans == [(0, 0.25), (0.25, 0.5), (0.1, 0.1)]


def test_with_restarts_each_new_solution_gets_a_whole_walk():
    walker, constructor = Wandering(spans=[]), Listed(numbers=iter([40, 80, 60]))
    algorithm = Trajectory(constructor=constructor, improver=walker, restart=True)
    assert held(algorithm, search_on(Numbers())) == [40, 30, 70, 50]
    assert walker.spans == [(0, 1)] * 3


def test_sampling_holds_the_best_improved_sample_so_far():
    constructor = Listed(numbers=iter([50, 40, 60, 70, 20, 30, 90, 80]))
    algorithm = Sampling(constructor=constructor, improver=Halving(), samples=2)
    assert held(algorithm, search_on(Numbers())) == [20, 20, 10, 10]


@pytest.mark.parametrize(
    ("samples", "target", "best", "finished"), [(3, 0, 3, False), (4, 0, 3, True), (4, 5, 5, False)]
)
def test_sampling_is_finished_only_when_its_constructor_runs_out(samples, target, best, finished):
    algorithm = Sampling(constructor=Listed(numbers=[8, 5, 3]), samples=samples)
    state = algorithm.start(search_on(Numbers(), target=target))
    assert (state["costs"].item(), algorithm.is_finished(state)) == (best, finished)


def test_each_random_solution_counts_as_an_evaluation():
    search = search_on(Numbers())
    Sampling(constructor=RandomSolutions(), samples=7).start(search)
    assert search.evaluations == 7


@pytest.mark.parametrize(("target", "result"), [(0, 10), (20, 20)])
def test_a_chain_runs_its_second_improver_unless_the_first_meets_the_target(target, result):
    chain = Chain(first=Halving(), second=Halving())
    assert chain.improve(column(40)[0], search_on(Numbers(), target=target)) == [result]


@pytest.mark.parametrize("function", [sphere, lambda x: 1.0])
def test_hill_climbing_moves_to_its_best_neighbour_unless_that_is_worse(monkeypatch, function):
    settings = {"improver": "hill-climbing", "improver_rate": 0, "improver.neighbours": 3}
    algorithm, search, _ = started(settings | {"preset": "ga"}, function)
    calls, point = spy_on(monkeypatch, Polynomial, "mutate"), np.ones(3)
    result = algorithm.improver.improve(point, search)
    for (_, parents, _), mutants in calls:
        assert np.array_equal(parents, [point] * 3)
        point = min([*mutants, point], key=function)
    assert len(calls) == 10 and np.array_equal(result, point)


def annealing(monkeypatch, moves, function=lambda x: float(x[0]), tries=1, **settings):
    """Members that stand at 0, and whose mutants make these moves in turn."""
    settings = {"preset": "annealing", "moves": tries, **settings}
    algorithm, search, state = started(settings, function, evo.Reals(-99, 99, 1))

    def mutate(_, genomes, search):
        return genomes + np.resize(moves, genomes.shape)

    monkeypatch.setattr(Polynomial, "mutate", mutate)
    state |= {name: np.zeros_like(state[name]) for name in ("genomes", "costs")}
    return algorithm, search, state


@pytest.mark.parametrize(("rise", "temperature"), [(1, 2), (3, 2), (1, 0), (-1, 0)])
def test_annealing_accepts_by_the_rule_of_metropolis(monkeypatch, rise, temperature):
    algorithm, search, state = annealing(monkeypatch, [rise], population=3000)
    state = algorithm.step(state | {"temperature": np.array(temperature)}, search)
    chance = math.exp(-rise / temperature) if temperature else float(rise < 0)
    assert np.mean(state["costs"] == rise) == state["accepted"] == pytest.approx(chance, abs=0.03)
    assert np.array_equal(state["costs"], state["genomes"][:, 0])


@pytest.mark.parametrize(
    ("moves", "end", "accepted"),
    [([3, -1, -4, 0.1], -4, 2), ([3, 0.1, 5, 2], 0.1, 0), ([3, 4, 5, 2], 0, 0)],
)
def test_annealing_takes_the_best_accepted_neighbour(monkeypatch, moves, end, accepted):
    algorithm, search, state = annealing(
        monkeypatch, moves, lambda x: float(round(x[0])), tries=4, population=2
    )
    state = algorithm.step(state | {"accepted": np.array(0.5 / 4)}, search)
    assert (state["genomes"].tolist(), state["accepted"]) == ([[end]] * 2, accepted / 4)


def test_annealing_would_rather_climb_than_stay_level(monkeypatch):
    algorithm, search, state = annealing(monkeypatch, [0, 2], tries=2)
    hot = {"accepted": np.array(0.25), "temperature": np.array(1e9)}
    assert algorithm.step(state | hot, search)["costs"] == [2]


@pytest.mark.parametrize(("accepted", "neighbours"), [(1, 1), (0.11, 5), (0, 128)])
def test_annealing_tries_more_neighbours_at_once_as_fewer_are_accepted(
    monkeypatch, accepted, neighbours
):
    algorithm, search, state = annealing(monkeypatch, [1], tries=300)
    calls = spy_on(monkeypatch, Polynomial, "mutate")
    algorithm.step(state | {"accepted": np.array(accepted)}, search)
    assert [len(mutants) for _, mutants in calls] == [neighbours] * (300 // neighbours)


@pytest.mark.parametrize(("progress", "share"), [(0, 0.4), (0.5, 0.04), (1, 0.004)])
@pytest.mark.parametrize("before", [0, 7])
def test_the_temperature_moves_toward_the_share_that_is_wanted(
    monkeypatch, progress, share, before
):
    shares = {"first_acceptance": 0.4, "last_acceptance": 0.004, "population": 5}
    algorithm, search, state = annealing(monkeypatch, [0.5, -2, 4, 0, 30], **shares)
    search.progress = progress
    state = algorithm.step(state | {"temperature": np.array(before)}, search)
    exact = brentq(lambda t: np.exp(-np.array([0.5, 4, 30]) / t).mean() - share, 0.01, 100)
    wanted = before**0.8 * exact**0.2 if before else exact
    assert state["temperature"] == pytest.approx(wanted, rel=0.002)


@pytest.mark.parametrize(("size", "shares"), [(1, (0.5, 0.25)), (10, (0.1, 0.01))])
def test_the_usual_shares_follow_the_problems_size(size, shares):
    algorithm, _, state = started({"preset": "annealing"}, space=evo.Reals(0, 1, size))
    assert (algorithm.first_acceptance, algorithm.last_acceptance) == shares
    assert state["temperature"] == 0


def test_each_walk_moves_among_its_own_neighbours(monkeypatch):
    algorithm, search, state = annealing(monkeypatch, [-1, 5, 5, -2, -3, 5], tries=2, population=3)
    state = algorithm.step(state | {"accepted": np.array(0.25)}, search)
    assert state["costs"].tolist() == [-1, -2, -3]


def test_hill_climbing_makes_no_mutant_once_the_target_is_met(monkeypatch):
    settings = {"preset": "ga", "improver": "hill-climbing", "improver_rate": 0}
    algorithm, search, _ = started(settings, target=99)
    calls = spy_on(monkeypatch, Polynomial, "mutate")
    assert algorithm.improver.improve(np.ones(3), search).tolist() == [1, 1, 1] and not calls
