"""Pareto fronts beside exact ones and beside pymoo's NSGA-II. The peers are in the extra `peers`.

python -m experiments.fronts exact --data FOLDER   # a minute; FOLDER holds kacem1.fjs to kacem3.fjs
python -m experiments.fronts functions             # a minute
python -m experiments.fronts flow job              # two minutes; with --shops 10 --seconds 10, 15

All times are processor times on one core, so other work on the machine matters little.
"""

import argparse
from pathlib import Path

from experiments.fronts import exact, functions, shops

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("suites", nargs="+", choices=["exact", "functions", "flow", "job"])
parser.add_argument("--data", type=Path, help="The folder of Kacem's shops.")
parser.add_argument("--shops", type=int, default=3, help="Generated shops of each kind.")
parser.add_argument("--seconds", type=float, default=4.0, help="For each run on a large shop.")
parser.add_argument("--seeds", type=int, default=3, help="Runs on each function and small shop.")
arguments = parser.parse_args()
if "exact" in arguments.suites:
    exact.compare(arguments.shops, arguments.seeds, arguments.data)
if "functions" in arguments.suites:
    functions.compare(arguments.seeds)
for kind in ("flow", "job"):
    if kind in arguments.suites:
        shops.compare(kind, arguments.shops, arguments.seconds)
