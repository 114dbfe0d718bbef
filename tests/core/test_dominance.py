"""Dominance, thinning and reference points, against their definitions."""

from itertools import product

import numpy as np
import pytest

import evo
from evo.core.dominance import as_rows, crowding, dominates, hypervolume, ranks, thinned
from evo.core.front import Front, Objectives
from tests.points import model_of

ROWS = np.array(list(product(range(3), repeat=3)), float)


def front_after(*batches, size=100, reference=None):
    """The front of feasible points that come in these batches."""
    front = Front.empty(Objectives(("",) * len(batches[0][0]), size, reference))
    for values in batches:
        costs = np.column_stack((values, np.zeros(len(values))))
        front = front.with_solutions(costs, costs)
    return front


def values_of(front):
    return [member.cost[:-1] for member in front.members]


def test_the_smaller_violation_dominates_and_otherwise_values_that_are_nowhere_worse():
    pairs = np.array(list(product(ROWS, ROWS)))
    wanted = [a[2] < b[2] or (a[2] == b[2] and a[0] <= b[0] and a[1] <= b[1]) for a, b in pairs]
    assert dominates(pairs[:, 0], pairs[:, 1]).tolist() == wanted


def test_even_a_feasible_copy_ranks_before_the_least_infeasible_row():
    costs = np.array([[0, 0, 0.5], [1, 1, 0], [2, 2, 0], [2, 2, 0], [0, 0, 0.25]])
    assert ranks(costs).argsort().tolist() == [1, 2, 3, 4, 0]
    assert as_rows(np.array([3, 1])).tolist() == [[3, 0], [1, 0]]


@pytest.mark.parametrize(
    ("count", "sizes"), [(20, []), (18, [20]), (14, [20, 17]), (2, [20, 11, 7, 4])]
)
def test_thinning_drops_half_of_the_excess_or_three_points_and_judges_anew(count, sizes):
    values, judged = np.random.default_rng(0).permutation(20)[:, np.newaxis], []

    def worth(points):
        judged.append(len(points))
        return points[:, 0]

    assert thinned(values, count, worth).tolist() == np.flatnonzero(values >= 20 - count).tolist()
    assert judged == sizes


@pytest.mark.parametrize(("objectives", "tolerance"), [(2, 1e-12), (5, 1e-12), (6, 0.02)])
def test_the_volume_of_two_boxes_is_their_sum_less_their_overlap(objectives, tolerance):
    reference = np.arange(objectives) + 4.0
    points = np.array([np.arange(objectives) % 2, 1 - np.arange(objectives) % 2, reference - 1.0])
    points[2, :2] = -9, 99
    boxes = [np.prod(reference - each) for each in (*points[:2], np.ones(objectives))]
    assert hypervolume(points, reference) == pytest.approx(boxes @ np.array([1, 1, -1]), tolerance)


@pytest.mark.parametrize(
    ("values", "reference"),
    [
        ([(100, -3.3), (333, -3.3)], (360, -2.9)),
        ([(0.013, 1.0), (0, 1.0123)], (0.015, 1.014)),
        ([(20, 5.1), (33, 1), (np.inf, 99)], (35, 5.6)),
    ],
)
def test_a_derived_reference_is_a_tenth_of_the_range_beyond_and_rounded_up(values, reference):
    assert front_after(values, [(-999, 9999)]).reference == reference


@pytest.mark.parametrize(
    ("cost", "score"),
    [((1, 2, 0), -12), ((7, 1, 0), 2 / 3), ((7, 6, 0), 3 / 4), ((1, 2, 0.5), 1.5)],
)
def test_a_score_is_minus_the_volume_or_else_says_how_far_off_it_is(cost, score):
    empty, costs = Front.empty(Objectives(("a", "b"), 9, (5.0, 5.0))), np.array([cost], float)
    assert empty.with_solutions(costs, costs).score == empty.score_of(costs, None) == score
    assert Objectives(("a", "b"), 9).value(score) == max(0, -score)


@pytest.mark.parametrize("scales", [(1, 1), (1000, 0.01)])
def test_a_full_front_gives_up_the_member_that_adds_the_least_volume(scales):
    rng = np.random.default_rng(0)
    for _ in range(30):
        points = np.column_stack((np.sort(rng.random(6)), -np.sort(rng.random(6)))) * scales + 7
        # In two objectives, what a point alone covers is a rectangle between its neighbours.
        areas = np.diff(points[1:, 0]) * -np.diff(points[:-1, 1])
        wanted = np.delete(points, 1 + areas.argmin(), axis=0)
        newest = rng.integers(6)
        front = front_after(np.delete(points, newest, axis=0), points[[newest]], size=5)
        assert np.array_equal(values_of(front), wanted)


