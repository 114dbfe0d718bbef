"""One generation of the genetic algorithms, seen through the calls of their operators."""

from dataclasses import replace

import numpy as np
import pytest
from deap import base, tools

import evo
from evo.algorithms.differential import DifferentialBase
from evo.algorithms.genetic import Genetic
from evo.core.archive import Member
from evo.operators.crossover import SimulatedBinary
from evo.operators.perturbation import Polynomial
from evo.operators.replacement import Generational
from evo.operators.selection import Tournament
from tests.points import Numbers, model_of, sphere, spy_on, started

GA = {"preset": "ga", "population": 10}
BITS = evo.Integers(0, 1, 4)


def two_spheres(x):
    return sphere(x), sphere(x - 2)


def rows_of(array):
    return set(map(tuple, array))


def beats(one, other):
    return all(one <= other) and any(one < other)


@pytest.fixture
def calls(monkeypatch):
    """Those of the selection, the crossover and the mutation."""
    methods = (Tournament, "select"), (SimulatedBinary, "cross"), (Polynomial, "mutate")
    return [spy_on(monkeypatch, *each) for each in methods]


@pytest.mark.parametrize("preset", ["ga", "nsga2"])
@pytest.mark.parametrize("offspring", [None, 1, 7, 14])
def test_each_two_parents_in_turn_are_crossed_and_their_children_mutated(calls, preset, offspring):
    rates = {"crossover_rate": 1, "mutation_rate": 1, "offspring": offspring}
    algorithm, search, state = started(GA | rates | {"preset": preset})
    following = algorithm.step(state, search)
    [(_, chosen)], [((_, mothers, fathers, _), children)], [((_, given, _), mutants)] = calls
    count = offspring or 10
    assert len(chosen) == count + count % 2
    assert np.array_equal(mothers, state["genomes"][chosen[::2]])
    assert np.array_equal(fathers, state["genomes"][chosen[1::2]])
    assert np.array_equal(given, np.stack(children, axis=1).reshape(-1, 3)[:count])
    assert search.evaluations == 10 + count
    assert rows_of(following["genomes"]) <= rows_of(state["genomes"]) | rows_of(mutants)
    assert following["costs"].tolist() == [sphere(x) for x in following["genomes"]]


@pytest.mark.parametrize(
    ("generation", "floor", "rate"), [(1, 0.3, 0.8), (3, 0.3, 0.6), (9, 0.3, 0.3), (9, 1, 0.8)]
)
def test_the_crossover_rate_falls_to_its_floor_and_only_changed_children_are_scored(
    calls, generation, floor, rate
):
    rates = {"crossover_rate": 0.8, "crossover_decay": 0.1, "crossover_floor": floor}
    algorithm, search, state = started(GA | rates | {"offspring": 4000, "mutation_rate": 0.2})
    search.generation = generation
    algorithm.step(state, search)
    _, [(_, (daughters, _))], [(_, mutants)] = calls
    shares = len(daughters) / 2000, len(mutants) / 4000, (search.evaluations - 10) / 4000
    assert shares == pytest.approx((rate, 0.2, 1 - (1 - rate) * 0.8), abs=0.03)


def test_nsga2_mutates_every_copy_and_the_other_children_by_chance(calls):
    rates = {"crossover_rate": 0.6, "mutation_rate": 0.3, "population": 2000}
    algorithm, search, state = started(rates | {"preset": "nsga2"}, space=evo.Reals(-5, 5, 12))
    algorithm.step(state, search)
    [((_, places, *_), _)], [(_, (daughters, _))], [(_, mutants)] = calls
    assert np.array_equal(places.argsort(), state["costs"].argsort())
    shares = len(daughters) / 1000, len(mutants) / 2000
    assert shares == pytest.approx((0.6, 0.4 + 0.6 * 0.3), abs=0.04)


def test_a_stalled_population_starts_afresh_but_for_its_best():
    algorithm, search, state = started(
        GA | {"crossover_rate": 0, "mutation_rate": 0, "restart_after": 2}
    )
    first, stalled = state, []
    for _ in range(3):
        state = algorithm.step(state, search)
        stalled.append((int(state["stalled"]), search.evaluations, len(state["costs"])))
    assert stalled == [(1, 10, 10), (2, 10, 10), (0, 19, 10)]
    kept = rows_of(state["genomes"]) & rows_of(first["genomes"])
    assert kept == {tuple(min(first["genomes"], key=sphere))}


def test_only_a_better_child_ends_a_stall():
    algorithm, search, state = started(GA, lambda x: float(round(sphere(x))))
    stalled, seen = 0, set()
    for _ in range(25):
        before, state = state, algorithm.step(state, search)
        stalled = 0 if min(state["costs"]) < min(before["costs"]) else stalled + 1
        seen.add(stalled)
        assert state["stalled"] == stalled
    assert {0, 1, 2} <= seen


