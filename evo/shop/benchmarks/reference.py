"""The best known values of benchmark instances."""

from evo.shop.benchmarks.taillard import BENCHMARKS
from evo.shop.model.instance import Instance

_RECORDED_OBJECTIVE = {"open": "makespan", "permutation-flow": "total-completion"}


def best_known(instance: Instance, objective: str) -> int | None:
    """The best value on record for these times, whatever the instance and its jobs are called."""
    if _RECORDED_OBJECTIVE.get(instance.shop) != objective:
        return None
    shape = (instance.shop, len(instance.jobs), len(instance.machines))
    candidates = [b for b in BENCHMARKS.values() if (b.shop, b.jobs, b.machines) == shape]
    times = _plain_times(instance) if candidates else None
    if times is None:
        return None
    return next((b.best_known for b in candidates if b.times() == times), None)


def _plain_times(instance: Instance) -> list[list[int | float]] | None:
    """A row per job and a column per machine, unless that leaves out a constraint."""
    if instance.features:
        return None
    if instance.has_breaks or instance.has_transport or any(job.release for job in instance.jobs):
        return None
    every_machine = list(range(len(instance.machines)))
    times = []
    for job in instance.jobs:
        visits = [(operation.machine, operation.length) for operation in job.operations]
        if instance.shop == "open":
            visits.sort()
        if [machine for machine, _ in visits] != every_machine:
            return None
        times.append([instance.in_units(length) for _, length in visits])
    return times
