"""This code's speed as a share of an earlier release's: python -m experiments.release CHECKOUT

Both run the same seed and generations in turn, through the public API, so the machine's drift
hits both alike. Each keeps its best rate of evaluations, over the search alone and over the whole
call, which also reads the shop and verifies the result. It takes about two minutes.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROUNDS = 5
# The shop, the objective, the preset, its settings, and the generations.
CASES = [
    ("tai-os-20x20-1", "makespan", "ga", {"population": 200}, 300),
    ("tai-os-20x20-1", "total-completion", "de", {}, 300),
    ("tai-os-10x10-1", "makespan", "fang-evolving", {}, 100),
    ("shojaei-30x5-1", "weighted-mean-completion", "shojaei-ga", {}, 400),
    ("brasel-20x20-1", "total-completion", "annealing", {}, 40),
    ("job-20x15-1", "total-completion", "tabu", {}, 40),
    ("tight-10x10-1", "makespan", "auto", {}, 2),
    ("brasel-30x30-1", "total-completion", "auto", {}, 0),
    ("tai-fs-20x5-1", "total-completion", "neh", {"improver": "iterated-greedy"}, 0),
    ("tai-fs-100x10-1", "total-completion", "neh", {"improver": "iterated-greedy"}, 0),
    ("job-20x15-1", "makespan", "annealing", {"improver": "block-tabu"}, 10),
]


def serve():
    """Runs in either checkout: answers each case's number with its two rates."""
    import evo

    for line in sys.stdin:
        shop, objective, preset, settings, generations = CASES[int(line)]
        options = {"algorithm": preset, "settings": settings, "generations": generations}
        started = time.perf_counter()
        result = evo.solve(shop, objective=objective, seed=1, tracking=False, **options)
        seconds = result.search_seconds, time.perf_counter() - started
        print(json.dumps([result.evaluations / each for each in seconds]), flush=True)


def started_in(checkout):
    return subprocess.Popen(
        [sys.executable, "-P", __file__, "--serve"],
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def rate(process, case):
    print(case, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def compare(release):
    from experiments.tables import print_table

    rows = []
    with started_in(release.resolve()) as old, started_in(Path(__file__).parents[1]) as new:
        for number, (shop, objective, preset, settings, _) in enumerate(CASES):
            rounds = [(rate(old, number), rate(new, number)) for _ in range(1 + ROUNDS)]
            before, now = np.max(rounds, axis=0)
            rows.append([shop, objective, settings.get("improver", preset), *now / before])
    print_table(["shop", "objective", "method", "search", "whole call"], rows)


if __name__ == "__main__":
    serve() if sys.argv[1] == "--serve" else compare(Path(sys.argv[1]))
