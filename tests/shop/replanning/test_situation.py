"""The split into a frozen past and a remainder, without any search."""

import random

import pytest

import evo
from evo.shop.model.schedule import name_operations
from evo.shop.replanning.situation import Situation
from experiments.comparison.events import EVENTS
from tests.shop.replanning.plans import planned_shop


def whole_schedule(situation, solution):
    return name_operations(situation.shop, situation.whole(solution).tolist())


@pytest.mark.parametrize("first_seed", range(0, 200, 100))
def test_any_schedule_of_the_remainder_completes_the_past_at_the_same_value(first_seed):
    for seed in range(first_seed, first_seed + 100):
        shop, objective, previous, now = planned_shop(seed)
        changed = EVENTS[seed % 4](shop, previous, now, random.Random(seed))
        if "lateness" in objective and all(job.due is None for job in changed.jobs):
            continue
        situation, now = Situation(changed, previous, shop.in_units(now)), shop.in_units(now)
        remainder = situation.remainder
        for solution in situation.old_orders():
            rest = evo.verify(remainder, name_operations(remainder, solution.tolist()), objective)
            operations = whole_schedule(situation, solution)
            whole = evo.verify(changed, operations, objective)
            assert (whole.violations, rest.violations) == ((), ()), seed
            assert (whole.value, whole.overrun) == (rest.value, rest.overrun), seed
            past = {row[:3] for row in operations if row.start < now}
            assert past <= {row[:3] for row in previous}, seed
            if EVENTS[seed % 4].__name__ != "cancelled_job":
                assert {
                    row[:3] for row in previous if row.start < now and row.end <= now
                } <= past, seed


def test_without_an_event_the_previous_plan_is_among_the_starts():
    for seed in range(100):
        shop, _, previous, now = planned_shop(seed)
        situation = Situation(shop, previous, shop.in_units(now), keeps_close=True)
        schedules = [whole_schedule(situation, each) for each in situation.old_orders()]
        # A job whose work so far is the whole of a shorter plan ends there.
        if len(schedules[-1]) == len(previous):
            assert list(schedules[-1]) == previous, seed
            changes = situation.changes(schedules[-1])
            assert (changes.operations, changes.frozen + changes.unmoved) == ((), len(previous))
