"""How many workers one driver can keep busy: python -m experiments.driver [ISLANDS...]

A thousand workers do not fit on one machine, so this measures what limits them: the processor time
of the driver, over all its threads, for each epoch of an island. A tracked run with checkpoints is
told that it has a worker for each island, so every epoch is a call of its own to a real Ray actor.
Epochs are one generation long, so that the run is quick. It takes about a minute.

With N workers, epochs of T seconds and a cost of c seconds for each, the share of their time that
the workers search follows from queueing theory:

- Synchronous islands all wait while the driver handles all N reports: T / (T + N c).
- Asynchronous islands queue for a driver that is busy for the share u = N c / T of its time. An
  M/D/1 queue holds each for c + c u / (2 (1 - u)). With the time for which the executor gathers
  reports that makes w, and leaves T / (T + w).

Neither figure includes the network, or the waiting for an island that is slower than the others.
"""

import math
import sys
import tempfile
import time
from contextlib import chdir, nullcontext
from functools import partial
from unittest.mock import patch

import evo
from evo.cluster import archipelago
from evo.cluster.ray_executor import GATHER_SECONDS_PER_WORKER, RayExecutor, ray_executor
from evo.cluster.warm_up import warm_up
from evo.cluster.worker_pool import Demand
from experiments.tables import print_table

SHOP, POPULATION, EPOCHS = "tai-os-20x20-1", 100, 2000


def seconds_per_epoch(executor, islands, mode):
    """Counted from the first generation's end, since a new island has no state to send."""
    marks, run_epoch = [], executor.submit

    def submit(task):
        if task.argument.islands[0].state:
            marks.append(time.process_time())
        run_epoch(task._replace(argument=task.argument._replace(seconds=0.0)))

    def reused(plan, _):
        executor.change_context(partial(warm_up, plan.model))
        return nullcontext(executor)

    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.object(executor, "submit", submit),
        patch.object(RayExecutor, "workers", islands),
        patch("evo.runs.run.executor_for", reused),
    ):
        settings = {"population": POPULATION, "migration.interval": 1, "migration.mode": mode}
        evo.solve(
            SHOP,
            algorithm="ga",
            islands=islands,
            generations=1 + max(2, EPOCHS // islands),
            settings=settings,
            output="run",
            progress=lambda _: None,
        )
    # The last epochs are left out, as are the first, so that each counted one went both ways.
    return (marks[-islands] - marks[0]) / (len(marks) - islands)


def epoch_seconds(workers, mode):
    """As the engine lengthens them. Synchronous ones are counted to last about 0.25 s at first."""
    if mode == "synchronous":
        return 0.25 * math.ceil(workers / archipelago._ISLANDS_AT_FULL_PACE)
    return archipelago.EPOCH_SECONDS * max(1, workers / archipelago._WORKERS_AT_FULL_PACE)


def efficiency(workers, cost, mode):
    seconds = epoch_seconds(workers, mode)
    if mode == "synchronous":
        return seconds / (seconds + workers * cost)
    busy = workers * cost / seconds
    if busy >= 1:
        return 1 / busy
    wait = cost + cost * busy / (2 * (1 - busy)) + GATHER_SECONDS_PER_WORKER * workers
    return seconds / (seconds + wait)


if __name__ == "__main__":
    rows = []
    with ray_executor(dict, Demand(2, 60), None) as pool:
        pool.wait_until_ready()
        for count in map(int, sys.argv[1:] or (8, 100, 1000)):
            for kind in ("synchronous", "asynchronous"):
                each = seconds_per_epoch(pool, count, kind)
                share = f"{efficiency(count, each, kind):.1%}"
                rows.append([count, kind, 1000 * each, epoch_seconds(count, kind), share])
    print_table(["workers", "migration", "driver ms an epoch", "epoch s", "efficiency"], rows)
