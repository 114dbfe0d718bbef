"""The layers that the preset `auto` chose in the first release, by the shop and the objective."""

from typing import Any

# The release's thresholds, in operations and in jobs.
_SMALL_FLOW_SHOP, _LARGE_OPEN_SHOP = 400, 700
_MOST_JOBS_FOR_LONG_WALKS = 100
# A dense open shop had under three jobs a machine, and at least a sixteenth of all operations.
_DENSE_JOBS_PER_MACHINE, _DENSE_SHARE = 3, 1 / 16


def auto_layers(instance: Any, objective: str) -> list[str]:
    """Reads only those members of an `Instance` that the release had."""
    is_plain = not (instance.has_breaks or instance.has_transport)
    if instance.shop in ("flow", "permutation-flow"):
        return _flow_layers(instance, objective, is_plain)
    if objective == "makespan" and is_plain:
        return [f"{instance.shop}-makespan"]
    if instance.shop == "job" or not is_plain:
        return ["polished", "patient"]
    has_dates = _counts_due_dates(instance, objective) or any(j.release for j in instance.jobs)
    if instance.operation_count < _LARGE_OPEN_SHOP or has_dates:
        return ["polished"]
    jobs, machines = len(instance.jobs), len(instance.machines)
    is_dense = (
        jobs < _DENSE_JOBS_PER_MACHINE * machines
        and instance.operation_count >= _DENSE_SHARE * jobs * machines
    )
    return ["priorities", "prompt"] if is_dense else ["priorities"]


def _flow_layers(instance: Any, objective: str, is_plain: bool) -> list[str]:
    routes = {tuple(step.machine for step in job.operations) for job in instance.jobs}
    is_regular = is_plain and [len(route) for route in routes] == [len(instance.machines)]
    sums_completions = objective != "makespan" and not _counts_due_dates(instance, objective)
    layers = ["flow", "beam"] if is_regular and sums_completions else ["flow"]
    if instance.shop == "permutation-flow":
        walks = is_regular and len(instance.jobs) <= _MOST_JOBS_FOR_LONG_WALKS
        return [*layers, "long-walks"] if walks and objective == "makespan" else layers
    if objective == "makespan" and is_plain:
        return [*layers, "passing", "propagated-passing"]
    is_small = instance.operation_count <= _SMALL_FLOW_SHOP
    return [*layers, "passing", "free-passing"] if is_small else [*layers, "passing"]


def _counts_due_dates(instance: Any, objective: str) -> bool:
    return objective == "total-weighted-tardiness" and any(job.due for job in instance.jobs)
