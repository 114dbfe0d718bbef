"""Flow shops for tests, and their costs by a formula that shares no code with the product."""

from dataclasses import replace
from itertools import permutations

from evo.shop.model.instance import Operation
from evo.shop.problem import Problem

UNIX_SECONDS = 1_800_000_000


def cost_by_hand(problem, sequence):
    """The classic cost of a sequence, in a shop with at most releases and changeovers."""
    instance, name = problem.instance, problem.objective.name
    changeovers = [{(a, b): time for a, b, time in m.changeovers} for m in instance.machines]
    free, family, cost = [0] * problem.machines, [None] * problem.machines, 0
    for job in (instance.jobs[number] for number in sequence):
        end = job.release
        for operation in job.operations:
            k, own = operation.machine, job.family_of(operation)
            start = max(end, free[k] + changeovers[k].get((family[k], own), 0))
            end = free[k] = start + operation.length
            family[k] = own
        if name == "total-weighted-tardiness":
            cost += 0 if job.due is None else job.weight * max(0, end - job.due)
        else:
            cost += end * (job.weight if name == "weighted-mean-completion" else 1)
    return max(free) if name == "makespan" else cost


def optimum_by_hand(problem):
    return min(cost_by_hand(problem, each) for each in permutations(range(problem.jobs)))


def with_jobs(problem, change):
    """The problem with `change(number, job)` in place of each job."""
    jobs = tuple(change(*each) for each in enumerate(problem.instance.jobs))
    return Problem(replace(problem.instance, jobs=jobs), problem.objective.name)


def later(_, job):
    due = None if job.due is None else job.due + UNIX_SECONDS
    return replace(job, release=job.release + UNIX_SECONDS, due=due)


def all_but_one_later(number, job):
    return later(number, job) if number else job


def one_long_operation(number, job):
    if number:
        return job
    return replace(job, operations=(Operation(0, 10**9), *job.operations[1:]))


def one_heavy_job(number, job):
    return job if number else replace(job, weight=10**8)


LARGE_NUMBERS = later, all_but_one_later, one_long_operation, one_heavy_job
