"""The replacement that keeps survivors apart."""

import numpy as np

import evo
from evo.core.individuals import Pool
from evo.operators.spacing import Spaced
from tests.searches import search_on


class Line:
    """A problem whose solutions are points on a line."""

    meter, lower_bound = None, 0

    def new_archive(self):
        return None

    def distances(self, solutions):
        return np.abs(solutions - solutions.T).astype(float)


def kept(points, costs, size, progress, memory):
    points = np.array(points)[:, np.newaxis]
    pool = Pool(points, np.array(costs), lambda: points, memory)
    rows = Spaced().survivors_of(pool, size, search_on(Line(), progress=progress))
    return points[rows, 0].tolist()


def test_a_good_child_near_the_best_survives_only_late_in_the_run():
    points, costs = [0, 100, 200, 10], [1, 5, 6, 2]
    assert kept(points, costs, 3, 0.0, {}) == [0, 100, 200]
    assert kept(points, costs, 3, 0.9, {}) == [0, 10, 100]


def test_the_spacing_is_that_of_the_first_population():
    memory = {}
    kept([0, 100, 200, 10], [1, 5, 6, 2], 3, 0.0, memory)
    # None is 50 from the best, so the farthest come next, whatever they cost.
    assert kept([0, 2, 4, 30], [1, 2, 3, 9], 3, 0.0, memory) == [0, 30, 4]


def test_copies_come_last_even_at_the_end():
    assert kept([0, 7, 0, 0], [1, 9, 1, 1], 3, 1.0, {}) == [0, 7, 0]


def test_it_serves_a_function_too():
    result = evo.minimize(
        lambda x: float(x @ x),
        evo.Reals(-5, 5, size=3),
        algorithm="ga",
        settings={"replacement": "spaced", "population": 20},
        generations=60,
        seed=1,
        tracking=False,
    )
    assert result.value < 0.05


def test_the_first_distance_is_the_parents_mean_distance_to_the_nearest():
    for points, wanted in ([0, 1, 5, 20, 7], (1 + 1 + 4 + 15) / 4), ([3, 9, 4], 6), ([3, 9], 0):
        memory = {}
        kept(points, range(len(points)), len(points) - 1, 0.0, memory)
        assert memory["distance"] == wanted


def test_without_a_pool_the_genomes_are_spaced_and_no_row_is_kept_twice():
    def rows(points, costs):
        genomes = np.array(points)[:, np.newaxis]
        return Spaced().survivors(genomes, np.array(costs), 3, search_on(Line())).tolist()

    assert rows([500, 600, 700, 510], [1, 5, 6, 2]) == [0, 1, 2]
    assert rows([4, 4, 4, 4], [1, 5, 6, 2]) == [0, 3, 1]
