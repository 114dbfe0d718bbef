"""The peer: OR-Tools CP-SAT on the usual interval model, with every constraint of the shop."""

import time
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from evo.shop.model.bounds import trivial_bound
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem


class Answer(NamedTuple):
    """`value` is None if CP-SAT found no schedule in time."""

    value: float | None
    proven: bool
    trace: list[tuple[float, float]]


def solve_with_cp_sat(
    instance, objective, seconds, *, seed=0, workers=2, target=None, horizon=None
) -> Answer:
    """The time covers the solver alone, not the making of its model. The schedule is verified."""
    problem = Problem(instance, objective)
    model, starts = _model(problem, horizon or _tight_horizon(problem))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    recorder = _Recorder(problem.objective, target)
    status = solver.solve(model, recorder)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, False, [])
    operations = name_operations(instance, [solver.value(start) for start in starts])
    verdict = verify(instance, operations, objective)
    assert verdict.feasible, verdict.violations
    return Answer(verdict.value, status == cp_model.OPTIMAL, recorder.trace)


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self, objective, target):
        super().__init__()
        self._objective, self._target, self._started = objective, target, time.perf_counter()
        self.trace = []

    def on_solution_callback(self):
        value = self._objective.value(round(self.objective_value))
        self.trace.append((time.perf_counter() - self._started, value))
        if self._target is not None and value <= self._target:
            self.stop_search()


def _tight_horizon(problem):
    """A dispatched schedule's length, and half as much again where a longer one may be better."""
    builder = "append" if problem.shop.permutation else "non-delay"
    schedule = problem.build(np.arange(problem.operations), builder)
    length = int((schedule + problem.shop.length).max())
    return length if problem.shop.is_makespan else length * 3 // 2


def _model(problem, horizon):
    model, instance = cp_model.CpModel(), problem.instance
    starts, completions = [], []
    on_machine = [[] for _ in instance.machines]
    for number, job in enumerate(instance.jobs):
        blocks = []
        for operation in job.operations:
            machine = instance.machines[operation.machine]
            allowed = _allowed_starts(machine, operation.length, job.release, horizon)
            starts.append(model.new_int_var_from_domain(allowed, ""))
            blocks.append(model.new_fixed_size_interval_var(starts[-1], operation.length, ""))
            on_machine[operation.machine].append((number, blocks[-1]))
        _add_job(model, job, blocks, instance.shop != "open")
        ends = [block.end_expr() for block in blocks]
        completions.append(ends if instance.shop == "open" else ends[-1:])
    for visits in on_machine:
        model.add_no_overlap(block for _, block in visits)
    if instance.shop == "permutation-flow":
        _add_one_job_order(model, on_machine, len(instance.jobs))
    _add_objective(model, problem, completions, horizon)
    return model, starts


def _allowed_starts(machine, length, release, horizon):
    closed = list(machine.breaks)
    if machine.period:
        rests = range(machine.available, horizon + 1, machine.period)
        closed += [(rest, rest + machine.unavailable) for rest in rests]
    clashes = [[start - length + 1, end - 1] for start, end in closed if end - start + length > 1]
    free = cp_model.Domain.from_intervals(clashes).complement()
    return free.intersection_with(cp_model.Domain(release, horizon - length))


def _add_job(model, job, blocks, routed):
    def follows(earlier, later):
        origin, destination = (job.operations[each].machine for each in (earlier, later))
        gap = job.transport[origin][destination] if job.transport else 0
        return model.add(blocks[later].start_expr() >= blocks[earlier].end_expr() + gap)

    if routed:
        for pair in pairwise(range(len(blocks))):
            follows(*pair)
        return
    model.add_no_overlap(blocks)
    if job.transport and len(blocks) > 1:
        # Transport holds between consecutive operations only, so the job's route is a circuit.
        depot, arcs = len(blocks), []
        for earlier, later in permutations(range(depot + 1), 2):
            arcs.append((earlier, later, model.new_bool_var("")))
            if depot not in (earlier, later):
                follows(earlier, later).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)


def _add_one_job_order(model, on_machine, jobs):
    places = [model.new_int_var(0, jobs - 1, "") for _ in range(jobs)]
    leads = {pair: model.new_bool_var("") for pair in combinations(range(jobs), 2)}
    for (first, second), literal in leads.items():
        model.add(places[first] < places[second]).only_enforce_if(literal)
        model.add(places[first] > places[second]).only_enforce_if(~literal)
    for visits in on_machine:
        for (first, one), (second, other) in combinations(visits, 2):
            model.add(one.end_expr() <= other.start_expr()).only_enforce_if(leads[first, second])
            model.add(other.end_expr() <= one.start_expr()).only_enforce_if(~leads[first, second])


def _add_objective(model, problem, completions, horizon):
    if problem.shop.is_makespan:
        makespan = model.new_int_var(trivial_bound(problem.shop), horizon, "")
        model.add_max_equality(makespan, [end for ends in completions for end in ends])
        model.minimize(makespan)
        return
    costs, objective = [], problem.objective
    for job, ends, weight, due in zip(
        problem.instance.jobs, completions, objective.weights, objective.dues, strict=True
    ):
        least = max(0, job.release + sum(each.length for each in job.operations) - due)
        lateness = model.new_int_var(least, max(least, horizon), "")
        model.add_max_equality(lateness, [least, *(end - due for end in ends)])
        costs.append(weight * lateness)
    model.minimize(sum(costs))
