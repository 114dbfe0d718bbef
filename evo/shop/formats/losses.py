"""Says in which respects two instances differ."""

from collections.abc import Iterable

from evo.shop.formats.numbers import Number, from_ticks
from evo.shop.model.instance import Instance


def losses(original: Instance, copy: Instance) -> list[str]:
    """What `copy` does not keep of `original`, apart from its name."""
    if original.digest == copy.digest:
        return []
    kept = _aspects(copy)
    lost = [aspect for aspect, value in _aspects(original).items() if value != kept.get(aspect)]
    return lost or ["the exact scale of times and weights"]


def _aspects(instance: Instance) -> dict[str, object]:
    def times(ticks: Iterable[int | None]) -> list[Number | None]:
        return [None if t is None else from_ticks(t, instance.time_scale) for t in ticks]

    jobs, machines = instance.jobs, instance.machines
    operations = [operation for job in jobs for operation in job.operations]
    return {
        f"the kind of shop ({instance.shop})": True,
        "job names": [job.name for job in jobs],
        "machine names": [machine.name for machine in machines],
        "the order or number of operations": [
            [operation.machine for operation in job.operations] for job in jobs
        ],
        "setup times": times(o.setup for o in operations if o.setup),
        "removal times": times(o.removal for o in operations if o.removal),
        "exact operation times": sorted(
            from_ticks(o.length, instance.time_scale) for o in operations if o.length
        ),
        "weights": [from_ticks(job.weight, instance.weight_scale) for job in jobs],
        "release dates": times(job.release for job in jobs),
        "due dates": times(job.due for job in jobs),
        "transport times": [job.transport and list(map(times, job.transport)) for job in jobs],
        "periodic breaks": [times((m.available, m.unavailable)) for m in machines],
        "breaks": [list(map(times, machine.breaks)) for machine in machines],
    }
