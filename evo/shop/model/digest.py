"""The hash by which stored runs recognise their shop. It must never change for a given shop."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evo.shop.model.instance import Instance


def digest_of(instance: Instance) -> str:
    """What lies beyond format 1 counts only where it is used, so older shops keep their hashes."""
    machines = [(m.name, m.available, m.unavailable, m.breaks) for m in instance.machines]
    content = hashlib.sha256(
        ascii((instance.shop, instance.time_scale, instance.weight_scale, machines)).encode()
    )
    for job in instance.jobs:
        steps = [(o.machine, o.duration, o.setup, o.removal) for o in job.operations]
        fields = (job.name, job.weight, job.release, job.due, job.transport, steps)
        content.update(ascii(fields).encode())
    for place, key, value in _beyond_format_1(instance):
        if value is not None and value != ():
            content.update(ascii((place, key, value)).encode())
    return content.hexdigest()[:16]


def _beyond_format_1(instance: Instance) -> Iterator[tuple[object, str, object]]:
    """Each further value with its place and key, in plain types. None and () mean unused."""
    yield "shop", "start", instance.start and instance.start.isoformat()
    yield "shop", "unit", instance.unit
    yield "shop", "past", tuple(instance.past) if any(instance.past) else None
    for machine in instance.machines:
        place: object = "machine", machine.name
        shifts = [(s.day, s.opens.isoformat(), s.closes.isoformat()) for s in machine.shifts]
        yield place, "changeovers", tuple(sorted(map(tuple, machine.changeovers), key=ascii))
        yield place, "shifts", tuple(sorted(shifts))
        yield place, "ready", machine.ready or None
        yield place, "family", machine.family
    for job in instance.jobs:
        place = "job", job.name
        yield place, "family", job.family
        yield place, "after", tuple(sorted(job.after))
        yield place, "deadline", job.deadline
        yield place, "location", job.location
        yield place, "located since", job.located_since or None
        for number, plan in enumerate(job.plans):
            for step, operation in enumerate(plan):
                place = job.name, number, step
                further = operation.options if number else operation.alternatives
                options = tuple((o.machine, o.duration, o.setup, o.removal) for o in further)
                yield place, "options", options
                yield place, "pausable", operation.pausable or None
                yield place, "family", operation.family
                yield place, "planned", operation.planned and tuple(operation.planned)
