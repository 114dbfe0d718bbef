"""A regular flow shop as small tables, for the searches that try many sequences side by side.

A flow shop is regular if every job visits every machine, and only releases and changeovers make it
wait. Then job j, following job i, ends on machine k at

    end[j, k] = max(end[j, k - 1], end[i, k] + changeover[i, j, k]) + time[j, k].

Narrow numbers are faster. Time is therefore counted from the first release, and each search takes
the narrowest type that holds its numbers without loss.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Indices, Times
from evo.shop.model.plant import NO_FAMILY, Plant
from evo.shop.model.records import NONE
from evo.shop.problem import Problem

# Stands before the first job of a sequence and after the last.
NO_JOB = -1

# The features beyond format 1 that leave the formula true.
REGULAR_FEATURES = frozenset(
    (
        *("changeovers", "deadline", "weighted-sum", "maximum-lateness", "weighted-tardy-jobs"),
        *("total-changeover", "total-workload", "largest-workload"),
    )
)
# The searches hold a changeover for each job, family and machine, and for no more than this many.
_MOST_CHANGEOVERS = 6_000_000


class FlowTable(NamedTuple):
    """Machines are numbered along the route."""

    # [job, machine]
    times: Array
    release: Array
    # For each job, and last for NO_JOB. Jobs of a family have the same changeovers on all machines.
    family: Indices
    # [family before, family after, machine]
    changeovers: Array
    has_changeovers: bool
    # The problem's time at which the table's is 0, and the table's time by which any sequence ends.
    origin: int
    horizon: int


def is_regular_flow(problem: Problem) -> bool:
    shop, jobs, machines = problem.shop, problem.jobs, problem.machines
    if problem.operations != jobs * machines or not problem.features <= REGULAR_FEATURES:
        return False
    route = shop.machine[:machines]
    if shop.has_breaks or shop.has_transport or len(set(route)) < machines:
        return False
    if "changeovers" in problem.features:
        # The placement rule keeps operations without length apart in a way of its own.
        families = len(_families(problem.plant)[0])
        if not shop.length.all() or families * problem.operations > _MOST_CHANGEOVERS:
            return False
    return bool((shop.machine == np.tile(route, jobs)).all())


def flow_table(problem: Problem) -> FlowTable:
    """Only for a regular flow shop."""
    shop, origin = problem.shop, int(problem.shop.release.min())
    times, release = shop.length.reshape(problem.jobs, -1), shop.release - origin
    family, changeovers = changeovers_by_family(problem)
    # A machine's first changeover may begin at the problem's time 0.
    changeovers[family[NO_JOB]] = np.maximum(0, changeovers[family[NO_JOB]] - origin)
    # A longest path takes one operation to reach each job, and one more to reach each machine.
    longest_steps = (times + changeovers.max(axis=0)[family[:-1]]).max(axis=1)
    horizon = int(release.max() + longest_steps.sum() + times.max(axis=0).sum())
    has_changeovers = "changeovers" in problem.features
    return FlowTable(times, release, family, changeovers, has_changeovers, origin, horizon)


def changeovers_by_family(problem: Problem) -> tuple[Indices, Times]:
    """The table's `family`, and its `changeovers` in full."""
    if "changeovers" not in problem.features:
        return np.zeros(problem.jobs + 1, np.int32), np.zeros((1, 1, problem.machines), np.int64)
    plant = problem.plant
    families, family = _families(plant)
    changeovers = np.zeros((len(families) + 1, len(families) + 1, problem.machines), np.int64)
    for stop, machine in enumerate(problem.shop.machine[: problem.machines]):
        number, own = plant.machines[machine]["changeover_table"], families[:, stop]
        if number != NONE:
            changeovers[:, :-1, stop] = plant.changeovers[number][
                np.ix_(np.append(own, NO_FAMILY), own)
            ]
    return np.append(family, len(families)).astype(np.int32), changeovers


def _families(plant: Plant) -> tuple[Times, Array]:
    """The different rows of the operations' families, and which of them each job has."""
    rows = plant.options["family"].reshape(len(plant.jobs), -1)
    return np.unique(rows, axis=0, return_inverse=True)
