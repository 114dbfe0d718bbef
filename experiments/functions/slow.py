"""How busy the workers are when calls vary in length, and what a call costs the driver."""

import random
import time
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import psutil

import evo
from evo.cluster.connection import connected
from experiments.tables import print_table

WORKERS, MEDIAN_SECONDS, SIGMA = 32, 0.05, 1.0
SPACE, TARGET, BUDGET, SEEDS = evo.Reals(-5, 5, 5), 0.01, 3000, (1, 2, 3)
PLACES = {
    "threads": {"executor": "threads"},
    "Ray": {"executor": "ray", "resources": {"CPU": 0.05}},
}
# The share is taken over so many seconds, from the first call on.
MEASURED_SECONDS = 20


def simulate(x, seconds=MEDIAN_SECONDS):
    began = time.time()
    time.sleep(seconds * random.lognormvariate(0, SIGMA))
    return x @ x, {"began": began, "ended": time.time()}


def busy_share(calls):
    """The time in calls over the time of all workers, by the calls' own clocks."""
    start = calls.began.min()
    end = start + MEASURED_SECONDS
    inside = calls.ended.clip(start, end) - calls.began.clip(start, end)
    return inside.sum() / (WORKERS * MEASURED_SECONDS)


def busy_with(**options):
    # Calls that the time limit abandons are not recorded, so it comes a while later.
    limit = MEASURED_SECONDS + 4
    result = evo.minimize(simulate, SPACE, time_limit=limit, record=True, tracking=False, **options)
    return f"{busy_share(result.calls):.1%}"


def seconds_to_target(**options):
    options |= {"evaluations": BUDGET, "target": TARGET, "tracking": False}
    results = [evo.minimize(simulate, SPACE, seed=seed, **options) for seed in SEEDS]
    assert {result.stopped_by for result in results} == {"target"}
    return median(result.search_seconds for result in results)


def keeping_busy():
    alone = seconds_to_target(workers=1, asynchronous=True)
    # Without `asynchronous`, one worker gets the hybrid, for which a sphere is the easiest case.
    hybrid, rows = seconds_to_target(workers=1), []
    with connected():
        for name, place in PLACES.items():
            for asynchronous in (False, True):
                options = place | {"workers": WORKERS, "asynchronous": asynchronous}
                seconds, busy = seconds_to_target(**options), busy_with(**options)
                slower = busy_with(args=(4 * MEDIAN_SECONDS,), **options) if asynchronous else ""
                rows.append([name, asynchronous, busy, slower, seconds, alone / seconds])
    columns = [
        "workers on",
        "asynchronous",
        "busy",
        "with longer calls",
        "s to the target",
        "times sooner",
    ]
    print_table(
        columns, rows, f"One worker takes {alone:.1f} s, or with the hybrid {hybrid:.1f} s."
    )


def drivers_cost(calls=6000):
    """The processor time of the whole driver process, with Ray's threads, over a run's middle."""
    places = PLACES | {"processes": {"executor": "threads", "timeout": 100}}
    rows = []
    with connected():
        for name, place in places.items():
            marks = []

            def mark(generation, marks=marks):
                marks.append((generation.evaluations, time.process_time()))

            options = place | {"workers": 8, "asynchronous": True, "record": True}
            with TemporaryDirectory() as output:
                options |= {"output": output, "on_generation": mark, "tracking": False}
                evo.minimize(lambda x: x @ x, SPACE, evaluations=calls, **options)
            (first, began), (last, ended) = marks[len(marks) // 10], marks[-1]
            each = (ended - began) / (last - first)
            rows.append([name, 1000 * each, round(1 / each)])
    print_table(["workers on", "driver ms a call", "calls a second"], rows)


def memory(megabytes=200):
    """What an array adds to the memory that a process holds alone, over a run without one."""

    def private_megabytes(x, data):
        data.sum()
        process = psutil.Process()
        return 0.0, {"own": process.memory_full_info().uss / 1e6}

    def measured(size):
        driver, data = psutil.Process(), np.ones(size)
        options = {"workers": 2, "evaluations": 24, "record": True, "tracking": False}
        during = []
        options["on_generation"] = lambda _: during.append(driver.memory_info().rss / 1e6)
        calls = evo.minimize(private_megabytes, SPACE, args=(data,), **options).calls
        return np.array([max(during), calls.own.max()])

    with connected():
        without = measured(1)
        added = measured(megabytes * 10**6 // 8) - without
    print_table(["array MB", "driver MB", "each worker MB"], [[megabytes, *added]])
