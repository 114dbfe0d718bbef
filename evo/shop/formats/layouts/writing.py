"""Writes the times and routes of a shop in the layout that is read as its kind."""

from collections.abc import Iterable, Sequence

from evo.shop.formats.numbers import Number, from_ticks, spell
from evo.shop.model.instance import Instance, Job

_TAILLARD_HEADING = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :"
)

# A job's machines in order, each with its time.
_Visits = Sequence[tuple[int, Number]]


def write_layout(instance: Instance) -> str:
    """Only the first plan of each job is written, with setup and removal in the durations."""
    size = f"{len(instance.jobs)} {len(instance.machines)}"
    if "options" in instance.features:
        rows = [_options(instance, job) for job in instance.jobs]
        operations = [operation for job in instance.jobs for operation in job.operations]
        mean = sum(len(operation.options) for operation in operations) / len(operations)
        shop = f"{size} {round(mean, 2):g}\n{_spell_rows(rows)}"
    else:
        shop = _without_options(instance, size)
    return shop + (_changeovers(instance) if "changeovers" in instance.features else "")


def _without_options(instance: Instance, size: str) -> str:
    """An operation that a job lacks is written as zero where the layout has no other way."""
    machines = len(instance.machines)
    jobs = [
        [(each.machine, from_ticks(each.length, instance.time_scale)) for each in job.operations]
        for job in instance.jobs
    ]
    matrix = [[times.get(k, 0) for k in range(machines)] for times in map(dict, jobs)]
    if instance.shop == "open":
        return f"{size}\n{_spell_rows(matrix)}"
    if instance.shop == "permutation-flow" and all(job == sorted(job) for job in jobs):
        times = _spell_rows(zip(*matrix, strict=True))
        return f"{_TAILLARD_HEADING}\n{size} 0 0 0\nprocessing times :\n{times}"
    if instance.shop != "job" or not all(jobs):
        jobs = [_padded(job, machines) for job in jobs]
    rows = [[value for visit in job for value in visit] for job in jobs]
    if any(len(job) != machines for job in jobs):
        rows = [[len(row) // 2, *row] for row in rows]
    return f"{size}\n{_spell_rows(rows)}"


def _padded(visits: _Visits, machines: int) -> list[tuple[int, Number]]:
    visited = dict(visits)
    return [*visits, *((k, 0) for k in range(machines) if k not in visited)]


def _options(instance: Instance, job: Job) -> list[Number]:
    row: list[Number] = [len(job.operations)]
    for operation in job.operations:
        row.append(len(operation.options))
        for option in operation.options:
            row += [option.machine + 1, from_ticks(option.length, instance.time_scale)]
    # The layout has no job without operations, so such a job gets one without length.
    return row if job.operations else [1, 1, 1, 0]


def _changeovers(instance: Instance) -> str:
    families = [job.name if job.family is None else job.family for job in instance.jobs]
    rows = []
    for machine in instance.machines:
        ticks = {(before, after): duration for before, after, duration in machine.changeovers}
        rows += [
            [from_ticks(ticks.get((before, after), 0), instance.time_scale) for after in families]
            for before in families
        ]
    return f"changeovers\n{_spell_rows(rows)}"


def _spell_rows(rows: Iterable[Iterable[Number]]) -> str:
    return "".join(" ".join(map(spell, row)) + "\n" for row in rows)