def test_newcomers_join_the_children():
    copies = {"crossover_rate": 0, "mutation_rate": 0, "offspring": 2}
    algorithm, search, state = started(GA | copies | {"newcomers": 3})
    following = algorithm.step(state, search)
    assert len(rows_of(following["genomes"]) - rows_of(state["genomes"])) == 3


def test_distinct_drops_just_the_children_whose_solution_is_present(monkeypatch):
    pools = spy_on(monkeypatch, Generational, "survivors")
    for distinct in (False, True):
        settings = GA | {"distinct": distinct, "offspring": 30, "mutation_rate": 0.8}
        algorithm, search, state = started(settings, space=BITS)
        algorithm.step(state, search)
    everyone, kept = (arguments[1].tolist() for arguments, _ in pools)
    wanted = [x for row, x in enumerate(everyone) if row < 10 or x not in everyone[:row]]
    assert kept == wanted and 10 < len(kept) < 40


@pytest.mark.parametrize("preset", ["ga", "de", "nsga2"])
def test_a_good_rival_takes_the_worst_members_place(preset):
    algorithm, search, state = started(GA | {"preset": preset})
    following = algorithm.with_rivals(state, [Member(0.0, np.zeros(3))], search)
    assert sorted(following["costs"]) == [0, *sorted(state["costs"])[:-1]]
    assert following["costs"].tolist() == [sphere(x) for x in following["genomes"]]


@pytest.mark.parametrize("preset", ["ga", "de", "jde", "l-shade", "nsga2", "annealing"])
def test_a_given_solution_becomes_a_member_without_changing_their_number(preset):
    algorithm, search, state = started(GA | {"preset": preset})
    point = np.array([0.1, 0.2, 0.3])
    for made in (
        algorithm.start_from(point, search),
        algorithm.with_member(state, 4, point, search),
    ):
        assert made.keys() == state.keys() and tuple(point) in rows_of(made["genomes"])
        assert made["costs"].tolist() == [sphere(x) for x in made["genomes"]]
    assert search.evaluations == 10 + 10 + 1
    assert rows_of(state["genomes"]) - rows_of(made["genomes"]) == {tuple(state["genomes"][4])}


@pytest.mark.parametrize("preset", ["ga", "nsga2"])
def test_step_sizes_start_at_a_tenth_of_the_range_and_are_inherited(preset):
    settings = GA | {"preset": preset, "mutation_rate": 1}
    assert "strategies" not in started(settings)[2]
    settings |= {"mutation": "deap.mutESLogNormal", "mutation.indpb": 1}
    algorithm, search, state = started(settings, space=evo.Reals([1, -5], [3, 5]))
    assert state["strategies"] == pytest.approx(np.tile([0.2, 1], (10, 1)))
    following = algorithm.step(state, search)
    is_new = [tuple(x) not in rows_of(state["genomes"]) for x in following["genomes"]]
    has_adapted = (following["strategies"] != state["strategies"]).all(axis=1)
    assert any(is_new) and has_adapted.tolist() == is_new


def test_nsga2_keeps_whom_deaps_selection_keeps(calls):
    class Fitness(base.Fitness):
        weights = (-1.0, -1.0)

    class Individual(tuple):
        pass

    settings = {"preset": "nsga2", "population": 20, "mutation_rate": 1}
    algorithm, search, state = started(settings, two_spheres, objectives=2)
    for _ in range(5):
        parents, state = state["genomes"], algorithm.step(state, search)
        pool = [Individual(x) for x in (*calls[2][-1][1], *parents)]
        for each in pool:
            each.fitness = Fitness(two_spheres(np.array(each)))
        assert rows_of(state["genomes"]) == set(tools.selNSGA2(pool, 20))


def test_gde3_drops_the_dominated_of_each_pair_and_then_whole_ranks(monkeypatch):
    made = spy_on(monkeypatch, DifferentialBase, "trials")
    settings = {"preset": "gde3", "population": 20, "crossover_rate": 0.9}
    algorithm, search, state = started(settings, two_spheres, objectives=2)
    for _ in range(6):
        members, state = state["costs"], algorithm.step(state, search)
        trials = made[-1][1].costs
        pairs = [*zip(members, trials, strict=True), *zip(trials, members, strict=True)]
        pool, kept = rows_of(one for one, other in pairs if not beats(other, one)), state["costs"]
        assert len(rows_of(kept)) == 20 and rows_of(kept) <= pool
        assert not any(beats(np.array(a), b) for a in pool - rows_of(kept) for b in kept)