def test_a_new_best_in_one_objective_enters_even_at_a_loss_of_volume():
    old = [(1, 10), (2, 2), (10, 1)]
    assert values_of(front_after(old, [(0.99, 11), (11, 0.99)], size=3)) == [
        (0.99, 11),
        (2, 2),
        (11, 0.99),
    ]
    assert values_of(front_after([(1, 2), (2, 1)], [(0.99, 50)], size=2)) == [(0.99, 50), (2, 1)]


def test_feasible_rows_drive_out_a_full_front_of_infeasible_ones():
    costs = np.array([[0, 1, 2], [1, 0, 2], [5, 9, 0], [6, 8, 0], [9, 5, 0]], float)
    front = Front.empty(Objectives(("a", "b"), 2))
    for rows in (costs[:2], costs[2:]):
        front = front.with_solutions(rows, rows)
    assert values_of(front) == [(5, 9), (9, 5)]


def test_a_merged_front_keeps_the_first_reference_point():
    one, other = front_after([(1, 3)], reference=(4, 4)), front_after([(3, 1)], reference=(9, 9))
    empty = Front.empty(Objectives(("a", "b"), 9))
    merged = empty.merged(one).merged(other)
    assert (merged.reference, merged.score) == ((4, 4), -5)
    assert merged.measured_from([5, 5]).score == -12


@pytest.mark.parametrize(("genes", "size"), [(3, 200), (10_000, 100), (100_000, 20)])
def test_the_front_of_a_large_problem_is_smaller(genes, size):
    model = model_of({"population": 4}, space=evo.Reals(0, 1, genes), objectives=2)
    assert model.problem.objective.size == size


def test_a_front_needs_a_member_and_a_finite_reference_for_each_objective():
    assert model_of({"front_size": 2}, objectives=2).problem.objective.size == 2
    with pytest.raises(evo.InputError, match="too small"):
        model_of({"front_size": 2}, objectives=3)
    for reference in ([1.0], [1.0, np.inf]):
        with pytest.raises(evo.InputError, match="reference"):
            model_of({}, objectives=2).problem.set_front(reference, None)


@pytest.mark.parametrize("scale", [1, 0.01])
def test_room_is_a_share_of_each_range_and_a_constant_objective_adds_none(scale):
    values = np.array([[0, 10, 7], [1, 6, 7], [3, 5, 7], [4, 0, 7]]) * scale
    assert crowding(values)[1:3] == pytest.approx([3 / 4 + 5 / 10, 3 / 4 + 6 / 10])


def test_a_front_beyond_the_reference_point_is_as_far_off_as_its_nearest_member():
    assert front_after([(1, 8), (6, 2)], reference=(5, 5)).score == 1 / 2


def test_in_three_objectives_too_a_full_front_drops_the_least_volume():
    rng = np.random.default_rng(0)
    for _ in range(10):
        points = rng.dirichlet([1, 1, 1], 7)
        scaled = (points - points.min(axis=0)) / np.ptp(points, axis=0)
        inner = set(range(7)) - set(points.argmin(axis=0))
        left = {k: hypervolume(np.delete(scaled, k, axis=0), np.full(3, 1.1)) for k in inner}
        wanted = np.delete(points, max(left, key=left.get), axis=0)
        assert set(values_of(front_after(points, size=6))) == set(map(tuple, wanted))


def test_members_that_cover_more_together_stay_though_thinning_would_drop_one():
    old = [(0, 100), (50, 50), (100, 0)]
    front = front_after(old, size=3)
    # These crowd the middle member, so that it alone adds least. Either is worse in its place.
    rivals = np.array([[45, 60, 0], [60, 45, 0]], float)
    assert front.with_solutions(rivals, rivals) is front
    assert values_of(front_after(old, [(45, 60), (60, 45), (-1, 101)], size=3))[1] == (50, 50)


def test_a_front_of_one_member_can_overflow_at_once():
    assert values_of(front_after([(9, 9)], [(1, 5), (3, 3), (5, 1)], size=2)) == [(1, 5), (5, 1)]


@pytest.mark.parametrize("first", [1, 2])
def test_a_point_on_or_beyond_the_reference_has_no_estimated_volume(first):
    assert hypervolume(np.array([[first, 0, 0, 0, 0, 0]], float), np.ones(6)) == 0
