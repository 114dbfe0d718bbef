"""The processor time of `evo.evolve` on one island, against DEAP's own loop.

Both get the same toolbox, statistics and seed, and so do the same work. DEAP keeps a hall of fame,
as evolve does. The whole call is timed, without files and tracking.
"""

import gc
import time
from functools import partial
from statistics import median

import evo
from experiments.tables import print_table
from tests.toolboxes import programs

SEEDS, TURNS = (1, 2, 3), 3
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


def seconds_of(run, seed):
    gc.collect()
    started = time.process_time()
    run(seed=seed)
    return time.process_time() - started


def least_seconds(runs, seed):
    """Other work on the machine slows even processor time, so each has the best of its turns."""
    turns = [[seconds_of(run, seed) for run in runs] for _ in range(TURNS)]
    return [min(seconds) for seconds in zip(*turns, strict=True)]


def row(name, make, sizes):
    toolbox, stats = make(), programs.statistics()
    ours = partial(evo.evolve, toolbox, stats=stats, tracking=False, **sizes)
    theirs = partial(programs.in_deap, toolbox, stats=stats, **sizes)
    ours(generations=1)
    # Otherwise a run that meets a full collection pays for all the imported modules.
    gc.freeze()
    pairs = [least_seconds((theirs, ours), seed) for seed in SEEDS]
    deap, evolve = map(median, zip(*pairs, strict=True))
    return [name, f"{deap:.2f}", f"{evolve:.2f}", f"{median(b / a for a, b in pairs):.2f}"]


if __name__ == "__main__":
    rows = [row(name, *case) for name, case in CASES.items()]
    print_table(["individual", "DEAP, s", "evolve, s", "ratio"], rows)
