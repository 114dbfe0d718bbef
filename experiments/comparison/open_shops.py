"""Open shops: the makespan on the public files, and total completion time on random ones."""

import csv
import math
import re
from collections import defaultdict
from itertools import product
from statistics import fmean, geometric_mean, median

import evo
from experiments.comparison.peer import solve_with_cp_sat
from experiments.tables import print_table

CP_SAT_CAP = 20


def _time_to(trace, target):
    return next((seconds for seconds, value in trace if value <= target), math.inf)


def makespan(solve, options):
    """The first seed may take 120 s and the other two 10 s. Both sides stop at the reference."""
    with (options.data / "reference/open-shop-makespan.csv").open() as file:
        references = list(csv.DictReader(file))[:: 12 if options.quick else 1]
    limits = [3] if options.quick else [120, 10, 10]
    families, times = defaultdict(list), []
    for row in references:
        instance, target = evo.read(options.data / "openshop" / row["file"]), int(row["makespan"])
        runs = [
            solve(instance, "makespan", limit, seed, target) for seed, limit in enumerate(limits, 1)
        ]
        ours = [_time_to(run.trace, target) for run in runs]
        peer = solve_with_cp_sat(instance, "makespan", min(CP_SAT_CAP, limits[0]), target=target)
        times.append((row["file"], ours, _time_to(peer.trace, target)))
        families[re.match(r"[a-z]+\d+(x\d+)?", row["file"])[0]].append(times[-1])
        if max(ours) > 3:
            print(
                row["file"],
                target,
                [run.value for run in runs],
                ours,
                "CP-SAT",
                peer.value,
                times[-1][2],
            )
    rows = [
        [
            name,
            len(group),
            median(median(t[1]) for t in group),
            median(t[2] for t in group),
            sum(t[2] < median(t[1]) for t in group),
        ]
        for name, group in families.items()
    ]
    print_table(["files", "count", "our median s", "CP-SAT median s", "CP-SAT sooner"], rows)
    print("within 10 s, by seed:", [sum(t[1][s] <= 10 for t in times) for s in range(len(limits))])
    print(f"within {limits[0]} s:", sum(t[1][0] < math.inf for t in times), "of", len(times))
    print("CP-SAT within 10 s:", sum(t[2] <= 10 for t in times))
    # A run that missed counts as its cap on CP-SAT's side, and as 120 s on ours.
    ratios = [min(t[2], CP_SAT_CAP) / min(120, median(t[1])) for t in times if t[2] > 0.1]
    print(
        f"times sooner on the {len(ratios)} that take CP-SAT over 0.1 s: "
        f"{geometric_mean(ratios):.1f}\n"
    )
    return {"ours": [median(t[1]) for t in times], "CP-SAT": [t[2] for t in times]}


def total_completion(solve, options):
    sides, numbers, seconds = (
        ((10, 20), (1,), 1) if options.quick else ((10, 20, 30, 50), (1001, 1002), 10)
    )
    rows, gains, traces = [], [], {}
    for jobs, machines in product(sides, sides):
        brief, ours, theirs, bounds = [], [], [], []
        for number in numbers:
            instance = evo.read(f"brasel-{jobs}x{machines}-{number}")
            result = solve(instance, "total-completion", seconds, number)
            peer = solve_with_cp_sat(instance, "total-completion", seconds, seed=number)
            brief.append(solve(instance, "total-completion", seconds / 10, number).value)
            ours.append(result.value)
            theirs.append(peer.value or math.inf)
            bounds.append(result.lower_bound)
            traces[instance.name] = {
                "ours": result.trace,
                "CP-SAT": peer.trace,
                "bound": result.lower_bound,
            }
        gain = 100 * (1 - fmean(ours) / fmean(theirs))
        gains += [gain] * (jobs >= machines)
        rows.append([f"{jobs}x{machines}", *map(fmean, (bounds, brief, ours, theirs)), gain])
    columns = [
        "size",
        "bound",
        f"ours {seconds / 10:g} s",
        f"ours {seconds} s",
        f"CP-SAT {seconds} s",
    ]
    print_table([*columns, "gain %"], rows)
    print(f"mean gain where n >= m: {fmean(gains):.1f}%, median {median(gains):.1f}%\n")
    return traces
