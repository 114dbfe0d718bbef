"""Families of random instances. A seed gives the same instance on every platform."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from evo import limits
from evo.errors import InputError, unknown
from evo.shop.benchmarks import plants
from evo.shop.benchmarks.draws import Draws
from evo.shop.model.instance import Instance, Job, Machine, Operation, ShopKind

# How often a tight shop moves time between operations, for each operation.
_SHIFTS_PER_OPERATION = 8


_Builder = Callable[[Draws, int, int, int], Instance]


def _uniform(shop: ShopKind, min_time: int) -> _Builder:
    def build(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
        return Instance.from_times(draws.matrix(jobs, machines, min_time, max_time), shop)

    return build


def _random_routes(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    shop = Instance.from_times(draws.matrix(jobs, machines, 1, max_time), "job")
    rerouted = tuple(
        replace(job, operations=tuple(job.operations[k] for k in draws.permutation(machines)))
        for job in shop.jobs
    )
    return replace(shop, jobs=rerouted)


def _two_stages(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    """Each job visits the first half of the machines and then the second (Demirkol et al. 1998)."""
    shop = _random_routes(draws, jobs, machines, max_time)

    def in_stages(job: Job) -> Job:
        route = sorted(job.operations, key=lambda operation: operation.machine >= machines // 2)
        return replace(job, operations=tuple(route))

    return replace(shop, jobs=tuple(map(in_stages, shop.jobs)))


def _shojaei(draws: Draws, jobs: int, machines: int, max_time: int) -> Instance:
    """Shojaei Barjouei, Barabadi and Tavakkoli-Moghaddam, section VI."""
    limits.require_at_most(
        jobs * machines**2, limits.TRANSPORT_TIMES, "transport times", "use fewer machines"
    )
    stations = range(machines)

    def job(number: int) -> Job:
        operations = tuple(
            Operation(k, draws.between(1, max_time), draws.between(1, 25), draws.between(1, 25))
            for k in stations
        )
        transport = tuple(
            tuple(0 if a == b else draws.between(1, 20) for b in stations) for a in stations
        )
        return Job(f"J{number + 1}", operations, draws.between(1, jobs), transport=transport)

    def machine(number: int) -> Machine:
        lengths = [job.operations[number].length for job in all_jobs]
        window = max(sum(lengths) // draws.between(3, 5), max(lengths))
        return Machine(f"M{number + 1}", available=window, unavailable=draws.between(1, 50))

    all_jobs = tuple(map(job, range(jobs)))
    return Instance("shojaei", "open", all_jobs, tuple(map(machine, stations)))


def _tight(draws: Draws, jobs: int, machines: int, total: int) -> Instance:
    """In the manner of Brucker, Hurink, Jurisch and Wöstmann (1997).

    Starts from even times, then shifts time around rectangles, which keeps every total.
    """
    side = max(jobs, machines)
    if total < side:
        raise InputError(
            f"a total of {total} is too small to share; use a max time of {side} or more"
        )
    share, rest = divmod(total, side)
    times = [[share + ((j + k) % side < rest) for k in range(machines)] for j in range(jobs)]
    shifts = _SHIFTS_PER_OPERATION * jobs * machines if min(jobs, machines) > 1 else 0
    for _ in range(shifts):
        upper, lower = (times[j] for j in draws.distinct_pair(jobs))
        left, right = draws.distinct_pair(machines)
        amount = draws.between(0, min(upper[left], lower[right]) - 1)
        upper[left] -= amount
        upper[right] += amount
        lower[left] += amount
        lower[right] -= amount
    return Instance.from_times(times)


class _Family(NamedTuple):
    build: _Builder
    max_time: int
    description: str


_FAMILIES = {
    "brasel": _Family(_uniform("open", 1), 100, "Open shop, times 1..100 (Bräsel et al. 2006)"),
    "shojaei": _Family(
        _shojaei, 99, "Open shop with weights, setups, transport and breaks (Shojaei et al.)"
    ),
    "krone": _Family(
        _uniform("flow", 0), 999, "Flow shop, times 0..999 (Krone and Steiglitz 1974)"
    ),
    "flow": _Family(_uniform("permutation-flow", 1), 99, "Permutation flow shop, times 1..99"),
    "job": _Family(_random_routes, 99, "Job shop with random routes, times 1..99"),
    "tight": _Family(_tight, 1000, "Hard open shop: if square, every job and machine totals 1000"),
    "staged": _Family(_two_stages, 200, "Hard job shop in two stages (Demirkol et al. 1998)"),
    "flexible": _Family(plants.flexible, 99, "Job shop with up to three machines to an operation"),
    "changeovers": _Family(plants.with_changeovers, 99, "Flexible job shop with changeovers"),
    "assembly": _Family(plants.assembly, 99, "Flexible job shop whose jobs wait for their parts"),
    "plant": _Family(plants.plant, 99, "Job shop with every feature, ten operations to a job"),
}
FAMILIES = {name: family.description for name, family in _FAMILIES.items()}


def generate(
    family: str, jobs: int, machines: int, seed: int, *, max_time: int | None = None
) -> Instance:
    """A random instance. For `tight`, `max_time` is the total of a job or a machine."""
    if family not in _FAMILIES:
        raise unknown("family", family, FAMILIES)
    build, usual_max_time, _ = _FAMILIES[family]
    if max_time is None:
        max_time = usual_max_time
    _check_request(jobs, machines, seed, max_time)
    variant = "" if max_time == usual_max_time else f"-max{max_time}"
    instance = build(Draws(seed), jobs, machines, max_time)
    return replace(instance, name=f"{family}-{jobs}x{machines}{variant}-{seed}")


def _check_request(jobs: int, machines: int, seed: int, max_time: int) -> None:
    for what, value in (
        ("number of jobs", jobs),
        ("number of machines", machines),
        ("max time", max_time),
    ):
        if value < 1:
            raise InputError(f"the {what} is {value}; use 1 or more")
    if seed < 0:
        raise InputError(f"the seed is {seed}; use 0 or more")
    remedy = "ask for a smaller shop"
    limits.require_at_most(jobs, limits.JOBS, "jobs", remedy)
    limits.require_at_most(machines, limits.MACHINES, "machines", remedy)
    limits.require_at_most(jobs * machines, limits.OPERATIONS, "operations", remedy)
    limits.require_at_most(max_time, limits.TIME, "units of time", "use a smaller max time")
