"""A classic shop and objective as the flat arrays that the fastest kernels read.

A classic shop has no feature beyond format 1 but shifts. For any other, these arrays show the
operations of all plans, each with its first option, and `plant.Plant` holds the rest.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times
from evo.shop.model.calendar_arrays import Calendars, calendar_arrays
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import Objective


class Shop(NamedTuple):
    """Operations are numbered job by job, in the order listed."""

    job: Indices
    machine: Indices
    length: Times
    # Job j owns operations job_first[j] to job_first[j + 1] - 1.
    job_first: Indices
    # Machine k owns machine_operations[machine_first[k] : machine_first[k + 1]].
    machine_first: Indices
    machine_operations: Indices
    release: Times
    # Any cost but the makespan is the sum of weight * max(0, completion - due) over the jobs.
    weight: Times
    due: Times
    # transport[transport_table[job], from machine, to machine]; jobs share equal tables.
    transport: Times
    transport_table: Indices
    # The length of each machine's cycle of work and rest, or 0.
    period: Times
    calendars: Calendars
    # Whether jobs keep the order of their operations, and whether machines keep one order of jobs.
    routed: bool
    permutation: bool
    has_transport: bool
    has_breaks: bool
    is_makespan: bool


def shop_arrays(instance: Instance, objective: Objective) -> Shop:
    jobs, machines = instance.jobs, instance.machines
    operations = [operation for _, operation in instance.all_operations()]
    counts = [sum(map(len, job.plans)) for job in jobs]
    machine = np.array([operation.machine for operation in operations], np.int32)
    is_makespan = objective.name == "makespan"
    transport, transport_table = _transport_tables(instance)
    return Shop(
        job=np.repeat(np.arange(len(jobs), dtype=np.int32), counts),
        machine=machine,
        length=np.array([operation.length for operation in operations], np.int64),
        job_first=_offsets(counts),
        machine_first=_offsets(np.bincount(machine, minlength=len(machines)).tolist()),
        machine_operations=np.argsort(machine, kind="stable").astype(np.int32),
        # A job with nothing to do completes at its release, but does not set the makespan.
        release=np.array(
            [0 if is_makespan and not job.operations else job.release for job in jobs], np.int64
        ),
        weight=np.array(objective.weights, np.int64),
        due=np.array(objective.dues, np.int64),
        transport=transport,
        transport_table=transport_table,
        period=np.array([each.period for each in instance.calendars], np.int64),
        calendars=calendar_arrays(instance),
        routed=instance.shop != "open",
        permutation=instance.shop == "permutation-flow",
        has_transport=instance.has_transport,
        has_breaks=instance.has_breaks,
        is_makespan=is_makespan,
    )


def _offsets(counts: list[int]) -> Indices:
    return np.cumsum([0, *counts], dtype=np.int32)


def _transport_tables(instance: Instance) -> tuple[Times, Indices]:
    if not instance.has_transport:
        return np.zeros((1, 1, 1), np.int64), np.zeros(len(instance.jobs), np.int32)
    size = len(instance.machines)
    numbers: dict[tuple[tuple[int, ...], ...] | None, int] = {}
    table_of_job = [numbers.setdefault(job.transport, len(numbers)) for job in instance.jobs]
    tables = np.array([table or np.zeros((size, size)) for table in numbers], np.int64)
    return tables, np.array(table_of_job, np.int32)
