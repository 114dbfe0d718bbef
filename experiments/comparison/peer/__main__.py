"""The peer as a command, which prints its answer as JSON. It uses every core that it may."""

import argparse
import json
import os

import evo
from experiments.comparison.peer import solve_with_cp_sat

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("instance")
parser.add_argument("--objective", default="makespan")
parser.add_argument("--time-limit", type=float, default=10)
parser.add_argument("--target", type=float)
parser.add_argument("--seed", type=int, default=0)
options = parser.parse_args()
answer = solve_with_cp_sat(
    evo.read(options.instance),
    options.objective,
    options.time_limit,
    seed=options.seed,
    workers=len(os.sched_getaffinity(0)),
    target=options.target,
)
print(json.dumps(answer._asdict()))
