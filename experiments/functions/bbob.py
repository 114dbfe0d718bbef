"""The 24 BBOB functions in 10 variables, with 50,000 evaluations and the instance as the seed.

A run's score is the share of 51 targets, from 100 down to 1e-8 above the optimum, that it reaches.
"""

from contextlib import suppress

import ioh
import numpy as np

import evo
from experiments.tables import print_table

SIZE, BUDGET, LOW, HIGH = 10, 50_000, -5.0, 5.0
TARGETS = np.logspace(2, -8, 51)


class Finished(Exception):
    """The budget is spent or the last target is reached, so the score cannot change."""


class Watched:
    """Holds every solver to the same budget, and notes the best value within it."""

    def __init__(self, number, instance):
        self.function = ioh.get_problem(number, instance, SIZE)
        self.optimum, self.calls, self.error = self.function.optimum.y, 0, np.inf

    def __call__(self, x):
        if self.calls >= BUDGET or self.error <= TARGETS[-1]:
            raise Finished
        self.calls += 1
        value = self.function(x)
        self.error = min(self.error, value - self.optimum)
        return value


def with_evoshop(preset):
    def solve(function, seed):
        space = evo.Reals(LOW, HIGH, SIZE)
        try:
            options = {"evaluations": BUDGET, "seed": seed, "tracking": False}
            evo.minimize(function, space, algorithm=preset, **options)
        except evo.EvoError as error:
            if Finished.__name__ not in str(error):
                raise

    return solve


def with_scipy(function, seed):
    from scipy.optimize import differential_evolution

    # By default it would stop early, when its population agrees within 1%.
    differential_evolution(function, [(LOW, HIGH)] * SIZE, rng=seed, polish=False, tol=0)


def with_pymoo(function, seed):
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, points, out, **_):
            out["F"] = np.array([function(x) for x in points])

    problem = Wrapped(n_var=SIZE, n_obj=1, xl=LOW, xu=HIGH)
    minimize(problem, DE(pop_size=50), ("n_eval", BUDGET), seed=seed)


def with_pygmo(function, seed):
    import pygmo

    class Wrapped:
        def fitness(self, x):
            return [function(x)]

        def get_bounds(self):
            return [LOW] * SIZE, [HIGH] * SIZE

    algorithm = pygmo.algorithm(pygmo.sade(gen=BUDGET // 40, ftol=0, xtol=0, seed=seed))
    algorithm.evolve(pygmo.population(Wrapped(), 40, seed=seed))


def at_random(function, seed):
    for x in np.random.default_rng(seed).uniform(LOW, HIGH, (BUDGET, SIZE)):
        function(x)


SOLVERS = {
    "auto": with_evoshop("auto"),
    "scipy": with_scipy,
    "pymoo": with_pymoo,
    "pygmo": with_pygmo,
    "random": at_random,
}


def score(solver, number, instance):
    function = Watched(number, instance)
    with suppress(Finished):
        solver(function, instance)
    return np.mean(function.error <= TARGETS)


def compare(names, instances):
    rows = []
    for name in names:
        scores = [[score(SOLVERS[name], f, each) for f in range(1, 25)] for each in instances]
        by_instance = np.mean(scores, axis=1)
        rows.append([name, by_instance.mean(), by_instance.min(), by_instance.max()])
    print_table(["solver", "score", "worst instance", "best instance"], rows)
