"""The instances of each comparison, and its table. They are fixed here, before any run.

Generated instances have seeds from 3001, which no tuning uses. Each suite lists first those of
the short run.
"""

from collections import defaultdict
from itertools import product
from statistics import fmean, median

import evo
from evo.shop.benchmarks.reference import best_known
from evo.shop.benchmarks.taillard import NAMES
from experiments.comparison.charts import draw_traces
from experiments.comparison.commands import Case
from experiments.comparison.planners import CASES, planners_shop, plant
from experiments.tables import print_table

_FIRST_SEED = 3001
_FISHER_THOMPSON = {"ft06": 55, "ft10": 930, "ft20": 1165}
_COLUMNS = (
    *("shop", "objective", "dispatch", "CP-SAT", "ours", "our lead %", "won : tied : lost"),
    *("proofs", "search s", "whole command s"),
)


def total_completion(commands, options):
    sizes = ["15x15", "30x30", "50x10"]
    if options.full:
        sizes += [f"{n}x{m}" for n, m in product((10, 20, 30, 50), repeat=2)]
    cases = _generated("brasel", dict.fromkeys(sizes), _seeds(options, 2), "total-completion", 10)
    compare(commands, cases)
    if options.charts:
        runs = {row: (commands.ours(case), commands.peer(case)) for row, case in reversed(cases)}
        shown = {size: runs[f"brasel-{size}"] for size in sizes[:3]}
        draw_traces(shown, options.charts / "total-completion.png")


def plants(commands, options):
    """Twenty plants with every feature, of 100 to 2,000 operations."""
    objectives = "makespan", "total-weighted-tardiness", "makespan+total-changeover"
    cases = []
    for size in range(1, 21) if options.full else (1, 2, 3):
        instance = plant(10 * size, 5 + size, _FIRST_SEED + size)
        cases.append((f"plant, {100 * size} operations", Case(instance, objectives[size % 3], 10)))
    compare(commands, cases)


def planners(commands, options):
    cases = [
        (
            "{}-{}x{} {}".format(*shop).strip(),
            Case(planners_shop(*shop, seed), objective, 5 if options.full else 3),
        )
        for *shop, objective in (CASES if options.full else CASES[:4])
        for seed in _seeds(options, 2)
    ]
    compare(commands, cases)


def shojaei(commands, options):
    """Open shops with breaks and transport."""
    sizes = ("30x5", "40x10", "30x10", "40x5")[: 4 if options.full else 2]
    compare(
        commands, _generated("shojaei", sizes, _seeds(options, 5), "weighted-mean-completion", 5)
    )


def job_shops(commands, options):
    """On Fisher and Thompson's shops, both sides stop at the optimum."""
    sizes = ("20x20", "15x15", "50x15")[: 3 if options.full else 1]
    cases = _generated("job", sizes, _seeds(options, 2), "makespan", 10 if options.full else 5)
    for name, optimum in _FISHER_THOMPSON.items():
        if options.data and (options.full or name == "ft10"):
            instance = evo.read(options.data / "jobshop" / f"{name}.txt")
            cases.append((name, Case(instance, "makespan", 10, optimum)))
    compare(commands, cases)


def flow_shops(commands, options):
    """Total completion time against the best known values, with 10 ms for each operation."""
    sizes = dict.fromkeys(name.split("-")[2] for name in NAMES if name.startswith("tai-fs"))
    rows = []
    for size in sizes if options.full else ("20x10", "50x10", "100x5"):
        gaps = []
        for number in (1, 2, 3) if options.full else (1,):
            instance = evo.read(f"tai-fs-{size}-{number}")
            case = Case(instance, "total-completion", instance.operation_count / 100)
            gaps.append(
                100 * (commands.ours(case)["value"] / best_known(instance, case.objective) - 1)
            )
        rows.append([size, case.seconds, fmean(gaps), sum(gap <= 0 for gap in gaps)])
    print_table(["size", "seconds", "% above best known", "at or below it"], rows)


def compare(commands, cases):
    """Print a row of means for the cases of each title. Pairs of figures are ours : CP-SAT's."""
    groups = defaultdict(list)
    for title, case in cases:
        groups[title, case.objective].append((commands.ours(case), commands.peer(case)))
    rows = [[*key, *_figures(*zip(*runs, strict=True))] for key, runs in groups.items()]
    print_table(_COLUMNS, rows)
    leads = [row[_COLUMNS.index("our lead %")] for row in rows]
    print(f"Our lead: mean {fmean(leads):.1f}%, median {median(leads):.1f}%.")
    for (title, _), runs in groups.items():
        for ours, peer in runs:
            if ours["overrun"] or peer["overrun"]:
                print(f"{title} misses deadlines by {ours['overrun']:g} : {peer['overrun']:g}.")
    print()


def _figures(ours, peers):
    def mean(runs, key):
        return fmean(run[key] for run in runs)

    def score(run):
        return run["overrun"], round(run["value"], 6)

    values = fmean(run["dispatched"][1] for run in peers), mean(peers, "value"), mean(ours, "value")
    lead = 100 * (1 - values[2] / values[1]) if values[1] else -100.0 * bool(values[2])
    pairs = list(zip(map(score, ours), map(score, peers), strict=True))
    won, lost = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    proofs = " : ".join(str(sum(run["proven"] for run in runs)) for runs in (ours, peers))
    times = (
        f"{mean(ours, key):.1f} : {mean(peers, key):.1f}"
        for key in ("search_seconds", "command_seconds")
    )
    return *values, lead, f"{won} : {len(pairs) - won - lost} : {lost}", proofs, *times


def _seeds(options, count):
    return range(_FIRST_SEED, _FIRST_SEED + (count if options.full else 1))


def _generated(family, sizes, seeds, objective, seconds):
    return [
        (f"{family}-{size}", Case(evo.read(f"{family}-{size}-{seed}"), objective, seconds))
        for size, seed in product(sizes, seeds)
    ]
