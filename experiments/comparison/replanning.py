"""Replanning in 1 s against a fresh search of 10 s: python -m experiments.comparison.replanning

Ten 30x10 job shops are each planned for 10 s, and meet one event at a fifth to a half of the plan's
length. Both searches then get the same frozen past, on one core. The makespan takes under a minute,
as most searches end at a bound, and another objective nearly four minutes.
"""

import argparse
import random
from pathlib import Path

import evo
from evo.shop.replanning.situation import Situation
from experiments.comparison.events import EVENTS
from experiments.comparison.planners import planners_shop
from experiments.comparison.store import DEFAULT_FOLDER, Store
from experiments.tables import print_table

_FIRST_SEED = 3001
_QUICK, _THOROUGH = 1, 10


def measure(seed, objective):
    shop, draw, event = (
        planners_shop("job", 30, 10, "", seed),
        random.Random(seed),
        EVENTS[seed % 4],
    )
    common = {"objective": objective, "seed": seed, "tracking": False}
    plan = evo.solve(shop, time_limit=_THOROUGH, **common)
    now = round(draw.uniform(0.2, 0.5) * max(row.end for row in plan.operations))
    changed = event(shop, plan.operations, now, draw)
    replanned = evo.replan(changed, plan, now=now, time_limit=_QUICK, **common)
    remainder = Situation(changed, plan.operations, now).remainder
    fresh = evo.solve(remainder, time_limit=_THOROUGH, **common)
    return [event.__name__.replace("_", " "), replanned.value, fresh.value, replanned.changes.moved]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--objective", default="makespan")
    parser.add_argument("--cases", type=int, default=10)
    parser.add_argument("--results", type=Path, default=DEFAULT_FOLDER)
    options = parser.parse_args()
    store, objective = Store.for_evoshop(options.results), options.objective
    rows = [
        store.get(("replanning", seed, objective), lambda seed=seed: measure(seed, objective))
        for seed in range(_FIRST_SEED, _FIRST_SEED + options.cases)
    ]
    print_table(["event", f"replanned in {_QUICK} s", f"afresh in {_THOROUGH} s", "moved"], rows)
    reached = sum(replanned <= fresh for _, replanned, fresh, _ in rows)
    print(f"Replanning is as good or better on {reached} of {len(rows)}.")
