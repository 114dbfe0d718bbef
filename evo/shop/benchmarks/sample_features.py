"""Adds the features beyond format 1 to a small shop, at random and with awkward values."""

import random
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime, time

from evo.errors import unknown
from evo.shop.model.alone import earliest_completion
from evo.shop.model.instance import Changeover, Instance, Job, Operation, Option, Past, Planned
from evo.shop.model.real_time import Shift

_FAMILIES = ("red", "green", "blue")
# The longest operation of a sample takes 24 ticks, and a tick is a quarter of an hour in shifts.
_SHIFT_HOURS = ((8, 16), (22, 6), (6, 12), (14, 22), (0, 0))


def with_features(instance: Instance, features: Collection[str], seed: int) -> Instance:
    """Options and plans are left out of flow shops, in which they do not hold."""
    for name in features:
        if name not in _ADDERS:
            raise unknown("feature", name, _ADDERS)
    draw = random.Random(f"features {seed}")
    for name, add in _ADDERS.items():
        if name in features and (name not in ("options", "plans") or "flow" not in instance.shop):
            instance = add(instance, draw)
    return instance


def _each_job(instance: Instance, change: Callable[[Job], Job]) -> Instance:
    return replace(instance, jobs=tuple(map(change, instance.jobs)))


def _each_operation(instance: Instance, change: Callable[[Operation], Operation]) -> Instance:
    def changed(job: Job) -> Job:
        first, *others = (tuple(map(change, plan)) for plan in job.plans)
        return replace(job, operations=first, alternative_plans=tuple(others))

    return _each_job(instance, changed)


def _plans(instance: Instance, draw: random.Random) -> Instance:
    def plan() -> tuple[Operation, ...]:
        count = len(instance.machines)
        machines = draw.sample(range(count), draw.randint(1, count))
        return tuple(Operation(machine, draw.randint(1, 24)) for machine in machines)

    def changed(job: Job) -> Job:
        count = draw.choice((0, 1, 1, 2)) if job.operations else 0
        return replace(job, alternative_plans=tuple(plan() for _ in range(count)))

    return _each_job(instance, changed)


def _options(instance: Instance, draw: random.Random) -> Instance:
    def changed(operation: Operation) -> Operation:
        others = [k for k in range(len(instance.machines)) if k != operation.machine]
        machines = draw.sample(others, min(len(others), draw.randint(0, 2)))
        options = (Option(k, draw.randint(1, 20), draw.randint(0, 2)) for k in machines)
        return replace(operation, alternatives=tuple(options))

    return _each_operation(instance, changed)


def _changeovers(instance: Instance, draw: random.Random) -> Instance:
    instance = _each_job(instance, lambda job: replace(job, family=draw.choice((None, *_FAMILIES))))
    own = (None,) * 9 + _FAMILIES
    instance = _each_operation(instance, lambda each: replace(each, family=draw.choice(own)))

    def table() -> tuple[Changeover, ...]:
        pairs = [(a, b) for a in (None, *instance.families) for b in instance.families]
        listed = [pair for pair in pairs if draw.random() < 0.7]
        return tuple(Changeover(*pair, draw.choice((0, 1, 3, 7, 30))) for pair in listed)

    machines = (replace(each, changeovers=table()) for each in instance.machines[:-1])
    last = replace(instance.machines[-1], changeovers=table() if draw.random() < 0.7 else ())
    return replace(instance, machines=(*machines, last))


def _after(instance: Instance, draw: random.Random) -> Instance:
    names = draw.sample([job.name for job in instance.jobs], len(instance.jobs))

    def changed(job: Job) -> Job:
        earlier = names[: names.index(job.name)]
        return replace(job, after=tuple(name for name in earlier if draw.random() < 0.35))

    return _each_job(instance, changed)


def _pausable(instance: Instance, draw: random.Random) -> Instance:
    return _each_operation(instance, lambda each: replace(each, pausable=draw.random() < 0.5))


def _shifts(instance: Instance, draw: random.Random) -> Instance:
    def shifts() -> tuple[Shift, ...]:
        hours = draw.sample(_SHIFT_HOURS, draw.randint(1, 2))
        days = draw.sample(range(7), draw.randint(1, 7))
        return tuple(
            Shift(day, time(opens), time(closes)) for day in days for opens, closes in hours
        )

    machines = (
        replace(m, available=None, unavailable=0, shifts=shifts()) for m in instance.machines
    )
    start = datetime(2027, 1, draw.randint(1, 7), draw.randint(0, 23), 30)
    return replace(instance, machines=tuple(machines), start=start, unit="hours", time_scale=4)


def _starting_state(instance: Instance, draw: random.Random) -> Instance:
    count, families = len(instance.machines), (None, *instance.families)
    machines = tuple(
        replace(each, ready=draw.randint(0, 30), family=draw.choice(families))
        for each in instance.machines
    )
    makespan, flow_time, changeover = (draw.randint(0, 40) for _ in range(3))
    past = Past(makespan, flow_time, changeover, tuple(m.ready for m in machines))

    def changed(job: Job) -> Job:
        location = draw.choice((None, *range(count)))
        return replace(job, location=location, located_since=draw.randint(0, 20))

    return _each_job(replace(instance, machines=machines, past=past), changed)


def _planned(instance: Instance, draw: random.Random) -> Instance:
    def changed(operation: Operation) -> Operation:
        planned = Planned(draw.choice(operation.options).machine, draw.randint(0, 80))
        return replace(operation, planned=planned if draw.random() < 0.8 else None)

    return replace(_each_operation(instance, changed), under_way=True)


def _deadline(instance: Instance, draw: random.Random) -> Instance:
    def changed(job: Job) -> Job:
        deadline = earliest_completion(instance, job) + draw.randint(0, 30 * len(instance.jobs))
        return replace(job, deadline=deadline if draw.random() < 0.5 else None)

    return _each_job(instance, changed)


# In this order, as each may build on those before it.
_ADDERS = {
    "plans": _plans,
    "options": _options,
    "changeovers": _changeovers,
    "after": _after,
    "pausable": _pausable,
    "shifts": _shifts,
    "starting-state": _starting_state,
    "planned": _planned,
    "deadline": _deadline,
}
SAMPLE_FEATURES = tuple(_ADDERS)
