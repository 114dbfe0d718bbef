"""Which islands each island receives migrants from."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

TopologyName = Literal["ring", "full", "random", "torus", "star"]
Topology = Callable[[int, int, np.random.Generator], list[int]]


def ring(island: int, count: int, rng: np.random.Generator) -> list[int]:
    return [(island - 1) % count]


def full(island: int, count: int, rng: np.random.Generator) -> list[int]:
    return list(range(count))


def random(island: int, count: int, rng: np.random.Generator) -> list[int]:
    """One other island, drawn anew at each migration."""
    return [(island + 1 + int(rng.integers(count - 1))) % count]


def torus(island: int, count: int, rng: np.random.Generator) -> list[int]:
    """The four neighbours on the squarest grid that the islands fill."""
    rows = max(side for side in range(1, math.isqrt(count) + 1) if count % side == 0)
    columns = count // rows
    row, column = divmod(island, columns)
    steps = ((-1, 0), (1, 0), (0, -1), (0, 1))
    return [(row + down) % rows * columns + (column + right) % columns for down, right in steps]


def star(island: int, count: int, rng: np.random.Generator) -> list[int]:
    """The first island trades with all the others."""
    return [0] if island else list(range(count))


_TOPOLOGIES: dict[str, Topology] = {
    each.__name__: each for each in (ring, full, random, torus, star)
}


def sources(name: TopologyName, island: int, count: int, rng: np.random.Generator) -> list[int]:
    return sorted(set(_TOPOLOGIES[name](island, count, rng)) - {island})
