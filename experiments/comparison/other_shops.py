"""Shops with breaks and transport, flow shops and job shops."""

import math
import operator
from statistics import fmean

import evo
from evo.shop.benchmarks.reference import best_known
from evo.shop.benchmarks.taillard import NAMES
from experiments.comparison.peer import solve_with_cp_sat
from experiments.papers.shojaei import run_variants
from experiments.tables import print_table

_WEIGHTED = "weighted-mean-completion"
# Shojaei et al. give their GA this many seconds for each operation, and their DE more.
_THETA = 0.3
_SIZES = ("30x5", "30x10", "40x5", "40x10")
_FISHER_THOMPSON = {"ft06": 55, "ft10": 930, "ft20": 1165}


def _shojaei_names(options):
    return [f"shojaei-{size}-{n}" for size in _SIZES for n in range(1, 2 if options.quick else 6)]


def paper_variants(options):
    """The best value of the paper's four variants on each instance. Each run has one core."""
    table = run_variants(options.share, {"instances": _shojaei_names(options)})
    return table.groupby("instance").value.min()


def shojaei(solve, options):
    """We and CP-SAT get a tenth of the time that the paper's GA got."""
    found = {size: [] for size in _SIZES}
    for name in _shojaei_names(options):
        instance = evo.read(name)
        seconds = options.share * _THETA * instance.operation_count / 10
        found[name.split("-")[1]].append(
            (
                options.variants[name],
                solve_with_cp_sat(instance, _WEIGHTED, seconds).value or math.inf,
                solve(instance, _WEIGHTED, seconds).value,
            )
        )
    rows = []
    for size, values in found.items():
        *rivals, ours = zip(*values, strict=True)
        wins = [sum(map(operator.lt, ours, rival)) for rival in rivals]
        rows.append([size, *map(fmean, (*rivals, ours)), *wins])
    print_table(
        ["size", "best variant", "CP-SAT", "ours", "wins over the variants", "over CP-SAT"], rows
    )


def flow_shops(solve, options):
    sizes = list(dict.fromkeys(name.split("-")[2] for name in NAMES if name.startswith("tai-fs")))
    rows, every = [], []
    for size in sizes[:4] if options.quick else sizes:
        gaps = []
        for number in (1,) if options.quick else (1, 2, 3):
            instance = evo.read(f"tai-fs-{size}-{number}")
            value = solve(
                instance, "total-completion", instance.operation_count / 100, number
            ).value
            gaps.append(100 * (value / best_known(instance, "total-completion") - 1))
        rows.append(
            [size, instance.operation_count / 100, fmean(gaps), sum(gap <= 0 for gap in gaps)]
        )
        every += gaps
    print_table(["size", "seconds", "% above best known", "at or below it"], rows)
    print(f"mean: {fmean(every):.3f}%\n")


def job_shops(solve, options):
    rows = []
    for name, optimum in _FISHER_THOMPSON.items():
        instance = evo.read(options.data / "jobshop" / f"{name}.txt")
        runs = [solve(instance, "makespan", 10, seed, optimum) for seed in (1, 2, 3)]
        peer = solve_with_cp_sat(instance, "makespan", 10, target=optimum)
        ours = [max(run.value for run in runs), max(run.seconds_to_best for run in runs)]
        rows.append([name, *ours, peer.value, peer.trace[-1][0]])
    for name in () if options.quick else ("job-15x15-1001", "job-20x20-1001", "job-50x15-1001"):
        result, peer = (
            solve(evo.read(name), "makespan", 10),
            solve_with_cp_sat(evo.read(name), "makespan", 10),
        )
        rows.append([name, result.value, result.seconds_to_best, peer.value, peer.trace[-1][0]])
    print_table(["instance", "our value", "after s", "CP-SAT value", "after s"], rows)