@pytest.mark.parametrize("counted", ["population", "offspring"])
@pytest.mark.parametrize("preset", ["ga", "nsga2"])
def test_a_population_that_would_not_fit_in_memory_is_refused(monkeypatch, preset, counted):
    monkeypatch.setattr("evo.limits.POPULATION_BYTES", 50 * 3 * 8)
    assert len(started(GA | {"preset": preset, counted: 50})[2]["costs"]) in (10, 50)
    with pytest.raises(evo.InputError, match="51 genomes"):
        started(GA | {"preset": preset, counted: 51})


@pytest.mark.parametrize(("share", "seeded"), [(1, 10), (0.3, 3), (0, 0)])
def test_the_constructor_seeds_its_share(monkeypatch, share, seeded):
    settings = GA | {"constructor": "random-solutions", "seeded_share": share}
    monkeypatch.setattr(
        "evo.operators.plain_search.RandomSolutions.construct", lambda *_: iter(np.ones((99, 3)))
    )
    assert started(settings)[2]["costs"].tolist().count(3.0) == seeded


@pytest.mark.parametrize(("answer", "share"), [(0.0, 0.3), (5.0, 0)])
def test_improvements_are_made_by_chance_and_written_back_unless_worse(monkeypatch, answer, share):
    monkeypatch.setattr(
        "evo.operators.plain_search.HillClimbing.improve", lambda *_: np.full(3, answer)
    )
    settings = GA | {"improver": "hill-climbing", "improver_rate": 0.3, "population": 1000}
    state = started(settings)[2]
    assert (state["genomes"] == answer).mean() == pytest.approx(share, abs=0.04)
    assert state["costs"].tolist() == [sphere(x) for x in state["genomes"]]


def test_a_lone_copy_of_a_parent_is_not_distinct(monkeypatch):
    pools = spy_on(monkeypatch, Generational, "survivors")
    copies = {"crossover_rate": 0, "mutation_rate": 0, "offspring": 1}
    algorithm, search, state = started(GA | copies | {"distinct": True})
    algorithm.step(state, search)
    assert np.array_equal(pools[0][0][1], state["genomes"])


def test_newcomers_need_memory_too(monkeypatch):
    monkeypatch.setattr("evo.limits.POPULATION_BYTES", 50 * 3 * 8)
    with pytest.raises(evo.InputError, match="51 genomes"):
        started(GA | {"offspring": 30, "newcomers": 21})


def test_de_refuses_a_population_that_would_not_fit_in_memory(monkeypatch):
    monkeypatch.setattr("evo.limits.POPULATION_BYTES", 50 * 3 * 8)
    with pytest.raises(evo.InputError, match="51 genomes"):
        started({"preset": "de", "population": 51})


def test_seeding_ends_at_the_target(monkeypatch):
    seeds = iter(np.outer([3, 2, 1, 0], np.ones(3)))
    monkeypatch.setattr("evo.operators.plain_search.RandomSolutions.construct", lambda *_: seeds)
    started(GA | {"constructor": "random-solutions"}, target=12)
    assert len(list(seeds)) == 2


def test_an_improvement_is_kept_even_if_the_encoding_loses_it(monkeypatch):
    monkeypatch.setattr("evo.operators.plain_search.HillClimbing.improve", lambda *_: np.zeros(3))
    algorithm, search, state = started(GA | {"improver": "hill-climbing", "improver_rate": 0})
    monkeypatch.setattr(type(algorithm.encoding), "encode", lambda *_: np.ones(3))
    replace(algorithm, improver_rate=1).improve_some(state["genomes"], state["costs"], search)
    assert search.best_cost == 0 < min(state["costs"])


@pytest.mark.parametrize(("preset", "objectives"), [("ga", 1), ("nsga2", 2)])
def test_diversity_is_the_share_of_genes_that_differ_from_the_best_members(preset, objectives):
    [algorithm] = model_of({"preset": preset}, space=BITS, objectives=objectives).algorithms

    def diversity(genomes, best):
        costs = np.where(np.arange(len(genomes)) == best, 0.0, 1.0)
        costs = costs if objectives == 1 else np.column_stack((costs, -costs, 0 * costs))
        return algorithm.diversity({"genomes": np.array(genomes), "costs": costs})

    assert diversity([[0, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0]], best=1) == 3 / 8
    assert (diversity([[0], [1]], best=0), diversity([[0]], best=0)) == (1, 0)
    for best in (0, 7, 39):
        assert diversity(np.arange(40)[:, np.newaxis] == [best] * 4, best) == 1


def test_an_epoch_has_fewer_generations_the_more_genes_they_handle():
    problem = Numbers()
    lengths = [
        Genetic(population=100).generations_per_epoch(problem) for problem.size in (1, 1000, 10**7)
    ]
    assert lengths[0] > lengths[1] > 100 and lengths[2] == 1
