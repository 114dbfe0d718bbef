"""Says in which respects two instances differ."""

from collections.abc import Iterable
from fractions import Fraction

from evo.shop.model.instance import Instance


def losses(original: Instance, copy: Instance) -> list[str]:
    """What `copy` does not keep of `original`, apart from its name."""
    if original.digest == copy.digest:
        return []
    kept = _aspects(copy)
    lost = [aspect for aspect, value in _aspects(original).items() if value != kept.get(aspect)]
    # A shop with dates may come back with coarser ticks, but every time is still the same.
    if not lost and original.start is None:
        return ["the exact scale of times and weights"]
    return lost


def _aspects(instance: Instance) -> dict[str, object]:
    def times(ticks: Iterable[int | None]) -> list[Fraction | None]:
        return [None if each is None else Fraction(each, instance.time_scale) for each in ticks]

    jobs, machines = instance.jobs, instance.machines
    operations = [operation for _, operation in instance.all_operations()]
    options = [option for operation in operations for option in operation.options]
    return {
        f"the kind of shop ({instance.shop})": True,
        "job names": [job.name for job in jobs],
        "machine names": [machine.name for machine in machines],
        "the order or number of operations": [
            [[option.machine for option in operation.options] for operation in job.operations]
            for job in jobs
        ],
        "plans": [
            [[[o.machine for o in each.options] for each in plan] for plan in job.alternative_plans]
            for job in jobs
        ],
        "setup times": times(option.setup for option in options if option.setup),
        "removal times": times(option.removal for option in options if option.removal),
        "exact operation times": times(
            sorted(option.length for option in options if option.length)
        ),
        "weights": [Fraction(job.weight, instance.weight_scale) for job in jobs],
        "release dates": times(job.release for job in jobs),
        "due dates": times(job.due for job in jobs),
        "deadlines": times(job.deadline for job in jobs),
        "precedence between jobs": [sorted(job.after) for job in jobs],
        "transport times": [job.transport and list(map(times, job.transport)) for job in jobs],
        "periodic breaks": [times((m.available, m.unavailable)) for m in machines],
        "breaks": [list(map(times, machine.breaks)) for machine in machines],
        "shifts": [set(machine.shifts) for machine in machines],
        "pauses": [place for place, operation in enumerate(operations) if operation.pausable],
        "families": (
            [job.family for job in jobs],
            {
                place: each.family
                for place, each in enumerate(operations)
                if each.family is not None
            },
        ),
        "changeovers": [
            {(before, after): times([ticks]) for before, after, ticks in machine.changeovers}
            for machine in machines
        ],
        "the start and unit": (instance.start, instance.unit),
        "the state of a shop under way": (
            times((*instance.past[:3], *instance.past.workloads)),
            [(times([machine.ready]), machine.family) for machine in machines],
            [(job.location, times([job.located_since])) for job in jobs],
            [
                (each.planned.machine, times([each.planned.start]))
                for each in operations
                if each.planned
            ],
        ),
    }
