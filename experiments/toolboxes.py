"""The processor time of `evo.evolve` on one island, against DEAP's own loop.

Both get the same toolbox, statistics and seed, and so do the same work. DEAP keeps a hall of fame,
as evolve does. The whole call is timed, without files and tracking.
"""

import gc
import time
import timeit
from functools import partial
from statistics import median

import evo
from experiments.tables import print_table
from tests.toolboxes import programs

SEEDS = range(1, 6)
SIMPLE = {"population": 300, "generations": 40}
PLUS = {"loop": "mu+lambda", "population": 50, "offspring": 100, "generations": 50}
COMMA = {"loop": "mu,lambda", "population": 10, "offspring": 100, "generations": 200}
CASES = {
    "list of 100 bits": (partial(programs.bits, 100), SIMPLE),
    "array, a permutation": (programs.tour, SIMPLE),
    "NumPy matrix": (programs.matrix, SIMPLE),
    "evolution strategy, (10, 100)": (programs.strategy, COMMA),
    "set, two objectives, (50 + 100)": (programs.basket, PLUS),
    "tree": (programs.formula, SIMPLE | {"generations": 15}),
    "typed tree": (programs.classifier, SIMPLE | {"generations": 15}),
    "array, 20 individuals": (programs.tour, {"population": 20, "generations": 400}),
}


def least_seconds(run):
    """Other work on the machine slows even processor time, so the best of three counts."""
    return min(timeit.repeat(run, "gc.enable()", time.process_time, 3, 1, {"gc": gc}))


def row(name, make, sizes):
    toolbox, stats = make(), programs.statistics()
    ours = partial(evo.evolve, toolbox, stats=stats, tracking=False, **sizes)
    theirs = partial(programs.in_deap, toolbox, stats=stats, **sizes)
    ours(generations=1)
    pairs = [[least_seconds(partial(run, seed=seed)) for run in (theirs, ours)] for seed in SEEDS]
    deap, evolve = map(median, zip(*pairs, strict=True))
    return [name, f"{deap:.2f}", f"{evolve:.2f}", f"{median(b / a for a, b in pairs):.2f}"]


if __name__ == "__main__":
    rows = [row(name, *case) for name, case in CASES.items()]
    print_table(["individual", "DEAP, s", "evolve, s", "ratio"], rows)
