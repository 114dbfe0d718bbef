"""The archive and the sorting, against their definitions."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo.core.dominance import crowding, hypervolume, ranks
from evo.core.front import Front, Objectives


@st.composite
def cost_rows(draw):
    values = [st.integers(0, 5)] * draw(st.integers(2, 4))
    row = st.tuples(*values, st.sampled_from([0, 0, 0, 1, 2]))
    return np.array(draw(st.lists(row, min_size=1, max_size=20)), float)


def beats(one, other):
    if one[-1] != other[-1]:
        return one[-1] < other[-1]
    return all(one <= other) and any(one < other)


def front_of(costs, size=100, reference=None, batches=1):
    names = tuple(map(str, range(costs.shape[1] - 1)))
    front = Front.empty(Objectives(names, size, reference))
    for rows in np.array_split(np.arange(len(costs)), min(batches, len(costs))):
        front = front.with_solutions(rows[:, np.newaxis], costs[rows])
    return front


def on_sphere(count, objectives):
    points = np.abs(np.random.default_rng(1).normal(size=(count, objectives)))
    return np.column_stack((points / np.linalg.norm(points, axis=1, keepdims=True), [0] * count))


@settings(max_examples=60)
@given(cost_rows(), st.integers(1, 4))
def test_a_front_holds_the_first_of_each_undominated_row_and_counts_their_cells(costs, batches):
    objectives = costs.shape[1] - 1
    front = front_of(costs, reference=(4.0,) * objectives, batches=batches)
    best = sorted({tuple(row) for row in costs if not any(beats(other, row) for other in costs)})
    assert [member.cost for member in front.members] == best
    for cost, (row,) in front.members:
        assert row == costs.tolist().index(list(cost))
    feasible = costs[costs[:, -1] == 0, :-1]
    cells = product(range(4), repeat=objectives)
    assert max(0, -front.score) == sum((feasible <= cell).all(axis=1).any() for cell in cells)
    assert front.with_solutions(np.zeros((len(costs), 1)), costs) is front


@settings(max_examples=60)
@given(cost_rows())
def test_a_feasible_row_ranks_just_behind_the_last_that_dominates_it(costs):
    costs = np.unique(costs, axis=0)
    levels = ranks(costs)
    for row, level in zip(costs, levels, strict=True):
        better = [levels[k] for k, other in enumerate(costs) if beats(other, row)]
        if row[-1]:
            assert level > levels[costs[:, -1] < row[-1]].max(initial=-1)
        else:
            assert level == max(better, default=-1) + 1


def test_copies_rank_last():
    assert ranks(np.array([[1.0, 1, 0], [1, 1, 0], [9, 9, 0]])).argsort().tolist() == [0, 2, 1]


def test_room_is_measured_within_a_rank():
    values = np.array([[0.0, 10], [1, 6], [3, 5], [4, 0], [2, 7]])
    room = crowding(values, np.array([0, 0, 0, 0, 1]))
    assert room.tolist() == pytest.approx([np.inf, 3 / 4 + 5 / 10, 3 / 4 + 6 / 10, np.inf, np.inf])


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_a_full_front_keeps_its_ends_and_covers_more_than_a_random_choice(objectives):
    costs, reference = on_sphere(400, objectives), (1.1,) * objectives
    front = front_of(costs, size=30, reference=reference, batches=10)
    assert len(front.members) == 30
    assert np.array_equal(front.costs.min(axis=0), costs.min(axis=0))
    assert front.score < front_of(costs[:30], reference=reference).score


def test_the_score_falls_on_the_way_to_the_reference_point():
    rows = [[0, 0, 2], [0, 0, 1], [9, 9, 0], [1, 8, 0], [4, 4, 0], [3, 4, 0]]
    scores = [front_of(np.array([row], float), reference=(5.0, 5.0)).score for row in rows]
    assert scores == sorted(set(scores), reverse=True)


def test_the_estimate_for_many_objectives_is_near_the_volume_of_a_box():
    sides = np.array([1, 10, 100, 1000, 0.1, 5, 7.0])
    assert hypervolume(np.zeros((1, 7)), sides) == pytest.approx(sides.prod(), rel=0.02)
