"""How late CP-SAT's operations may end."""

from experiments.comparison.peer.objectives import score

# Beyond this many operations, the safe horizon is so long that it would slow the peer down.
_MOST_OPERATIONS_FOR_SAFETY = 40


def horizon_for(shop, objective, hint):
    """A horizon, and whether an optimal schedule is sure to end by then."""
    length = max(placement.end for placement in hint)
    if objective == "makespan" and not score(shop, objective, hint)[0]:
        return length, True
    if len(shop.operations()) <= _MOST_OPERATIONS_FOR_SAFETY:
        return _safe_horizon(shop), True
    return length * 3 // 2, False


def _safe_horizon(shop):
    """No objective gains from needless waiting, and without it every schedule ends by this time.

    If the first k operations of such a schedule have ended by some time, the next one ends no
    later than the slowest operation would from then, after the longest trip or changeover.
    """
    visits = [visit for visits in shop.operations() for visit in visits]
    trips = [max(map(max, job.transport)) if job.transport else 0 for job in shop.jobs]
    changeovers = [max(table.values(), default=0) for table in shop.changeovers]

    def end(visit, ready):
        hours = shop.hours[visit.machine]
        ready = max(ready + trips[visit.job], hours.after_work(ready, changeovers[visit.machine]))
        return hours.place(ready, visit.length, visit.pausable)[1]

    horizon = max(job.release for job in shop.jobs)
    for _ in range(sum(max(map(len, plans)) for plans in shop.plans)):
        horizon = max(end(visit, horizon) for visit in visits)
    return horizon
