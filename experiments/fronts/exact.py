"""Exact fronts of small shops, by methods that share no code with the search."""

from itertools import pairwise, permutations

import numpy as np

import evo
from experiments.tables import print_table

FLOW_OBJECTIVES = ["makespan", "total-completion"]
FLEXIBLE_OBJECTIVES = ["makespan", "total-workload", "largest-workload"]
GENERATIONS = 60


def undominated(points):
    front = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(each, point, strict=True)) for each in front):
            front.append(point)
    return front


def flow_front(shop):
    """The makespan and total completion of every order of a plain permutation flow shop."""
    times = np.array([[operation.duration for operation in job.operations] for job in shop.jobs])
    orders = np.array(list(permutations(range(len(times)))))
    free, total = np.zeros((len(orders), times.shape[1]), np.int64), 0
    for jobs in orders.T:
        end = 0
        for machine in range(times.shape[1]):
            free[:, machine] = end = np.maximum(end, free[:, machine]) + times[jobs, machine]
        total = total + end
    return undominated(zip(end.tolist(), total.tolist(), strict=True))


def flexible_front(shop):
    """CP-SAT finds the least sum of the objectives that no point so far covers, until none is."""
    from ortools.sat.python import cp_model

    model, solver, front = cp_model.CpModel(), cp_model.CpSolver(), []
    solver.parameters.num_workers = 1
    objectives = _flexible_model(model, shop)
    model.minimize(sum(objectives))
    while solver.solve(model) == cp_model.OPTIMAL:
        front.append(tuple(solver.value(each) for each in objectives))
        is_better = [model.new_bool_var("") for _ in objectives]
        for objective, value, flag in zip(objectives, front[-1], is_better, strict=True):
            model.add(objective < value).only_enforce_if(flag)
        model.add_bool_or(is_better)
    return sorted(front)


def _flexible_model(model, shop):
    """Returns the makespan, the total workload and the largest workload."""
    operations = [operation for job in shop.jobs for operation in job.operations]
    horizon = sum(max(option.duration for option in each.options) for each in operations)
    makespan, largest = (model.new_int_var(0, horizon, "") for _ in range(2))
    intervals, loads = [[] for _ in shop.machines], [0] * len(shop.machines)
    for job in shop.jobs:
        starts = [model.new_int_var(0, horizon, "") for _ in job.operations]
        for operation, (start, following) in zip(
            job.operations, pairwise([*starts, makespan]), strict=True
        ):
            picks = {option: model.new_bool_var("") for option in operation.options}
            model.add_exactly_one(picks.values())
            model.add(start + sum(o.duration * pick for o, pick in picks.items()) <= following)
            for option, pick in picks.items():
                interval = model.new_optional_fixed_size_interval_var(
                    start, option.duration, pick, ""
                )
                intervals[option.machine].append(interval)
                loads[option.machine] += option.duration * pick
    for on_machine, load in zip(intervals, loads, strict=True):
        model.add_no_overlap(on_machine)
        model.add(load <= largest)
    return [makespan, sum(loads), largest]


def found_front(shop, objectives, seed, generations=GENERATIONS):
    options = {"generations": generations, "seed": seed, "tracking": False}
    return [member.values for member in evo.solve(shop, objective=objectives, **options).front]


def compare(shops, seeds, data):
    cases = [
        (evo.read(f"flow-8x{5 * (1 + number % 4)}-{number}"), FLOW_OBJECTIVES, flow_front)
        for number in range(1, shops + 1)
    ]
    if data is not None:
        files = (data / f"kacem{number}.fjs" for number in (1, 2, 3))
        cases += [(evo.read(file), FLEXIBLE_OBJECTIVES, flexible_front) for file in files]
    rows = []
    for shop, objectives, solve_exactly in cases:
        exact = solve_exactly(shop)
        hits = sum(found_front(shop, objectives, seed) == exact for seed in range(1, seeds + 1))
        rows.append((shop.name, len(exact), f"{hits} of {seeds}"))
    title = f"`auto` for {GENERATIONS} generations"
    print_table(("Shop", "Points of the exact front", "Runs that found just those"), rows, title)
