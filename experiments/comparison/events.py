"""What happens to a shop while its plan runs. Each returns the shop as it is afterwards."""

from dataclasses import replace

import evo
from evo.shop.model.instance import Option


def rush_order(shop, schedule, now, draw):
    """A copy of one job arrives, with the greatest weight and no time to spare."""
    model = draw.choice(shop.jobs)
    rush = replace(
        model,
        name="rush",
        family=model.family or model.name,
        weight=max(job.weight for job in shop.jobs),
        release=now,
        due=now + sum(operation.length for operation in model.operations),
        deadline=None,
        after=(),
    )
    return replace(shop, jobs=(*shop.jobs, rush))


def cancelled_job(shop, schedule, now, draw):
    gone = draw.choice(_unfinished(shop, schedule, now)).job
    jobs = [
        replace(job, after=tuple(name for name in job.after if name != gone))
        for job in shop.jobs
        if job.name != gone
    ]
    families = {job.family_of(each) for job in jobs for plan in job.plans for each in plan}
    machines = (
        replace(m, changeovers=tuple(c for c in m.changeovers if {*c[:2]} <= {None, *families}))
        for m in shop.machines
    )
    return replace(shop, jobs=tuple(jobs), machines=tuple(machines))


def longer_operation(shop, schedule, now, draw):
    """An operation that has not ended takes twice as long. It may pause, so that it still fits."""
    row = draw.choice(_unfinished(shop, schedule, now))
    step = [each is row for each in schedule if each.job == row.job].index(True)

    def lengthened(job):
        plans = [list(plan) for plan in job.plans]
        plan = plans[(row.plan or 1) - 1]
        options = (
            Option(o.machine, 2 * o.duration, o.setup, o.removal) for o in plan[step].options
        )
        machines = (shop.machines[option.machine] for option in plan[step].options)
        pausable = plan[step].pausable or any(each.period or each.shifts for each in machines)
        plan[step] = evo.Operation.from_options(
            options, pausable=pausable, family=plan[step].family
        )
        first, *others = map(tuple, plans)
        return replace(job, operations=first, alternative_plans=tuple(others), deadline=None)

    return replace(shop, jobs=tuple(lengthened(j) if j.name == row.job else j for j in shop.jobs))


def breakdown(shop, schedule, now, draw):
    """A machine with work to do stops now, for a tenth of the plan's length."""
    name = draw.choice(_unfinished(shop, schedule, now)).machine
    stop = now, now + 1 + round(max(row.end for row in schedule) * shop.time_scale / 10)
    machines = (
        replace(m, breaks=(*m.breaks, stop)) if m.name == name else m for m in shop.machines
    )
    # The stop may put a deadline out of reach, which a shop under way is allowed.
    return replace(shop, machines=tuple(machines), under_way=True)


def _unfinished(shop, schedule, now):
    return [row for row in schedule if row.end > shop.in_units(now)]


EVENTS = rush_order, cancelled_job, longer_operation, breakdown
