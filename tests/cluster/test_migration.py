"""Who leaves an island and who makes way, on populations small enough to read."""

from dataclasses import replace

import numpy as np
import pytest

from evo.cluster.front_islands import admit_to_front, leaving_front
from evo.cluster.island import IslandModel, emigrants_of, new_island, next_generation
from evo.cluster.migration import Migration
from evo.core.archive import Member
from evo.core.protocols import Algorithm
from evo.core.stop import Stop
from tests.points import Numbers, column, started
from tests.searches import search_on


class Idle(Algorithm):
    def start(self, search):
        return {"solutions": column(5, 9, 2, 7), "costs": search.evaluate(column(5, 9, 2, 7))}

    def step(self, state, search):
        return state


def members(*costs):
    return tuple(Member(cost, np.array([cost])) for cost in costs)


def settled(seed=0, **migration):
    model = IslandModel(Numbers(), (Idle(),), 2, seed, Stop(), Migration(**migration))
    search = search_on(model.problem, seed)
    return model, next_generation(model, new_island(model, 0), search), search


def joined_by(*costs, **migration):
    model, island, search = settled(**migration)
    island = replace(island, immigrants=members(*costs), accepted_migrants=10)
    return next_generation(model, island, search)


@pytest.mark.parametrize("replacement", ["worst", "compete"])
@pytest.mark.parametrize(
    ("immigrants", "population", "accepted"),
    [
        ([6], [5, 6, 2, 7], 1),
        ([1, 3], [5, 1, 2, 3], 2),
        ([10], [5, 9, 2, 7], 0),
        ([2], [5, 9, 2, 7], 0),
        ([2, 8], [5, 8, 2, 7], 1),
    ],
)
def test_a_new_and_better_migrant_replaces_the_worst(replacement, immigrants, population, accepted):
    island = joined_by(*immigrants, replacement=replacement)
    assert island.state["costs"].tolist() == island.state["solutions"][:, 0].tolist() == population
    assert (island.accepted_migrants, island.immigrants) == (10 + accepted, ())
    assert island.archive.score == min(population)


def test_a_migrant_that_only_equals_the_worst_has_no_place():
    assert Migration().place_for(9, np.array([5, 9, 2]), np.random.default_rng(0)) is None


@pytest.mark.parametrize("costs", [[5, 9, 2, 7], [1, 9, 2], [4, 3]])
def test_random_replacement_hits_each_member_but_the_best_equally_often(costs):
    migration, rng = Migration(replacement="random"), np.random.default_rng(0)
    places = [migration.place_for(99, np.array(costs), rng) for _ in range(900)]
    wanted = [(cost != min(costs)) / (len(costs) - 1) for cost in costs]
    assert np.bincount(places, minlength=len(costs)) / 900 == pytest.approx(wanted, abs=0.05)


def test_a_lone_member_gives_way_only_to_a_better_one():
    migration, rng = Migration(replacement="random"), np.random.default_rng(0)
    assert [migration.place_for(cost, np.array([5]), rng) for cost in (4, 6)] == [0, None]


def test_the_best_leave_unless_chance_is_to_decide():
    def leaving(seed, **migration):
        emigrants = emigrants_of(*settled(seed, **migration)[:2])
        assert all(solution == [cost] for cost, solution in emigrants)
        return tuple(cost for cost, _ in emigrants)

    assert leaving(0, count=3) == (2, 5, 7)
    assert {leaving(s, count=1, emigrants="random") for s in range(30)} == {(5,), (9,), (2,), (7,)}


def test_a_member_without_a_cost_does_not_leave():
    model, island, _ = settled(count=4)
    state = island.state | {"costs": np.array([5, Numbers.worst_cost, 2, 7])}
    assert [cost for cost, _ in emigrants_of(model, replace(island, state=state))] == [2, 5, 7]


def test_the_best_on_offer_arrive_but_of_fronts_any():
    migration, rng = Migration(count=2), np.random.default_rng(0)
    assert [cost for cost, _ in migration.arriving(list(members(8, 3, 9, 1)), rng)] == [1, 3]
    assert migration.arriving([], rng) == ()
    front = list(members((0, 2, 0), (1, 1, 0), (2, 0, 0)))
    draws = {tuple(cost for cost, _ in migration.arriving(front, rng)) for _ in range(60)}
    assert len(draws) == 3 * 2


@pytest.mark.parametrize(
    ("interval", "generations"), [(None, [5, 10, 20, 40, 70, 100]), (3, [3, 6, 9, 12, 15, 18])]
)
def test_an_unset_interval_doubles_from_five_to_an_epoch(interval, generations):
    following = [Migration(interval=interval).next_after(each, 30) for each in [0, *generations]]
    assert following[:-1] == generations


def test_a_front_admits_the_migrants_that_none_of_its_members_dominates():
    settings = {"preset": "nsga2", "population": 6}
    algorithm, search, state = started(settings, lambda x: (x[0], x[1]), objectives=2)
    points = [(-5.0, -4.9, 0.0), (5.0, 5.0, 0.0)]
    migrants = tuple(Member(point, np.array(point)) for point in points)
    spent = search.evaluations
    following, accepted = admit_to_front(algorithm, state, migrants, search)
    assert [point in map(tuple, following["genomes"]) for point in points] == [True, False]
    assert (accepted, search.evaluations, len(following["costs"])) == (1, spent, 6)
    assert admit_to_front(algorithm, following, migrants, search)[1] == 0
    assert admit_to_front(algorithm, following, (), search)[1] == 0
    [leaving] = leaving_front(search.archive, Migration(), search.rng)
    assert leaving.cost == points[0]


def test_a_migrant_enters_the_archive_even_if_the_algorithm_has_no_use_for_it(monkeypatch):
    monkeypatch.setattr(Idle, "with_member", lambda _, state, *__: state)
    assert joined_by(1).archive.score == 1


def test_a_migrant_that_the_encoding_alters_is_scored_again(monkeypatch):
    settings = {"preset": "nsga2", "population": 6}
    algorithm, search, state = started(settings, lambda x: (x[0], x[1]), objectives=2)
    monkeypatch.setattr(type(algorithm.encoding), "encode", lambda _, x, problem: np.floor(x))
    point = (-4.5, -5.0, 0.0)
    state = algorithm.with_rivals(state, [Member(point, np.array(point))], search)
    assert state["genomes"][0].tolist() == state["costs"][0].tolist() == [-5, -5, 0]
