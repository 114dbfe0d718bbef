"""Dispatching for any shop: the paper's rules, and rules that are drawn to suit the objective."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Floats, Indices
from evo.shop.model.general_bounds import least_lengths
from evo.shop.model.plant import Plant
from evo.shop.model.scales import scales_of
from evo.shop.parts import Search
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.general.dispatching import Policy, dispatch, new_dispatcher
from evo.shop.timing.precedence import UNUSED

# What timing one option costs, in steps of an inner loop.
_STEPS_PER_OPTION = 5
# Each new rule changes this share of the best rule's traits, by steps of about this size.
_CHANGED_TRAITS = 0.5
_TRAIT_STEP = 0.3
# So that no two schedules are quite the same.
_LEAST_NOISE = 0.1


class Traits(NamedTuple):
    """The numbers that make a dispatching rule. Each lies between 0 and 1."""

    # How many ticks a machine waits for each tick by which an operation is more urgent.
    patience: float = 0.4
    # How much an operation's own span counts, how much its changeover, and how much a slow option.
    haste: float = 0.3
    batching: float = 0.5
    thrift: float = 0.5
    # How much waiting a job is expected to meet, for each tick of its work that is left.
    waiting: float = 0.4
    # How much short and heavy jobs are preferred to those that are due soon.
    brevity: float = 0.5
    # How far ahead of its deadline a job is aimed.
    caution: float = 0.5
    # How far the jobs' urgencies and plans are left to chance.
    noise: float = 0.0


def dispatched(policy: Policy, search: Search) -> Schedule:
    """The schedule for a policy. If the search stops first, the rest is simply appended."""
    problem, plant = search.problem, search.problem.plant
    dispatcher = problem.derived_from_plant(new_dispatcher)
    schedule, placed = np.empty(problem.solution_size, np.int64), 0
    waiting = len(plant.options) * (problem.jobs / problem.operations if plant.routed else 1)
    steps = problem.machines + _STEPS_PER_OPTION * waiting / problem.machines
    for batch in search.batches(problem.operations + 1, steps):
        placed, cost = dispatch(plant, dispatcher, policy, schedule, placed, batch.stop)
        if cost < NEVER:
            return schedule
    begun = dispatcher.work.operations[:placed]
    rest = np.setdiff1d(np.arange(problem.operations), begun)
    return problem.build(np.concatenate((begun, rest)), choices=policy.choices)


def papers_policy(rule: str, active: bool, search: Search) -> Policy:
    """One of the rules of Bräsel et al. (2006). A slower option counts as starting later."""
    problem, plant = search.problem, search.problem.plant
    work = least_lengths(plant)
    slowness = plant.options["length"] - work[plant.options["operation"]]
    if plant.permutation:
        work = plant.plans["least_work"][plant.operations["plan"]]
    ranks = {"lpt": -work, "random": search.rng.permutation(len(work))}.get(rule, work)
    plans = search.rng.random(len(plant.plans)) if rule == "random" else plant.plans["least_work"]
    return Policy(
        choices=problem.choices_for(plans),
        handicaps=slowness * (0.0 if active else 1.0),
        ranks=ranks,
        span_rate=float(active),
        first_come=rule == "fcfs",
        active=active and rule != "ect",
    )


def policy_with(traits: Traits, search: Search) -> Policy:
    """A policy under which the more urgent operation may start a little later and still win."""
    problem, plant = search.problem, search.problem.plant
    length = problem.derived_from_plant(scales_of).length
    choices = _plans(traits, search)
    latest = _latest_starts(traits, problem, choices)
    shake = traits.noise**2 * length * search.rng.normal(size=problem.jobs)
    latest += 4 * shake[plant.operations["job"]]
    latest += traits.noise**2 * length * search.rng.normal(size=problem.operations)
    operations = plant.options["operation"]
    slowness = plant.options["length"] - least_lengths(plant)[operations]
    handicaps = _between(1e-3, 3, traits.patience) * (latest - latest.min())[operations]
    handicaps += (plant.rates.length * _between(0.3, 10, traits.thrift)) * slowness
    return Policy(
        choices=choices,
        handicaps=handicaps,
        ranks=np.argsort(np.argsort(latest)),
        span_rate=traits.haste**2,
        changeover_rate=plant.rates.changeover * _between(0.3, 30, traits.batching),
        distance_rate=plant.rates.distance,
    )


def _between(low: float, high: float, share: float) -> float:
    """From `low` to `high` on a logarithmic scale."""
    return float(low * (high / low) ** share)


def _plans(traits: Traits, search: Search) -> Indices:
    work = search.problem.plant.plans["least_work"]
    return search.problem.choices_for(work * search.rng.lognormal(0, traits.noise / 2, len(work)))


def _latest_starts(traits: Traits, problem: Problem, choices: Indices) -> Floats:
    """When each operation should start: its job's target, less the time for the work left."""
    plant = problem.plant
    job = plant.operations["job"]
    lengths = np.where(choices == UNUSED, 0, least_lengths(plant)).astype(np.float64)
    work = np.bincount(job, lengths, problem.jobs).astype(np.float64)
    stretch = _between(0.5, 8, traits.waiting)
    targets = _targets(traits, plant, work, stretch)
    for later, earlier in problem.derived_from_plant(_links_from_last_to_first):
        targets[earlier] = min(targets[earlier], targets[later] - stretch * work[later])
    left = work.cumsum()[job] - lengths.cumsum() + lengths if plant.routed else work[job]
    latest: Floats = targets[job] - stretch * left
    if plant.weights.distance:
        planned = plant.options["planned_start"][plant.operations["first_option"]]
        share = plant.rates.distance / (1 + plant.rates.distance)
        latest = np.where(planned < 0, latest, share * planned + (1 - share) * latest)
    return latest


