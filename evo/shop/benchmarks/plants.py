"""Generated job shops with the features of real plants."""

from dataclasses import replace
from datetime import datetime, time

from evo import limits
from evo.shop.benchmarks.draws import Draws
from evo.shop.model.alone import earliest_completion
from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option
from evo.shop.model.real_time import Shift

_MOST_OPTIONS = 3
_FAMILIES = 8
# A plant's jobs have this many operations, and its machines stand in groups of this size.
_PLANT_STEPS = 10
_GROUP_SIZE = 3
_DAY = 24 * 60
_SHIFT_MINUTES = 8 * 60
# Two shifts on five days keep a machine open for about half of the time.
_OPEN_SHARE = 80 / 168


def flexible(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    """Each operation has up to three machines, whose times differ by up to a half."""

    def operation(first: int) -> Operation:
        others = [k for k in draws.permutation(machines) if k != first]
        return _operation(draws, [first, *others[: draws.between(0, _MOST_OPTIONS - 1)]], max_time)

    routes = [tuple(map(operation, draws.permutation(machines))) for _ in range(jobs)]
    return _job_shop([Job(f"J{n}", route) for n, route in enumerate(routes, 1)], machines)


def with_changeovers(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    """A flexible shop in which a machine needs up to half the longest time between two families."""
    return _add_changeovers(flexible(draws, jobs, machines, max_time), draws, max_time // 2)


def assembly(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    """A flexible shop in which most jobs are parts of a later job."""
    return _add_assemblies(flexible(draws, jobs, machines, max_time), draws, percent=75)


def plant(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    """Every feature at once, in minutes from a Monday morning, with ten operations to a job."""
    limits.require_at_most(machines**2, limits.TRANSPORT_TIMES, "transport times", "use fewer")
    steps = min(_PLANT_STEPS, machines)
    travel = tuple(
        tuple(abs(a // _GROUP_SIZE - b // _GROUP_SIZE) for b in range(machines))
        for a in range(machines)
    )
    # About how long the machines take for all the work.
    span = int(jobs * steps * max_time / 2 / machines / _OPEN_SHARE)

    def operation() -> Operation:
        first = draws.between(0, machines - 1)
        group = range(first - first % _GROUP_SIZE, machines)[:_GROUP_SIZE]
        eligible = [first, *(k for k in group if k != first and not draws.one_in(3))]
        made = _operation(draws, eligible, max_time)
        is_long = max(option.length for option in made.options) > _SHIFT_MINUTES
        return replace(made, pausable=draws.one_in(3) or is_long)

    def job(number: int) -> Job:
        count = 2 if steps > 1 and draws.one_in(10) else 1
        plans = [[operation() for _ in range(steps - shorter)] for shorter in range(count)]
        release = draws.between(0, span // 2) if draws.one_in(2) else 0
        weight = draws.between(1, 5)
        return Job.from_plans(f"J{number}", plans, weight=weight, release=release, transport=travel)

    def machine(number: int) -> Machine:
        hours = [(6, 14), (14, 22), (22, 6)][: 3 if draws.one_in(4) else 2]
        shifts = (
            Shift(day, time(opens), time(closes)) for day in range(5) for opens, closes in hours
        )
        service = draws.between(0, span)
        return Machine(f"M{number}", breaks=((service, service + _DAY // 6),), shifts=tuple(shifts))

    shop = Instance(
        "plant",
        "job",
        tuple(map(job, range(1, jobs + 1))),
        tuple(map(machine, range(1, machines + 1))),
        start=datetime(2027, 1, 4, 6),
        unit="minutes",
    )
    shop = _add_changeovers(shop, draws, max_time // 3)
    return _add_dates(_add_assemblies(shop, draws, percent=10), draws, span)


def _operation(draws: Draws, machines: list[int], max_time: int) -> Operation:
    shortest = draws.between(1, max(1, 2 * max_time // 3))
    return Operation.from_options(
        Option(machine, draws.between(shortest, 3 * shortest // 2)) for machine in machines
    )


def _job_shop(jobs: list[Job], machines: int) -> Instance:
    return Instance(
        "shop", "job", tuple(jobs), tuple(Machine(f"M{k + 1}") for k in range(machines))
    )


def _add_changeovers(shop: Instance, draws: Draws, longest: int) -> Instance:
    jobs = tuple(replace(job, family=f"F{draws.between(1, _FAMILIES)}") for job in shop.jobs)
    families = sorted({str(job.family) for job in jobs})
    pairs = [
        (before, after) for before in (None, *families) for after in families if before != after
    ]

    def table() -> tuple[Changeover, ...]:
        return tuple(Changeover(*pair, draws.between(longest // 5, longest)) for pair in pairs)

    machines = tuple(replace(machine, changeovers=table()) for machine in shop.machines)
    return replace(shop, jobs=jobs, machines=machines)


def _add_assemblies(shop: Instance, draws: Draws, *, percent: int) -> Instance:
    """That share of the jobs become parts of a later one."""
    parts: list[list[str]] = [[] for _ in shop.jobs]
    for number, job in enumerate(shop.jobs[:-1]):
        if draws.between(1, 100) <= percent:
            parts[draws.between(number + 1, len(shop.jobs) - 1)].append(job.name)
    jobs = (replace(job, after=tuple(each)) for job, each in zip(shop.jobs, parts, strict=True))
    return replace(shop, jobs=tuple(jobs))


def _add_dates(shop: Instance, draws: Draws, span: int) -> Instance:
    """Each job is due some time after it could be complete, and one in ten has a later deadline."""
    ends: dict[str, int] = {}
    jobs = []
    for job in shop.jobs:
        parts_done = max((ends[name] for name in job.after), default=0)
        ends[job.name] = earliest_completion(shop, job, parts_done)
        due = ends[job.name] + draws.between(0, span)
        deadline = due + span // 2 + _DAY if draws.one_in(10) else None
        jobs.append(replace(job, due=due, deadline=deadline))
    return replace(shop, jobs=tuple(jobs))
