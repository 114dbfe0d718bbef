"""ZDT1-4 and DTLZ2 at equal evaluations. Both solvers call the same vectorized function.

pymoo's answer is its last population of 100, while a front holds up to 200 members. So the last
column gives our hypervolume with `front_size = 100` too.
"""

from statistics import fmean
from time import process_time

import moocore
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evo
from experiments.tables import print_table

NAMES = ("zdt1", "zdt2", "zdt3", "zdt4", "dtlz2")
EVALUATIONS, POPULATION = 25_000, 100
# In every objective.
REFERENCE = 1.1


def with_pymoo(problem, seed, evaluations=EVALUATIONS):
    return minimize(problem, NSGA2(POPULATION), ("n_eval", evaluations), seed=seed).F


def with_evoshop(problem, seed, evaluations=EVALUATIONS, **settings):
    result = evo.minimize(
        problem.evaluate,
        evo.Reals(problem.xl, problem.xu),
        objectives=problem.n_obj,
        vectorized=True,
        evaluations=evaluations,
        settings=settings,
        seed=seed,
        tracking=False,
    )
    return [member.values for member in result.front]


def measured(solve, problem, seeds, **settings):
    """The mean hypervolume and the mean seconds, after a short run that loads the code."""
    solve(problem, 0, 3 * POPULATION)
    started = process_time()
    fronts = [solve(problem, seed, **settings) for seed in range(1, seeds + 1)]
    seconds = (process_time() - started) / seeds
    return fmean(moocore.hypervolume(f, [REFERENCE] * problem.n_obj) for f in fronts), seconds


def compare(seeds):
    rows = []
    for name in NAMES:
        problem = get_problem(name)
        theirs, their_seconds = measured(with_pymoo, problem, seeds)
        ours, seconds = measured(with_evoshop, problem, seeds)
        smaller, _ = measured(with_evoshop, problem, seeds, front_size=POPULATION)
        volumes = (f"{theirs:.4f}", f"{ours / theirs - 1:+.2%}")
        times = (their_seconds, seconds, seconds / their_seconds)
        rows.append((name, *volumes, *times, f"{smaller / theirs - 1:+.2%}"))
    columns = ("pymoo's hypervolume", "Ours", "pymoo, s", "Ours, s", "Share", "Ours of 100")
    print_table(("Function", *columns), rows, f"{EVALUATIONS:,} evaluations, {seeds} seeds")
