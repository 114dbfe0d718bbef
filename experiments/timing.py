"""What the placement rule and its features cost: python -m experiments.timing

It takes about half a minute on one core once the kernels are compiled. Run nothing beside it.
"""

import time
from dataclasses import replace
from datetime import datetime
from datetime import time as time_of_day

import numpy as np

import evo
from evo.shop.model.real_time import Shift
from evo.shop.problem import Problem

_REPEATS = 5
_TWO_SHIFTS = tuple(Shift(day, time_of_day(6), time_of_day(22)) for day in range(5))
_WEEK = 7 * 24 * 60


def best_time(call):
    call()
    seconds = []
    for _ in range(_REPEATS):
        began = time.process_time()
        call()
        seconds.append(time.process_time() - began)
    return min(seconds)


def compare_builders():
    print(
        "Nanoseconds for each operation of a classic 30x20 shop: its own builder, the general one"
    )
    for name in "job-30x20-1", "brasel-30x20-1":
        instance = evo.read(name)
        orders = np.random.default_rng(1).permuted(np.tile(np.arange(600), (50, 1)), axis=1)
        # A factor makes the objective a weighted sum, which only the general builders take.
        problems = Problem(instance, "makespan"), Problem(instance, "1*makespan")
        for builder in "append", "gap-filling", "non-delay":
            seconds = [best_time(lambda p=p, b=builder, o=orders: p.costs(o, b)) for p in problems]
            print(f"  {name} {builder}:", *(f"{1e9 * each / orders.size:.0f}" for each in seconds))


def with_a_year_of_shifts(instance):
    """Two shifts on weekdays, and on each machine a holiday every month."""
    holidays = tuple((start, start + 24 * 60) for start in range(_WEEK, 52 * _WEEK, 4 * _WEEK))
    machines = tuple(replace(m, shifts=_TWO_SHIFTS, breaks=holidays) for m in instance.machines)
    return replace(instance, machines=machines, start=datetime(2027, 1, 4, 6), unit="minutes")


def seconds_per_evaluation(instance, algorithm, evaluations):
    """Under a sum, since for the makespan `auto` changes its method when machines close."""
    options = {"algorithm": algorithm, "evaluations": evaluations, "seed": 1, "tracking": False}
    results = [evo.solve(instance, objective="total-completion", **options) for _ in range(3)]
    return min(each.search_seconds / each.evaluations for each in results)


def compare_shifts():
    print("How many times as long an evaluation takes with a year of shifts on 50 machines")
    for name in "job-40x50-1", "changeovers-40x50-1":
        instance = evo.read(name)
        for algorithm, evaluations in ("ga", 6000), ("annealing", 30_000), ("auto", 30_000):
            without, with_shifts = (
                seconds_per_evaluation(each, algorithm, evaluations)
                for each in (instance, with_a_year_of_shifts(instance))
            )
            print(f"  {name} {algorithm}: {with_shifts / without:.2f}")


def dispatch_a_plant():
    print("Total weighted tardiness of plant-500x50-1, by the number of schedules dispatched")
    for count in 1, 10, 50:
        result = evo.solve(
            "plant-500x50-1",
            objective="total-weighted-tardiness",
            algorithm="dispatch",
            evaluations=count,
            seed=1,
            tracking=False,
        )
        print(f"  {count}: {result.value:,}, {result.status}, in {result.search_seconds:.2f} s")


if __name__ == "__main__":
    compare_builders()
    compare_shifts()
    dispatch_a_plant()
