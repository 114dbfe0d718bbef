"""Open shops of the public files: how soon each side reaches the best known makespan."""

import csv
import math
import re
from collections import defaultdict
from statistics import geometric_mean, median

import evo
from experiments.comparison.charts import draw_times
from experiments.comparison.commands import Case
from experiments.tables import print_table

# The short run takes every so many files, in the order of the table of reference values.
_STRIDE = 20
# Quicker searches than this say more of start-up than of the method.
_NOTICEABLE_SECONDS = 0.1


def time_to_reference(commands, options):
    if options.data is None:
        print("This suite needs --data.\n")
        return
    with (options.data / "reference/open-shop-makespan.csv").open() as file:
        references = list(csv.DictReader(file))[:: 1 if options.full else _STRIDE]
    limit, families = 10 if options.full else 5, defaultdict(list)
    for row in references:
        instance = evo.read(options.data / "openshop" / row["file"])
        case = Case(instance, "makespan", limit, int(row["makespan"]))
        runs = commands.ours(case), commands.peer(case)
        times = [
            *(_time_to(run, case.target) for run in runs),
            *(run["command_seconds"] for run in runs),
        ]
        families[re.match(r"[a-z]+\d+(x\d+)?", row["file"])[0]].append(times)
    rows = [
        [name, len(group), *map(median, zip(*group, strict=True))]
        for name, group in families.items()
    ]
    medians = "our search s", "CP-SAT search s", "our command s", "CP-SAT command s"
    print_table(["files", "count", *medians], rows)
    pairs = [times[:2] for group in families.values() for times in group]
    ours, theirs = zip(*pairs, strict=True)
    reached = [sum(seconds < math.inf for seconds in side) for side in (ours, theirs)]
    print(f"Of {len(pairs)} files, within {limit} s we reach {reached[0]} and CP-SAT {reached[1]}.")
    slow = [pair for pair in pairs if max(pair) > _NOTICEABLE_SECONDS]
    # A miss counts as the time limit on either side, and no search as under a millisecond.
    clipped = [[min(limit, max(0.001, seconds)) for seconds in pair] for pair in slow]
    if ratios := [peer / our for our, peer in clipped]:
        print(
            f"On the {len(slow)} that take either side over {_NOTICEABLE_SECONDS} s, "
            f"our search is {geometric_mean(ratios):.1f} times sooner (geometric mean).\n"
        )
    if options.charts:
        draw_times(ours, theirs, options.charts / "makespan.png")


def _time_to(run, target):
    return next((seconds for seconds, value in run["trace"] if value <= target), math.inf)
