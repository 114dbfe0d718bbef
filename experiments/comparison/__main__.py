"""`auto` against CP-SAT, two cores each: python -m experiments.comparison [--quick] [SUITE...]"""

import argparse
from pathlib import Path

from experiments.comparison import ablation, charts, commands, open_shops, other_shops, planners
from experiments.comparison.ours import two_islands

SEARCHES = {
    "makespan": open_shops.makespan,
    "total-completion": open_shops.total_completion,
    "shojaei": other_shops.shojaei,
    "flow": other_shops.flow_shops,
    "job": other_shops.job_shops,
    "planners": planners.planners_shops,
}
OTHERS = {"ablation": ablation.ablation, "scale": commands.scale, "start-up": commands.start_up}
CHARTS = {"makespan": charts.draw_times, "total-completion": charts.draw_traces}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="*", help=", ".join(SEARCHES | OTHERS))
parser.add_argument("--quick", action="store_true", help="a few minutes instead of two hours")
parser.add_argument("--data", type=Path, help="the public benchmark files; see docs/benchmarks.md")
parser.add_argument("--share", type=float, help="of Shojaei et al.'s time for their variants")
parser.add_argument("--charts", type=Path, help="a folder for the plots")
options = parser.parse_args()
options.share = options.share or (0.01 if options.quick else 1)
suites = options.suites or [*SEARCHES, *OTHERS]
if unknown := set(suites) - SEARCHES.keys() - OTHERS.keys():
    parser.error(f"unknown suite: {', '.join(unknown)}")
if options.data is None:
    print("Without --data, the suites makespan and job are left out.\n")
    suites = [suite for suite in suites if suite not in ("makespan", "job")]

if "shojaei" in suites:
    options.variants = other_shops.paper_variants(options)
if searches := [suite for suite in suites if suite in SEARCHES]:
    with two_islands() as solve:
        for suite in searches:
            print(f"## {suite}\n", flush=True)
            found = SEARCHES[suite](solve, options)
            if options.charts and suite in CHARTS:
                CHARTS[suite](found, options.charts / f"{suite}.png")
for suite in (suite for suite in suites if suite in OTHERS):
    print(f"## {suite}\n", flush=True)
    OTHERS[suite](options)
