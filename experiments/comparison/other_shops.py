"""Shops with breaks and transport, flow shops and job shops."""

import math
from itertools import product
from statistics import fmean

import evo
from evo.benchmarks.reference import best_known
from evo.benchmarks.taillard import NAMES
from experiments.campaigns.running import table_of
from experiments.comparison.peer import solve_with_cp_sat
from experiments.tables import print_table

_WEIGHTED = "weighted-mean-completion"
# Shojaei et al. give their GA and their DE this many seconds for each operation.
_THETA = {"shojaei-ga": 0.3, "shojaei-de": 0.4}
_SIZES = ("30x5", "30x10", "40x5", "40x10")
_FISHER_THOMPSON = {"ft06": 55, "ft10": 930, "ft20": 1165}


def _shojaei_names(options):
    return [f"shojaei-{size}-{n}" for size in _SIZES for n in range(1, 2 if options.quick else 6)]


def paper_variants(options):
    """The best value of the paper's four variants on each instance. Each run has one core."""
    algorithms = {
        f"{preset} {start}": {
            "preset": preset,
            "constructor": start,
            "stop.seconds_per_operation": theta * options.share,
        }
        for (preset, theta), start in product(_THETA.items(), ("none", "semi-guided"))
    }
    table = table_of(
        {"instances": _shojaei_names(options), "objective": _WEIGHTED, "algorithms": algorithms}
    )
    return table.groupby("instance").value.min()


def shojaei(solve, options):
    """We get a tenth of the time that their GA got; against CP-SAT, a tenth of the paper's."""
    found = {size: [] for size in _SIZES}
    for name in _shojaei_names(options):
        instance = evo.read(name)
        tenth = _THETA["shojaei-ga"] * instance.operation_count / 10
        equal = tenth / 10 if options.quick else tenth
        found[name.split("-")[1]].append(
            (
                options.variants[name],
                solve(instance, _WEIGHTED, tenth * options.share).value,
                solve_with_cp_sat(instance, _WEIGHTED, equal).value or math.inf,
                solve(instance, _WEIGHTED, equal).value,
            )
        )
    rows = []
    for size, values in found.items():
        variants, brief, peer, ours = zip(*values, strict=True)
        wins = [sum(each[side + 1] < each[side] for each in values) for side in (0, 2)]
        solved = [value for value in peer if value < math.inf]
        rows.append(
            [
                size,
                fmean(variants),
                fmean(brief),
                wins[0],
                fmean(solved or [math.inf]),
                len(solved),
                fmean(ours),
                wins[1],
            ]
        )
    print_table(
        ["size", "best variant", "ours in a tenth", "wins", "CP-SAT", "it solved", "ours", "wins"],
        rows,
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
