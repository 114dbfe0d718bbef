"""Brent-STEP: a global search along every axis at once, for a sum of one term for each variable.

References
----------
Swarzberg, Seront and Bersini (1994). S.T.E.P.: the easiest way to optimize a function.
Baudiš and Pošík (2015). Global line search algorithm hybridized with quadratic interpolation
and its extension to separable functions. GECCO.
"""

from collections.abc import Callable

import numpy as np

from evo.algorithms.boxes import Box
from evo.algorithms.quadratic_model import LARGEST_COST
from evo.core.individuals import Individuals
from evo.core.protocols import State
from evo.kernels.arrays import Floats

Score = Callable[[Floats], Individuals]

# Sums that differ by less than this share of their terms differ only by rounding.
_ROUNDING = 1e-13
# STEP aims this share of an axis's middling rise below its best cost.
_AMBITION = 1e-9
# Points closer than this share of the range are not told apart.
_FINEST = 1e-14
_GOLDEN = 0.381966
# The search ends after this many rounds, or after so many without a gain.
_MOST_ROUNDS, _MOST_IDLE_ROUNDS = 500, 100


def seems_separable(two: Individuals, score: Score, rng: np.random.Generator) -> bool:
    """Whether two points that trade half of their genes keep the sum of their costs.

    With one variable they trade all, which still tells whether the function is free of noise.
    """
    if np.abs(two.costs).max() >= LARGEST_COST or two.costs[0] == two.costs[1]:
        return False
    is_traded = rng.permutation(two.genomes.shape[1]) % 2 == 0
    traded = score(np.where(is_traded, two.genomes[::-1], two.genomes))
    return _add_up([*two.costs.tolist(), *(-traded.costs).tolist()])


def first_lines(base: Individuals) -> State:
    """Each column is an axis: the places tried, in order, and their costs above the base's."""
    return {
        "places": base.genomes.copy(),
        "rises": np.zeros(base.genomes.shape),
        "base_cost": base.costs.copy(),
        "idle_rounds": np.array(0),
    }


def next_lines(state: State, box: Box, score: Score) -> State | None:
    """Try a place on each axis, and move the base to the best of each. None ends the search."""
    places, rises, base_cost = state["places"], state["rises"], state["base_cost"]
    axes = np.arange(places.shape[1])
    base, tried = places[rises.argmin(axis=0), axes], next_places(places, rises, box)
    costs = score(np.where(np.eye(len(axes), dtype=bool), tried, base)).costs
    if np.abs(costs).max() >= LARGEST_COST:
        return None
    changes = costs - base_cost
    # A tie must not move the base, which is always the first least entry of each column.
    changes[changes == 0] = np.finfo(float).tiny
    gains = np.minimum(changes, 0)
    if np.count_nonzero(gains) > 1:
        moved = score(np.where(gains < 0, tried, base)[np.newaxis]).costs
        if not _add_up([*base_cost.tolist(), *gains.tolist(), *(-moved).tolist()]):
            return None
    else:
        moved = np.minimum(base_cost, costs.min())
    has_gained = -gains.sum() > _ROUNDING * abs(base_cost[0])
    idle_rounds = 0 if has_gained else state["idle_rounds"] + 1
    if idle_rounds >= _MOST_IDLE_ROUNDS or len(places) >= _MOST_ROUNDS:
        return None
    places, rises = np.vstack((places, tried)), np.vstack((rises, changes)) - gains
    order = places.argsort(axis=0, kind="stable")
    return {
        "places": places[order, axes],
        "rises": rises[order, axes],
        "base_cost": moved,
        "idle_rounds": np.asarray(idle_rounds),
    }


def next_places(places: Floats, rises: Floats, box: Box) -> Floats:
    """The bounds, and then the vertex of a parabola that promises a gain, or else STEP's choice."""
    if len(places) < 3:
        return box.low if len(places) == 1 else box.high
    axes, widths = np.arange(places.shape[1]), np.diff(places, axis=0)
    ambition = _AMBITION * np.median(rises, axis=0)
    with np.errstate(all="ignore"):
        shares = widths / (box.high - box.low)
        # The root of the least curvature with which a parabola over an interval beats the best.
        depths = np.sqrt(rises + ambition)
        difficulty = np.where(shares > _FINEST, (depths[:-1] + depths[1:]) / shares, np.inf)
        easiest = difficulty.argmin(axis=0)
        halfway = places[easiest, axes] + widths[easiest, axes] / 2

        left, right, slopes = shares[:-1], shares[1:], np.diff(rises, axis=0) / shares
        curvature = (slopes[1:] - slopes[:-1]) / (left + right)
        shift = -(slopes[:-1] + curvature * left) / (2 * curvature)
        is_valley = (slopes[:-1] < 0) & (slopes[1:] > 0) & (np.minimum(left, right) > _FINEST)
        promise = np.where(is_valley, rises[1:-1] - curvature * shift**2, np.inf)
        # As in Brent's method, a golden section takes over where parabolas only creep.
        is_creeping = np.abs(shift) > np.minimum(left, right) / 2
        shift = np.where(is_creeping, _GOLDEN * np.where(right > left, right, -left), shift)
        best = promise.argmin(axis=0)
        vertex = places[best + 1, axes] + shift[best, axes] * (box.high - box.low)
    enough = 0 if len(places) % 10 == 0 else -ambition
    chosen = np.where(promise[best, axes] < enough, vertex, halfway)
    return np.asarray(chosen.clip(box.low, box.high))


def _add_up(terms: list[float]) -> bool:
    """Whether the sum is 0 but for rounding."""
    return abs(sum(terms)) <= len(terms) * _ROUNDING * max(map(abs, terms)) < np.inf
