"""`auto` beside pymoo's NSGA-II on large shops, and its ends beside runs with one objective.

Every run gets the same processor time. pymoo scores its orders with our compiled builder, starts
from a constructed schedule for each objective, and is credited with all that it ever scored.
Hypervolumes are taken with both fronts scaled to 0..1 together, from the point (1.1, 1.1).
"""

from dataclasses import replace
from statistics import fmean
from time import process_time
from types import SimpleNamespace
from unittest.mock import patch

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover

import evo
from experiments.tables import print_table

POPULATION, REFERENCE = 100, (1.1, 1.1)
FLOW_MACHINES, JOB_SIZES = (5, 10, 20), ("15x10", "20x10", "15x15", "20x15", "30x10")
# A job is due at this multiple of its work (Singer and Pinedo 1998).
DUE_FACTOR = 1.3
OBJECTIVES = {
    "flow": ["makespan", "total-completion"],
    "job": ["makespan", "total-weighted-tardiness"],
}
STARTING_PRESETS = {"flow": "neh", "job": "dispatch"}


def shop_of(kind, number):
    if kind == "flow":
        return evo.read(f"flow-50x{FLOW_MACHINES[number % len(FLOW_MACHINES)]}-{number}")
    shop = evo.read(f"job-{JOB_SIZES[number % len(JOB_SIZES)]}-{number}")
    works = (sum(operation.duration for operation in job.operations) for job in shop.jobs)
    jobs = (replace(j, due=int(DUE_FACTOR * w)) for j, w in zip(shop.jobs, works, strict=True))
    return replace(shop, jobs=tuple(jobs))


def solve(shop, objective, seconds, **options):
    with patch("evo.kernels.clock.time", SimpleNamespace(perf_counter=process_time)):
        return evo.solve(
            shop, objective=objective, time_limit=seconds, seed=1, tracking=False, **options
        )


class Orders(Problem):
    """Orders of the jobs in a flow shop, and of the operations in a job shop."""

    def __init__(self, shop, kind):
        self.singles = [evo.Problem(shop, name) for name in OBJECTIVES[kind]]
        self.is_flow, self.front = kind == "flow", np.empty((0, 2))
        size = len(shop.jobs) if self.is_flow else shop.operation_count
        super().__init__(n_var=size, n_obj=2, vtype=int)

    def order_of(self, result):
        first = self.singles[0]
        starts = np.array([operation.start for operation in result.operations])
        return first.job_order_of(starts) if self.is_flow else first.order_of(starts)

    def _evaluate(self, orders, out):
        if self.is_flow:
            orders = self.singles[0].operations_of(orders)
        builder = "append" if self.is_flow else "gap-filling"
        costs = [each.costs(orders, builder) for each in self.singles]
        out["F"] = np.column_stack(costs).astype(float)
        self.front = moocore.filter_dominated(np.concatenate((self.front, out["F"])))


class Insertion(Mutation):
    """It suits schedules far better than pymoo's own mutation for orders, which reverses."""

    def _do(self, problem, orders, random_state=None, **_):
        places = random_state.integers(problem.n_var, size=(len(orders), 2))
        moved = zip(orders, places, strict=True)
        return np.array([np.insert(np.delete(o, a), b, o[a]) for o, (a, b) in moved])


def with_pymoo(shop, kind, seconds):
    problem = Orders(shop, kind)
    first = np.random.default_rng(1).random((POPULATION, problem.n_var)).argsort()
    for row, name in enumerate(OBJECTIVES[kind]):
        start = solve(shop, name, None, algorithm=STARTING_PRESETS[kind], generations=0)
        first[row] = problem.order_of(start)
    problem.evaluate(first)
    operators = {"crossover": OrderCrossover(), "mutation": Insertion()}
    algorithm = NSGA2(POPULATION, sampling=first, **operators)
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=1)
    deadline = process_time() + seconds
    while process_time() < deadline:
        algorithm.next()
    return problem.front


def hypervolumes(*fronts):
    both = np.concatenate(fronts)
    least, ranges = both.min(axis=0), np.maximum(1, np.ptp(both, axis=0))
    return [moocore.hypervolume((each - least) / ranges, REFERENCE) for each in fronts]


def compare(kind, shops, seconds):
    rows, gaps, objectives = [], [], OBJECTIVES[kind]
    for number in range(1, shops + 1):
        shop = shop_of(kind, number)
        front = np.array([member.values for member in solve(shop, objectives, seconds).front])
        alone = [solve(shop, name, seconds).value for name in objectives]
        gaps.append(front.min(axis=0) / alone - 1)
        volumes = hypervolumes(front, with_pymoo(shop, kind, seconds))
        rows.append((shop.name, len(front), *volumes, *(f"{gap:+.2%}" for gap in gaps[-1])))
    means = [fmean(row[column] for row in rows) for column in (1, 2, 3)]
    rows.append(("Mean", *means, *(f"{gap:+.2%}" for gap in np.mean(gaps, axis=0))))
    columns = ("Shop", "Members", "Hypervolume", "pymoo's", *(f"End: {o}" for o in objectives))
    print_table(columns, rows, f"{kind} shops, {seconds:g} s on one core")
