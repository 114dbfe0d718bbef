"""Evaluations a second against SciPy's at equal population, and with more workers."""

import time
from statistics import median

import numpy as np
from scipy.optimize import differential_evolution

import evo
from evo.cluster.connection import connected
from experiments.tables import print_table

SIZE, POPULATION, GENERATIONS, REPEATS = 10, 150, 330, 5
SPACE = evo.Reals(-5, 5, SIZE)
SLOW_SECONDS = 0.02


def cheap(x):
    return x @ x


def cheap_rows(points):
    return np.einsum("ij,ij->i", points, points)


def ours(vectorized):
    """Timed around the whole call, as SciPy is."""
    settings = {"population": POPULATION, "final_population": POPULATION}
    options = {"settings": settings, "generations": GENERATIONS, "seed": 1, "tracking": False}
    function = cheap_rows if vectorized else cheap
    return evo.minimize(function, SPACE, vectorized=vectorized, **options).evaluations


def theirs(vectorized):
    outcome = differential_evolution(
        (lambda columns: cheap_rows(columns.T)) if vectorized else cheap,
        [(-5, 5)] * SIZE,
        popsize=POPULATION // SIZE,
        maxiter=GENERATIONS,
        vectorized=vectorized,
        updating="deferred" if vectorized else "immediate",
        polish=False,
        tol=0,
        rng=1,
    )
    return (outcome.nit + 1) * POPULATION


def rate(run, *arguments):
    started = time.perf_counter()
    return run(*arguments) / (time.perf_counter() - started)


def against_scipy():
    rows = []
    for vectorized in (False, True):
        ours(vectorized)
        pairs = [(rate(ours, vectorized), rate(theirs, vectorized)) for _ in range(REPEATS)]
        auto, scipy = map(median, zip(*pairs, strict=True))
        rows.append(["vectorised" if vectorized else "one point a call", auto, scipy, auto / scipy])
    print_table(["function", "auto /s", "SciPy /s", "ratio"], rows)


def with_workers():
    def slow(x):
        busy_until = time.thread_time() + SLOW_SECONDS
        while time.thread_time() < busy_until:
            pass
        return x @ x

    options = {"algorithm": "de", "evaluations": 500, "seed": 1, "tracking": False}
    with connected():
        one, two = (evo.minimize(slow, SPACE, workers=count, **options) for count in (1, 2))
    assert one.value == two.value
    seconds = [one.search_seconds, two.search_seconds]
    print_table(["one process s", "two workers s", "ratio"], [[*seconds, seconds[0] / seconds[1]]])
