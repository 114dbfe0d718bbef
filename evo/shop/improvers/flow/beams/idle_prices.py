"""How the two-sided beam weighs a node's bound against its idle times.

The idea is to price idle time by how likely the final critical path is to pass through it. That
path runs along some bottleneck machine, which it reaches from the prefix on the same or an earlier
machine. The suffix mirrors the prefix. With p the typical duration and r the jobs left:

    bottleneck[l] ~ exp(bound on machine l / (_BOUND_SPREAD * p * sqrt(r)))
    crossing[k]   ~ exp((end on machine k / p - _STEP * k) / _CROSSING_SPREAD), for k up to l
    idle price[k] = scale * sum over l of bottleneck[l] * crossing[k given l]

The constants were fitted by an evolution strategy, on generated shops of 100 to 500 jobs and 20 to
60 machines.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array

_BOUND_SPREAD = 0.5
_CROSSING_SPREAD = 2.7
# What a path gains, in typical durations, from each machine that it crosses among the jobs left.
_STEP = 1.5
# The scale of the idle prices is this, times sqrt(r), times the number of likely bottlenecks.
_IDLE_SCALE = 0.025
# The price of work on a side's first and last machine, in the same scale. As in Johnson's rule, a
# prefix prefers jobs that are short on the early machines and long on the late ones.
_WORK_PRICES = (0.165, -0.495)
# The bound's price rises from this to 1, with this power of machines / (machines + r).
_LEAST_BOUND_PRICE, _BOUND_PRICE_POWER = 0.28, 3.3
# It rises further by this many typical durations, over the room left below the best makespan.
_BARRIER = 3.0
# Each beam varies the constants by about these factors, so that no two beams are alike.
_VARIATION = {"idle": 0.15, "step": 0.03, "barrier": 0.3}


class Prices(NamedTuple):
    # [side, machine]: for a tick of idle time, and for a tick of work.
    idle: Array
    work: Array
    bound: float


class Pricing:
    def __init__(self, duration: float, machines: int, rng: np.random.Generator) -> None:
        factors = {name: rng.lognormal(sigma=sigma) for name, sigma in _VARIATION.items()}
        self._duration = duration
        self._idle_scale = _IDLE_SCALE * factors["idle"]
        self._barrier = _BARRIER * factors["barrier"] * duration
        self._steps = _STEP * factors["step"] * np.arange(machines)
        middles = (np.arange(machines) + 0.5) / machines
        self._work = np.tile(np.interp(middles, (0, 1), _WORK_PRICES) / machines, (2, 1))

    def prices(self, ends: Array, bounds: Array, jobs_left: int, limit: float) -> Prices:
        """For a level whose best node has these `ends[side, machine]` and `bounds[machine]`."""
        bound, machines, root = float(bounds.max()), len(bounds), jobs_left**0.5
        # Chances are held as logarithms, as one long operation would overflow them.
        bottleneck = (bounds - bound) / (_BOUND_SPREAD * self._duration * root)
        bottleneck = bottleneck - np.logaddexp.reduce(bottleneck)
        crossing = (ends / self._duration - self._steps) / _CROSSING_SPREAD
        shared = np.array([bottleneck, bottleneck[::-1]]) - np.logaddexp.accumulate(crossing, 1)
        idle = np.exp(crossing + np.logaddexp.accumulate(shared[:, ::-1], 1)[:, ::-1])

        scale = self._idle_scale * (jobs_left - 1) ** 0.5 / np.exp(2 * bottleneck).sum()
        nearness = (machines / (machines + jobs_left - 1)) ** _BOUND_PRICE_POWER
        bound_price = _LEAST_BOUND_PRICE + (1 - _LEAST_BOUND_PRICE) * nearness
        return Prices(
            idle=(scale * idle).astype(ends.dtype),
            work=(scale * self._work).astype(ends.dtype),
            bound=bound_price + self._barrier / max(1.0, limit - bound),
        )
