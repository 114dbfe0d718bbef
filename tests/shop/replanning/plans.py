import random
from dataclasses import replace

from experiments.comparison.peer.dispatch import best_dispatched
from experiments.comparison.peer.shop import Shop
from experiments.comparison.small_shops import small_shop


def planned_shop(seed):
    """A shop with its objective, a schedule for it, and a moment in that schedule, in ticks."""
    instance, objective = small_shop(seed)
    schedule = best_dispatched(Shop(instance), objective)
    plans = {instance.jobs[each.visit.job].name: each.visit.plan + 1 for each in schedule}
    rows = [type(row)(*row, plan=plans[row.job]) for row in Shop(instance).named(schedule)]
    now = random.Random(seed).randrange(max(each.end for each in schedule))
    return replace(instance, under_way=True), objective, rows, now