def _targets(traits: Traits, plant: Plant, work: Floats, stretch: float) -> Floats:
    """When each job should be complete, as a mean of what the terms of the objective ask for."""
    jobs, weights = plant.jobs, plant.weights
    begin, machines = float(jobs["release"].min()), len(plant.machines)
    makespan = begin + stretch * max(work.max(), work.sum() / machines)
    dues = np.where(jobs["due"] < NEVER, jobs["due"], makespan)
    # By Smith's rule: each job ends when the machines have done all that have less work per weight.
    tardy = jobs["tardy_weight"] / max(1.0, work.mean())
    by_job = jobs["completion_weight"] + jobs["tardiness_weight"] + tardy
    order = np.argsort(work / np.maximum(by_job, 1e-9 * (by_job.max() or 1)))
    queued = np.empty_like(work)
    queued[order] = begin + stretch * (work[order].cumsum() / machines + work[order])
    for_dues = float((by_job - jobs["completion_weight"]).sum())
    shares = (
        (float(weights.makespan), makespan),
        (weights.lateness + (1 - traits.brevity) * for_dues, dues),
        (float(jobs["completion_weight"].sum()) + traits.brevity * for_dues, queued),
    )
    total = sum(share for share, _ in shares)
    targets = sum(share * times for share, times in shares) / total if total else queued
    deadlines = jobs["deadline"] - traits.caution * (makespan - begin)
    return np.asarray(np.minimum(targets, deadlines), np.float64)


def _links_from_last_to_first(plant: Plant) -> list[tuple[int, int]]:
    """Each job with each job that it waits for, in an order that lets targets flow backward."""
    earlier = {
        number: plant.links[job["first_earlier"] : job["stop_earlier"]].tolist()
        for number, job in enumerate(plant.jobs)
        if job["first_earlier"] < job["stop_earlier"]
    }
    order = reversed(list(TopologicalSorter(earlier).static_order()))
    return [(later, each) for later in order for each in earlier.get(later, ())]


def tuned_schedules(search: Search) -> Iterator[Schedule]:
    """Schedules without end, while the traits climb toward those that suit this shop best."""
    best, lowest = Traits(), NEVER
    traits = best
    while True:
        schedule = dispatched(policy_with(traits, search), search)
        search.evaluations += 1
        if (cost := search.offer(schedule)) <= lowest:
            best, lowest = traits, cost
        yield schedule
        is_changed = search.rng.random(len(best)) < _CHANGED_TRAITS
        steps = is_changed * search.rng.normal(0, _TRAIT_STEP, len(best))
        traits = Traits(*np.clip(np.add(best, steps), 0, 1).tolist())
        traits = traits._replace(noise=max(traits.noise, _LEAST_NOISE))
