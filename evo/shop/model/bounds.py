"""Lower bounds on the cost. Each one in use relaxes the shop, so cannot exceed the optimum."""

import numpy as np

from evo.kernels.arrays import Times
from evo.shop.model.arrays import Shop


def lower_bound(shop: Shop) -> int:
    """The largest of the bounds that hold for the objective."""
    return _makespan_bound(shop) if shop.is_makespan else _sum_bound(shop)


def job_totals(shop: Shop) -> Times:
    return np.diff(np.concatenate(([0], shop.length.cumsum()))[shop.job_first])


def machine_loads(shop: Shop) -> Times:
    by_machine = shop.length[shop.machine_operations]
    return np.diff(np.concatenate(([0], by_machine.cumsum()))[shop.machine_first])


def trivial_bound(shop: Shop) -> int:
    """The longest job or the busiest machine: equation 2 of Bräsel et al. (1993)."""
    return int(max(job_totals(shop).max(), machine_loads(shop).max()))


def preemptive_bound(shop: Shop) -> int:
    """The bound on total completion time in section 2 of Bräsel et al. (2006).

    Where the k-th shortest job outlasts the k-th lightest machine, the surplus is spent waiting
    by the longest jobs that are shorter than their machines, and the other way round.
    On some uneven shops this exceeds the optimum, so `lower_bound` does not use it.
    """
    totals, loads = (times.tolist() for times in _sorted_and_padded(shop))
    for index in range(len(totals)):
        surplus = abs(totals[index] - loads[index])
        short, long = (totals, loads) if totals[index] > loads[index] else (loads, totals)
        for later in range(len(totals) - 1, index, -1):
            if not surplus:
                break
            raised = min(surplus, max(0, long[later] - short[later]))
            short[later] += raised
            surplus -= raised
    return int(sum(totals))


def unit_time_estimate(shop: Shop) -> float:
    """Total completion time if every operation took the mean time. An estimate, not a bound."""
    machines = len(shop.period)
    rounds, rest = divmod(len(shop.release), machines)
    unit_total = machines * machines * rounds * (rounds + 1) / 2 + rest * machines * (rounds + 1)
    return float(unit_total * shop.length.mean())


def _sorted_and_padded(shop: Shop) -> tuple[Times, Times]:
    totals, loads = np.sort(job_totals(shop)), np.sort(machine_loads(shop))
    size = max(len(totals), len(loads))
    return np.pad(totals, (size - len(totals), 0)), np.pad(loads, (size - len(loads), 0))


def _heads_and_tails(shop: Shop) -> tuple[Times, Times, Times]:
    """The least time before and after each operation, and each job's earliest completion."""
    steps = shop.length.copy()
    if shop.routed and shop.has_transport:
        hops = np.flatnonzero(shop.job[:-1] == shop.job[1:])
        tables = shop.transport_table[shop.job[hops]]
        steps[hops] += shop.transport[tables, shop.machine[hops], shop.machine[hops + 1]]
    elapsed = np.concatenate(([0], steps.cumsum()))
    completions = shop.release + np.diff(elapsed[shop.job_first])
    heads = shop.release[shop.job]
    if not shop.routed:
        return heads, np.zeros_like(heads), completions
    heads = heads + elapsed[:-1] - elapsed[shop.job_first[shop.job]]
    return heads, completions[shop.job] - heads - shop.length, completions


def _machines(shop: Shop) -> list[tuple[int, Times]]:
    groups = np.split(shop.machine_operations.astype(np.int64), shop.machine_first[1:-1])
    return [(machine, group) for machine, group in enumerate(groups) if len(group)]


def _with_rests(shop: Shop, machine: int, work: Times) -> Times:
    """The earliest time by which a machine can have done this much work."""
    calendar = shop.calendars.machines[machine]
    if not calendar["period"]:
        return work
    # Any whole cycle holds the same open time, wherever in the cycle it begins.
    cycles = np.maximum(0, work - 1) // calendar["open_per_period"]
    return np.asarray(work + cycles * (calendar["period"] - calendar["open_per_period"]))


def _makespan_bound(shop: Shop) -> int:
    heads, tails, completions = _heads_and_tails(shop)
    bound = int(completions.max())
    for machine, operations in _machines(shop):
        # Whatever cannot begin before some time must all run after it; likewise for the end.
        for before, after in ((heads, tails), (tails, heads)):
            latest_first = operations[np.argsort(-before[operations])]
            work = shop.length[latest_first].cumsum()
            least_after = np.minimum.accumulate(after[latest_first])
            bound = max(bound, int((before[latest_first] + work + least_after).max()))
        rested = _with_rests(shop, machine, shop.length[operations].sum())
        bound = max(bound, int(rested + tails[operations].min()))
    return bound


def _sum_bound(shop: Shop) -> int:
    heads, tails, completions = _heads_and_tails(shop)
    alone = shop.weight * np.maximum(0, completions - shop.due)
    bound = int(alone.sum())
    for _, operations in _machines(shop):
        jobs = shop.job[operations]
        if len(np.unique(jobs)) == len(jobs):
            ends = _smith_total(shop.length[operations], shop.weight[jobs])
            shifts = heads[operations].min() + tails[operations] - shop.due[jobs]
            queued = ends + _exact_dot(shop.weight[jobs], shifts)
            bound = max(bound, int(alone.sum() - alone[jobs].sum()) + queued)
    if shop.weight.min() == shop.weight.max():
        total = int(shop.weight[0]) * _total_completion_bound(shop)
    else:
        total = _pooled_machines_bound(shop)
    return max(bound, total - _exact_dot(shop.weight, shop.due))


def _exact_dot(weights: Times, times: Times) -> int:
    """A far due date times a large weight does not fit 64 bits."""
    return int(weights.astype(object) @ times.astype(object))


def _smith_total(lengths: Times, weights: Times) -> int:
    """The least weighted sum of completion times on one machine (Smith's rule)."""
    # A common multiplier above any product of two weights keeps the ratios exact.
    precision = int(weights.max()) ** 2 + 1
    pairs = [pair for pair in zip(lengths.tolist(), weights.tolist(), strict=True) if pair[1]]
    elapsed = total = 0
    for length, weight in sorted(pairs, key=lambda pair: pair[0] * precision // pair[1]):
        elapsed += length
        total += weight * elapsed
    return total


def _pooled_machines_bound(shop: Shop) -> int:
    """Eastman, Even and Isaacs' bound for identical machines, which also allows preemption."""
    totals, machines = job_totals(shop), len(shop.period)
    weighted_work = int(shop.weight @ totals)
    return (2 * _smith_total(totals, shop.weight) + (machines - 1) * weighted_work) // (
        2 * machines
    )


def _total_completion_bound(shop: Shop) -> int:
    totals, loads = _sorted_and_padded(shop)
    jobs_then_machines = loads.sum() + np.concatenate(([0], (totals - loads).cumsum())).max()
    longest_first = np.sort(job_totals(shop))[::-1]
    on_parallel_machines = longest_first @ (np.arange(len(longest_first)) // len(shop.period) + 1)
    return int(max(jobs_then_machines, on_parallel_machines))
