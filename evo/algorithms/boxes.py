"""How a Gaussian, which knows no bounds, samples a box of reals or of integers.

References
----------
Hamano, Saito, Nomura and Shirakawa (2022). CMA-ES with margin. arXiv:2205.13482.
"""

from typing import NamedTuple

import numpy as np

from evo.algorithms.gaussian import Gaussian
from evo.core.problem import Problem
from evo.kernels.arrays import Floats
from evo.kernels.jit import kernel
from evo.operators.perturbation import gene_bounds

# The share of a range, on either side of each bound, over which the fold bends.
_BEND = 0.05


class Box(NamedTuple):
    """Reals are folded into the box, and integers are cut off at it.

    The fold is that of Hansen's package `cma`: a mirror a little outside each bound, and a
    parabola that leads up to it. So an optimum on a bound becomes a smooth valley.
    """

    low: Floats
    high: Floats
    is_whole: bool

    @classmethod
    def of(cls, problem: Problem, size: int) -> "Box":
        low, high = (np.array(each, np.float64) for each in gene_bounds(problem, size))
        return cls(low, high, problem.bounds is not None and problem.bounds[0].dtype.kind == "i")

    def genomes(self, points: Floats) -> Floats:
        if self.is_whole:
            return np.clip(points, self.low, self.high)
        return _folded(points, self.low, self.high)

    def points(self, genomes: Floats) -> Floats:
        """The points between the mirrors that fold to these genomes."""
        genomes = np.clip(genomes, self.low, self.high)
        if self.is_whole:
            return genomes
        bend = _BEND * (self.high - self.low)
        above, below = genomes - self.low, self.high - genomes
        points = np.where(above < bend, self.low - bend + 2 * bend**0.5 * above**0.5, genomes)
        return np.where(below < bend, self.high + bend - 2 * bend**0.5 * below**0.5, points)

    def holding(self, gaussian: Gaussian, samples: int) -> Gaussian:
        """The Gaussian with its mean between the mirrors, or with a margin for integers."""
        if self.is_whole:
            return self._with_margin(gaussian, 1 / (samples * len(self.low)))
        mean, scales = gaussian.mean, gaussian.scales
        bend = _BEND * (self.high - self.low)
        while ((inside := mean.clip(self.low - bend, self.high + bend)) != mean).any():
            mean, scales = 2 * inside - mean, np.where(inside == mean, scales, -scales)
        return gaussian._replace(mean=mean, scales=scales)

    def _with_margin(self, gaussian: Gaussian, margin: float) -> Gaussian:
        """Each variable leaves its mean's value with a chance of `margin` or more."""
        from scipy.special import ndtr, ndtri

        value = np.rint(gaussian.mean).clip(self.low, self.high)
        offset, deviations = gaussian.mean - value, gaussian.spreads * gaussian.scales
        deviations = np.maximum(deviations, 1e-100)
        # A value at an end has one neighbour, and the mean moves towards it.
        reach = -ndtri(margin) * deviations
        offset = np.where(value == self.low, np.maximum(offset, 0.5 - reach), offset)
        offset = np.where(value == self.high, np.minimum(offset, reach - 0.5), offset)
        # Any other gives each neighbour half of the margin, by its mean and its scale.
        tails = ndtr(np.array([-0.5 - offset, offset - 0.5]) / deviations)
        is_narrow = (self.low < value) & (value < self.high) & (tails.min(axis=0) < margin / 2)
        middle, tails = 1 - tails.sum(axis=0), np.maximum(tails, margin / 2)
        total = tails.sum(axis=0) + middle
        tails += (1 - total) * (tails - margin / 2) / (total - 1.5 * margin)
        down, up = -ndtri(tails.clip(1e-12, 0.5 - 1e-12))
        mean = value + np.where(is_narrow, (down - up) / (down + up) / 2, offset)
        scales = np.where(is_narrow, 1 / (down + up) / gaussian.spreads, gaussian.scales)
        return gaussian._replace(mean=np.where(self.low < self.high, mean, value), scales=scales)


@kernel
def _folded(points: Floats, lows: Floats, highs: Floats) -> Floats:
    genomes = np.empty(points.shape)
    for row in range(len(points)):
        for gene in range(len(lows)):
            x, low, high = points[row, gene], lows[gene], highs[gene]
            bend = _BEND * (high - low)
            first, last = low - bend, high + bend
            if bend > 0 and not low + bend <= x <= high - bend:
                if not first <= x <= last:
                    x = last - abs((x - first) % (2 * (last - first)) - (last - first))
                if x < low + bend:
                    x = low + (x - first) * ((x - first) / (4 * bend))
                elif x > high - bend:
                    x = high - (last - x) * ((last - x) / (4 * bend))
            genomes[row, gene] = min(x, high) if x > low else low
    return genomes
