"""`auto` against CP-SAT, on equal cores and time: python -m experiments.comparison [SUITE...]

The default takes about seven minutes, and --full about three hours. Each result is stored as it
comes, so the same command goes on where it stopped.
"""

import argparse
import os
from pathlib import Path

from experiments.comparison import costs, open_makespan, suites
from experiments.comparison.commands import Commands
from experiments.comparison.store import DEFAULT_FOLDER

SUITES = {
    "total-completion": suites.total_completion,
    "plants": suites.plants,
    "planners": suites.planners,
    "shojaei": suites.shojaei,
    "job": suites.job_shops,
    "open-makespan": open_makespan.time_to_reference,
    "flow": suites.flow_shops,
    "scale": costs.scale,
    "start-up": costs.start_up,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="*", help=", ".join(SUITES))
parser.add_argument("--full", action="store_true", help="all the instances of each suite")
parser.add_argument("--cores", type=int, default=2, help="for each side")
parser.add_argument("--data", type=Path, help="the public benchmark files; see docs/benchmarks.md")
parser.add_argument("--charts", type=Path, help="a folder for the plots")
parser.add_argument("--results", type=Path, default=DEFAULT_FOLDER, help="where they are stored")
options = parser.parse_args()
if unknown := set(options.suites) - SUITES.keys():
    parser.error(f"unknown suite: {', '.join(unknown)}")

# Both sides are children of this process, and use all the cores that they are left.
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
commands = Commands(options.results)
for name in options.suites or SUITES:
    print(f"## {name}\n", flush=True)
    SUITES[name](commands, options)
