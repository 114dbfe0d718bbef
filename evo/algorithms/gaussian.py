"""The distribution that CMA-ES adapts. Numbers in brackets are equations of Hansen's tutorial.

References
----------
Hansen (2016). The CMA evolution strategy: a tutorial. arXiv:1604.00772.
Krause, Arbonès and Igel (2016). CMA-ES with optimal covariance update and storage complexity.
Ros and Hansen (2008). A simple modification in CMA-ES achieving linear time and space complexity.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evo.algorithms.matrices import cholesky, over, times, weighted_squares
from evo.core.protocols import State
from evo.kernels.arrays import Flags, Floats


class Rates(NamedTuple):
    """The tutorial's default parameters, under its names."""

    weights: Floats
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float


def usual_samples(size: int) -> int:
    return 4 + int(3 * math.log(size))  # (48)


@lru_cache(maxsize=64)
def rates_for(size: int, samples: int, is_diagonal: bool) -> Rates:
    raw = np.log((samples + 1) / 2 / np.arange(1, samples + 1))  # (49)
    good, bad = raw[raw > 0], raw[raw <= 0]
    mu_eff, mu_eff_bad = (float(each.sum() ** 2 / (each**2).sum()) for each in (good, bad))
    c_sigma = (mu_eff + 2) / (size + mu_eff + 5)  # (55)
    d_sigma = 1 + 2 * max(0, math.sqrt((mu_eff - 1) / (size + 1)) - 1) + c_sigma  # (55)
    c_c = (4 + mu_eff / size) / (size + 4 + 2 * mu_eff / size)  # (56)
    # A diagonal has fewer entries to learn, so Ros and Hansen learn it faster.
    haste = (size + 2) / 3 if is_diagonal else 1
    c_1 = haste * 2 / ((size + 1.3) ** 2 + mu_eff)  # (57)
    c_mu = haste * 2 * (0.25 + mu_eff + 1 / mu_eff - 2) / ((size + 2) ** 2 + mu_eff)
    c_mu = min(1 - c_1, c_mu)  # (58)
    bad_total = min(
        1 + c_1 / c_mu,  # (50)
        1 + 2 * mu_eff_bad / (mu_eff + 2),  # (51)
        (1 - c_1 - c_mu) / (size * c_mu),  # (52)
    )
    weights = np.concatenate((good / good.sum(), -bad_total * bad / bad.sum()))  # (53)
    return Rates(weights, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu)


class Gaussian(NamedTuple):
    """A point is `mean + sigma * scales * y`, where the step y has the covariance C.

    As with Krause et al., C's Cholesky factor stands where the tutorial has its symmetric root.
    In the diagonal form, `covariance` and `root` are vectors.
    """

    mean: Floats
    sigma: float
    scales: Floats
    covariance: Floats
    root: Floats
    sigma_path: Floats
    covariance_path: Floats
    age: int

    @classmethod
    def around(cls, mean: Floats, sigma: float, scales: Floats, is_diagonal: bool) -> "Gaussian":
        unit, still = np.ones(len(mean)) if is_diagonal else np.eye(len(mean)), np.zeros(len(mean))
        return cls(mean, sigma, scales, unit, unit, still, still, 0)

    @classmethod
    def of(cls, state: State) -> "Gaussian":
        mean, sigma, scales, covariance, root, sigma_path, covariance_path, age = (
            state[name] for name in cls._fields
        )
        paths = sigma_path, covariance_path
        return cls(mean, float(sigma), scales, covariance, root, *paths, int(age))

    def arrays(self) -> State:
        return dict(zip(self._fields, map(np.asarray, self), strict=True))

    @property
    def is_diagonal(self) -> bool:
        return self.root.ndim == 1

    @property
    def spreads(self) -> Floats:
        """The standard deviation of each variable, as a multiple of its scale."""
        variances = self.covariance if self.is_diagonal else self.covariance.diagonal()
        return self.sigma * np.sqrt(variances)

    def steps(self, normals: Floats) -> Floats:
        return normals * self.root if self.is_diagonal else times(normals, self.root)  # (39)

    def points(self, normals: Floats) -> Floats:
        return self.mean + self.sigma * self.scales * self.steps(normals)  # (40)

    def normals(self, points: Floats) -> Floats:
        """The inverse of `points`. A variable without a range counts as being at the mean."""
        steps = (points - self.mean) / np.where(self.scales, self.scales, np.inf) / self.sigma
        return steps / self.root if self.is_diagonal else over(steps, self.root)

    def adapted(self, normals: Floats, is_injected: Flags) -> "Gaussian":
        """The next distribution, from the normal draws of a generation with the best first."""
        count, size = normals.shape
        weights, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu = rates_for(size, count, self.is_diagonal)
        steps, parents = self.steps(normals), count // 2
        good = weights[np.newaxis, :parents]
        step, normal = times(good, steps[:parents])[0], times(good, normals[:parents])[0]  # (41)
        mean = self.mean + self.sigma * self.scales * step  # (42)

        push = math.sqrt(c_sigma * (2 - c_sigma) * mu_eff)
        sigma_path = (1 - c_sigma) * self.sigma_path + push * normal  # (43)
        expected = math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
        length = math.sqrt((sigma_path**2).sum()) / expected
        sigma = self.sigma * math.exp(min(1, c_sigma / d_sigma * (length - 1)))  # (44)

        filled = math.sqrt(1 - (1 - c_sigma) ** (2 * self.age + 2))
        h_sigma = float(length / filled < 1.4 + 2 / (size + 1))
        push = h_sigma * math.sqrt(c_c * (2 - c_c) * mu_eff)
        path = (1 - c_c) * self.covariance_path + push * step  # (45)

        # A point that was not drawn says nothing against its direction.
        weights = np.where(is_injected & (weights < 0), 0, weights)
        kept = 1 + c_1 * (1 - h_sigma) * c_c * (2 - c_c) - c_1 - c_mu * weights.sum()
        weights[parents:] *= size / ((normals[parents:] ** 2).sum(axis=1) + 1e-30)  # (46)
        rows, shares = np.concatenate((steps, [path])), np.concatenate((c_mu * weights, [c_1]))
        if self.is_diagonal:
            covariance = kept * self.covariance + times(shares[np.newaxis], rows**2)[0]
            root = np.sqrt(np.where(covariance > 0, covariance, np.nan))
        else:
            covariance = kept * self.covariance + weighted_squares(rows, shares)  # (47)
            root = cholesky(covariance)
        return Gaussian(mean, sigma, self.scales, covariance, root, sigma_path, path, self.age + 1)
