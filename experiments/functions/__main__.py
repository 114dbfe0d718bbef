"""`evo.minimize` beside pycma, SciPy, pymoo and pygmo. The peers are in the extra `peers`.

python -m experiments.functions bbob      # about a quarter of an hour; counts evaluations, not time
python -m experiments.functions speed     # half a minute, with nothing else running
python -m experiments.functions workers   # a minute, likewise
python -m experiments.functions slow      # ten minutes, likewise
"""

import argparse

from experiments.functions import bbob, slow, speed

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="+", choices=["bbob", "speed", "workers", "slow"])
parser.add_argument("--instances", type=int, nargs="+", default=[1, 2, 3, 4, 5])
parser.add_argument("--variables", type=int, default=10)
parser.add_argument("--calls", type=int, default=5_000, help="for each variable")
# pycma's model would take hours with the usual budget.
usual = [name for name in bbob.SOLVERS if name != "pycma-lq"]
parser.add_argument("--solvers", nargs="+", choices=bbob.SOLVERS, default=usual)
arguments = parser.parse_args()
if "bbob" in arguments.suites:
    bbob.compare(arguments.solvers, arguments.instances, arguments.variables, arguments.calls)
if "speed" in arguments.suites:
    speed.against_scipy()
if "workers" in arguments.suites:
    speed.with_workers()
if "slow" in arguments.suites:
    slow.keeping_busy()
    slow.drivers_cost()
    slow.memory()
