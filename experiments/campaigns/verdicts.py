"""How often the statistics find what is not there, and how often they find what is.

    python -m experiments.campaigns.verdicts [campaigns] [intervals] [races]

All three take about a quarter of an hour of one core. They are seeded, and nothing is timed.
A sweep's final check is a campaign of two algorithms; `placebo` runs whole sweeps.
"""

import sys
from collections import Counter, defaultdict
from itertools import product
from statistics import fmean

import numpy as np

from experiments.campaigns.simulated import CLEAR, FIELDS, KINDS, campaigns, intervals, race
from experiments.tables import print_table

ALGORITHMS = (2, 3, 5, 9, 20)
# Instances and seeds. In the first, each run is an observation.
SIZES = ((3, 5), (6, 2), (10, 2), (20, 2), (60, 1))
ERRORS = ("false winner", "false verdict", "false gap", "false Friedman")


def share(counts, key):
    return f"{counts[key] / counts['campaigns']:.1%}"


def check_campaigns():
    rng = np.random.default_rng(1)
    by_kind, found = defaultdict(Counter), defaultdict(Counter)
    rows = []
    for count in ALGORITHMS:
        # In a small field, several of them are one and the same.
        fields = {}
        for name, handicaps_of in FIELDS.items():
            fields.setdefault(tuple(handicaps_of(count)), name)
        for handicaps, name in fields.items():
            total = Counter()
            for kind, size in product(KINDS, SIZES):
                counts = campaigns(rng, 600 // count, kind, handicaps, *size)
                total.update(counts)
                if handicaps.count(0) == 1:
                    found[count, size].update(counts)
                else:
                    by_kind[kind, size].update(counts)
            shares = [share(total, key) for key in ERRORS]
            if name != "all equal" or count == 2:
                # Friedman's test is made from three algorithms on, and errs only among equals.
                shares[-1] = "-"
            rows.append([count, name, total["campaigns"], *shares])
    print_table(["algorithms", "truth", "campaigns", *ERRORS], rows, "False findings")
    sizes = [f"{instances} x {seeds}" for instances, seeds in SIZES]
    rows = [[k, *(share(by_kind[k, size], "false verdict") for size in SIZES)] for k in KINDS]
    print_table(["results", *sizes], rows, "Any false verdict, by instances x seeds")
    rows = [[k, *(share(found[k, size], "true winner") for size in SIZES)] for k in ALGORITHMS]
    print_table(["algorithms", *sizes], rows, "The one clearly best is found to beat all others")


def check_intervals():
    rng, rows, sizes = np.random.default_rng(2), [], (8, 20, 60)
    for kind, handicap in product(KINDS, (0, 1)):
        counts = [intervals(rng, 1000, kind, handicap, instances) for instances in sizes]
        rows.append([kind, handicap, *(f"{missed} of {given}" for given, missed in counts)])
    print_table(["results", "handicap", *sizes], rows, "Intervals that miss, by instances")


def check_races():
    rng, rows = np.random.default_rng(3), []
    cases = [(0, 10, 1), (0, 30, 1), (0, 100, 1), (0, 30, 20), (-1, 30, 20), (1, 30, 1)]
    cases = [*product(["race"], [*cases, (CLEAR, 30, 1)])]
    cases += product(["median"], [(0, 5, 20), (-1, 5, 20), (CLEAR, 5, 20)])
    for rule, (handicap, cells, rivals) in cases:
        ends = [race(rng, kind, handicap, cells, rivals, rule) for kind in list(KINDS) * 250]
        ended = f"{fmean(end is not None for end in ends):.1%}"
        rows.append([rule, handicap, cells, rivals, ended, fmean(end or cells for end in ends)])
    columns = ["rule", "handicap", "cells", "complete rivals", "ended early", "mean cells run"]
    print_table(columns, rows, "Races, 1,000 in each row")


if __name__ == "__main__":
    checks = {"campaigns": check_campaigns, "intervals": check_intervals, "races": check_races}
    for name in sys.argv[1:] or checks:
        checks[name]()
