"""The surrogate of lq-CMA-ES: a linear, then diagonal, then full quadratic in recent points.

References
----------
Hansen (2019). A global surrogate assisted CMA-ES. GECCO.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from evo.algorithms.gaussian import Gaussian
from evo.algorithms.matrices import solve, times, weighted_squares
from evo.core.individuals import Individuals
from evo.kernels.arrays import Array, Floats

# As in the paper: the best three quarters of the points are fitted, with weights from 20 to 1,
# by the richest model for which they are 10% more than enough. Kendall's tau must reach 0.85.
_FITTED_SHARE, _HIGHEST_WEIGHT, _SURPLUS, _TRUSTED_TAU = 0.75, 20, 1.1, 0.85
_FEWEST_POINTS, _FEWEST_COMPARED = 4, 15
# The work of a full fit grows with the sixth power of the number of variables.
_MOST_VARIABLES_IN_FULL = 20
# Beyond this, a cost stands for a failure or a broken constraint, which no quadratic describes.
LARGEST_COST = 1e100
_RIDGE = 1e-13


class Quadratic(NamedTuple):
    """It is fitted in the Gaussian's own coordinates, where the fit is well conditioned."""

    gaussian: Gaussian
    # Those of the constant, the variables, their squares and their products, as far as they go.
    coefficients: Floats

    @classmethod
    def fitted(cls, known: Individuals, gaussian: Gaussian) -> "Quadratic":
        size, enough = len(gaussian.mean), len(known) * _FITTED_SHARE / _SURPLUS
        terms = max((n for n in _term_counts(size) if n <= enough), default=size + 1)
        count = max(terms + 2, int(_FITTED_SHARE * (len(known) + 1)))
        best = known[known.costs.argsort(kind="stable")[:count]]
        model = cls(gaussian, np.zeros(terms))
        rows, weights = model._terms(best.genomes), np.linspace(_HIGHEST_WEIGHT, 1, len(best)) ** 2
        matrix = weighted_squares(rows, weights)
        matrix.flat[:: terms + 1] = matrix.diagonal() * (1 + _RIDGE) + _RIDGE
        sums = times((weights * (best.costs - best.costs[0]))[np.newaxis], rows)[0]
        return cls(gaussian, solve(matrix, sums))

    def values(self, genomes: Floats) -> Floats:
        return np.asarray((self._terms(genomes) * self.coefficients).sum(axis=1))

    def optimum(self) -> Floats:
        """The least point, or one some way downhill if the model has none."""
        gaussian, size = self.gaussian, len(self.gaussian.mean)
        slope, rest = self.coefficients[1 : size + 1], self.coefficients[size + 1 :]
        half = np.diag(rest[:size]) if len(rest) else np.zeros((size, size))
        if self._is_full:
            half[_pairs(size)] = rest[size:]
        least = solve(half + half.T, -slope)
        if not np.isfinite(least).all():
            least = -slope * (2 * math.sqrt(size) / np.sqrt((slope**2).sum()))
        if self._is_full:
            return gaussian.points(least[np.newaxis])
        return (gaussian.mean + least * gaussian.spreads * gaussian.scales)[np.newaxis]

    @property
    def _is_full(self) -> bool:
        return len(self.coefficients) > 2 * len(self.gaussian.mean) + 1

    def _terms(self, genomes: Floats) -> Floats:
        gaussian = self.gaussian
        if self._is_full:
            x = gaussian.normals(genomes)
            first, second = _pairs(x.shape[1])
            products = x[:, first] * x[:, second]
        else:
            scales = np.where(gaussian.scales, gaussian.scales, np.inf)
            x = (genomes - gaussian.mean) / scales / gaussian.spreads
            products = x[:, :0]
        terms = np.concatenate((np.ones((len(x), 1)), x, x**2, products), axis=1)
        return np.ascontiguousarray(terms[:, : len(self.coefficients)])


class Ranking(NamedTuple):
    """A generation's rows with the best first, those that were scored, and the model's optimum."""

    order: Array
    scored: Individuals
    optimum: Floats


def remembered(scored: Individuals, known: Individuals) -> Individuals:
    """The newest points first, and no more than twice as many as the richest model has terms."""
    room = max(len(scored), _FEWEST_COMPARED, 2 * _term_counts(scored.genomes.shape[1])[-1])
    return (scored[scored.costs.argsort(kind="stable")] + known)[:room]


def ranked_by_model(
    genomes: Floats,
    known: Individuals,
    gaussian: Gaussian,
    score: Callable[[Floats], Individuals],
    batch: int,
) -> Ranking:
    """Score the most promising genomes until the model ranks well: the paper's Algorithm 1."""
    waiting, rows, scored = np.arange(len(genomes)), np.arange(0), known[:0]
    model, values = _model_and_values(known, gaussian, genomes)
    while len(waiting):
        count = len(waiting)
        if model is not None:
            waiting = waiting[values[waiting].argsort(kind="stable")]
            wanted = max(1 + len(genomes) // 50, math.ceil(len(rows) / 2))
            count = batch * math.ceil(wanted / batch)
        scored += score(genomes[waiting[:count]])
        rows, waiting = np.concatenate((rows, waiting[:count])), waiting[count:]
        recent = remembered(scored, known)
        compared = recent[: int(max(_FEWEST_COMPARED, min(1.2 * len(rows), 0.75 * len(genomes))))]
        asked = np.concatenate((genomes, compared.genomes))
        model, values = _model_and_values(recent, gaussian, asked)
        if model is not None and kendall(values[len(genomes) :], compared.costs) >= _TRUSTED_TAU:
            break
    if len(waiting):
        order = values[: len(genomes)].argsort(kind="stable")
    else:
        order = rows[scored.costs.argsort(kind="stable")]
    with np.errstate(all="ignore"):
        return Ranking(order, scored, genomes[:0] if model is None else model.optimum())


def kendall(first: Array, second: Array) -> float:
    """The share of pairs that both order alike, less the share that they order differently."""
    agreement = np.sign(first[:, np.newaxis] - first) * np.sign(second[:, np.newaxis] - second)
    return float(agreement.sum() / (len(first) * (len(first) - 1)))


def _model_and_values(
    known: Individuals, gaussian: Gaussian, genomes: Floats
) -> tuple[Quadratic | None, Floats]:
    if len(known) >= _FEWEST_POINTS and np.abs(known.costs).max() < LARGEST_COST:
        with np.errstate(all="ignore"):
            model = Quadratic.fitted(known, gaussian)
            values = model.values(genomes)
        if np.isfinite(values).all():
            return model, values
    return None, np.zeros(len(genomes))


def _term_counts(size: int) -> tuple[int, ...]:
    counts = size + 1, 2 * size + 1, (size + 1) * (size + 2) // 2
    return counts if size <= _MOST_VARIABLES_IN_FULL else counts[:2]


@cache
def _pairs(size: int) -> tuple[Array, Array]:
    return np.triu_indices(size, 1)
