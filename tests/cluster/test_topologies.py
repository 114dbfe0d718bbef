import numpy as np
import pytest

from evo.cluster.topologies import sources

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("name", "island", "count", "expected"),
    [
        ("ring", 0, 4, [3]),
        ("full", 1, 4, [0, 2, 3]),
        ("star", 0, 4, [1, 2, 3]),
        ("star", 2, 4, [0]),
        ("torus", 4, 9, [1, 3, 5, 7]),
        ("torus", 0, 12, [1, 3, 4, 8]),
        ("torus", 0, 5, [1, 4]),
    ],
)
def test_who_sends_to_an_island(name, island, count, expected):
    assert sources(name, island, count, RNG) == expected


def test_a_random_sender_is_any_other_island():
    assert {sources("random", 2, 4, RNG)[0] for _ in range(50)} == {0, 1, 3}
