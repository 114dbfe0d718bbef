"""Each objective from its definition, in plain Python and exact numbers, for the verifier."""

from collections.abc import Iterator
from fractions import Fraction
from graphlib import TopologicalSorter

from evo.shop.model.calendars import Ticks
from evo.shop.model.instance import Instance
from evo.shop.model.matching import Block


def by_machine(instance: Instance, by_job: list[list[Block]]) -> list[list[Block]]:
    """Each machine's blocks in the order in which they run."""
    machines: list[list[Block]] = [[] for _ in instance.machines]
    for blocks in by_job:
        for block in blocks:
            machines[block.machine].append(block)
    return [sorted(blocks) for blocks in machines]


def completions(instance: Instance, by_job: list[list[Block]]) -> dict[str, Ticks]:
    """By job name. A job without operations is complete as soon as it may start."""
    jobs = {job.name: (job, blocks) for job, blocks in zip(instance.jobs, by_job, strict=True)}
    ends: dict[str, Ticks] = {}
    for name in TopologicalSorter({job.name: job.after for job in instance.jobs}).static_order():
        job, blocks = jobs[name]
        times = [block.end for block in blocks] or [job.release, *map(ends.__getitem__, job.after)]
        ends[name] = max(times)
    return ends


def changeovers(instance: Instance, blocks: list[Block]) -> Iterator[int]:
    """The changeover time before each of one machine's blocks."""
    if not blocks:
        return
    machine = instance.machines[blocks[0].machine]
    times = {(before, after): duration for before, after, duration in machine.changeovers}
    before = machine.family
    for block in blocks:
        after = instance.jobs[block.job].family_of(block.operation)
        yield times.get((before, after), 0)
        before = after


def measure(instance: Instance, by_job: list[list[Block]], objective: str) -> Fraction:
    """The value of one objective, in the user's units."""
    ends = completions(instance, by_job)
    finished = [(job, ends[job.name]) for job in instance.jobs]
    lateness = [(job.weight, end - job.due) for job, end in finished if job.due is not None]
    blocks, past = [block for each in by_job for block in each], instance.past
    ticks: Ticks
    total: Ticks
    match objective:
        case "makespan":
            ticks = max(past.makespan, *(block.end for block in blocks))
        case "total-completion":
            ticks = sum(ends.values())
        case "mean-flow-time":
            total = past.flow_time + sum(end - job.release for job, end in finished)
            ticks = Fraction(total, len(finished))
        case "weighted-mean-completion":
            total_weight = sum(job.weight for job in instance.jobs) or 1
            ticks = Fraction(sum(job.weight * end for job, end in finished), total_weight)
        case "total-weighted-tardiness":
            total = sum(weight * max(0, late) for weight, late in lateness)
            ticks = Fraction(total, instance.weight_scale)
        case "maximum-lateness":
            ticks = max((late for _, late in lateness), default=0)
        case "weighted-tardy-jobs":
            tardy = sum(weight for weight, late in lateness if late > 0)
            return Fraction(tardy, instance.weight_scale)
        case "total-changeover":
            machines = by_machine(instance, by_job)
            ticks = past.changeover + sum(
                time for each in machines for time in changeovers(instance, each)
            )
        case "total-workload":
            ticks = sum(_workloads(instance, blocks))
        case "largest-workload":
            ticks = max(_workloads(instance, blocks))
        case _:
            ticks = sum(map(_distance_from_plan, blocks))
    return Fraction(ticks, instance.time_scale)


def _workloads(instance: Instance, blocks: list[Block]) -> list[int]:
    loads = list(instance.past.workloads or [0] * len(instance.machines))
    for block in blocks:
        loads[block.machine] += block.option.length
    return loads


def _distance_from_plan(block: Block) -> Ticks:
    """How far the start has moved, plus the operation's length if its machine has changed."""
    planned = block.operation.planned
    if planned is None:
        return 0
    moved = max(block.start - planned.start, planned.start - block.start)
    return moved + (block.option.length if block.machine != planned.machine else 0)
