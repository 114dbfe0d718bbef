"""The 24 BBOB functions, with a budget of calls for each variable and the instance as the seed.

A run's score is the share of 51 targets, from 100 down to 1e-8 above the optimum, that it reaches.
"""

from contextlib import suppress
from functools import partial

import ioh
import numpy as np

import evo
from experiments.tables import print_table

LOW, HIGH = -5.0, 5.0
TARGETS = np.logspace(2, -8, 51)
# Each of BBOB's groups, and its first and last function.
GROUPS = {
    "separable": (1, 5),
    "moderate": (6, 9),
    "ill-conditioned": (10, 14),
    "multimodal": (15, 19),
    "weak structure": (20, 24),
}


class Finished(Exception):
    """The budget is spent or the last target is reached, so the score cannot change."""


class Watched:
    """Holds every solver to the same budget, and notes the best value within it."""

    def __init__(self, number, instance, size, calls):
        self.function = ioh.get_problem(number, instance, size)
        self.size, self.budget = size, calls * size
        self.optimum, self.calls, self.error = self.function.optimum.y, 0, np.inf

    def __call__(self, x):
        if self.calls >= self.budget or self.error <= TARGETS[-1]:
            raise Finished
        self.calls += 1
        value = self.function(x)
        self.error = min(self.error, value - self.optimum)
        return value


def with_evoshop(preset):
    def solve(function, seed):
        space = evo.Reals(LOW, HIGH, function.size)
        try:
            options = {"evaluations": function.budget, "seed": seed, "tracking": False}
            evo.minimize(function, space, algorithm=preset, **options)
        except evo.EvoError as error:
            if Finished.__name__ not in str(error):
                raise

    return solve


def with_pycma(function, seed, bounds=(LOW, HIGH)):
    """IPOP-CMA-ES: each restart doubles the population (Auger and Hansen, 2005)."""
    import cma

    rng = np.random.default_rng(seed)

    def fresh_start():
        return rng.uniform(LOW + 1, HIGH - 1, function.size)

    options = {"bounds": list(bounds), "seed": seed, "verbose": -9, "verb_log": 0}
    # The budget ends the run long before the population has doubled nine times.
    cma.fmin2(function, fresh_start, (HIGH - LOW) / 5, options, restarts=9)


def with_pycma_model(function, seed):
    """lq-CMA-ES (Hansen, 2019), with the same restarts. It is for small budgets."""
    import cma

    rng = np.random.default_rng(seed)

    def fresh_start():
        return rng.uniform(LOW + 1, HIGH - 1, function.size)

    options = {"seed": seed, "verbose": -9, "verb_log": 0}
    cma.fmin_lq_surr2(function, fresh_start, (HIGH - LOW) / 5, options, restarts=9)


def with_scipy(function, seed):
    from scipy.optimize import differential_evolution

    # By default it would stop early, when its population agrees within 1%.
    differential_evolution(function, [(LOW, HIGH)] * function.size, rng=seed, polish=False, tol=0)


def with_pymoo(function, seed):
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, points, out, **_):
            out["F"] = np.array([function(x) for x in points])

    problem = Wrapped(n_var=function.size, n_obj=1, xl=LOW, xu=HIGH)
    minimize(problem, DE(pop_size=50), ("n_eval", function.budget), seed=seed)


def with_pygmo(function, seed):
    import pygmo

    class Wrapped:
        def fitness(self, x):
            return [function(x)]

        def get_bounds(self):
            return [LOW] * function.size, [HIGH] * function.size

    algorithm = pygmo.algorithm(pygmo.sade(gen=function.budget // 40, ftol=0, xtol=0, seed=seed))
    algorithm.evolve(pygmo.population(Wrapped(), 40, seed=seed))


def at_random(function, seed):
    for x in np.random.default_rng(seed).uniform(LOW, HIGH, (function.budget, function.size)):
        function(x)


SOLVERS = {
    "auto": with_evoshop("auto"),
    "hybrid": with_evoshop("hybrid"),
    "cma-es": with_evoshop("cma-es"),
    "l-shade": with_evoshop("l-shade"),
    "pycma": with_pycma,
    # The functions are defined everywhere, and pycma does a little better without the box.
    "pycma-unbounded": partial(with_pycma, bounds=(None, None)),
    "pycma-lq": with_pycma_model,
    "scipy": with_scipy,
    "pymoo": with_pymoo,
    "pygmo": with_pygmo,
    "random": at_random,
}


def score(solver, number, instance, size, calls):
    function = Watched(number, instance, size, calls)
    with suppress(Finished):
        solver(function, instance)
    return np.mean(function.error <= TARGETS)


def compare(names, instances, size, calls):
    rows = []
    for name in names:
        scores = np.array(
            [[score(SOLVERS[name], f, i, size, calls) for f in range(1, 25)] for i in instances]
        )
        by_instance = scores.mean(axis=1)
        by_group = [scores[:, first - 1 : last].mean() for first, last in GROUPS.values()]
        rows.append([name, by_instance.mean(), by_instance.min(), by_instance.max(), *by_group])
    print_table(["solver", "score", "worst instance", "best instance", *GROUPS], rows)
