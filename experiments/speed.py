"""The framework's own costs, as ratios within one run: python -m experiments.speed [PART...]"""

import os
import random
import signal
import sys
import tempfile
import time
from contextlib import chdir
from unittest.mock import patch

import psutil
from deap import algorithms, base, creator, tools

import evo
from evo.cluster.connection import connected
from evo.cluster.executor import LocalExecutor
from evo.shop.problem import Problem
from experiments.faults.commands import saved_generation, started_evo
from experiments.faults.nodes import alive, family_of, wait_for

SHOP, POPULATION = "tai-os-20x20-1", 200


def rate(seconds=3, settings=(), **options):
    options = {"algorithm": "ga", "tracking": False, "seed": 1} | options
    settings = {"population": POPULATION, **dict(settings)}
    result = evo.solve(SHOP, time_limit=seconds, settings=settings, **options)
    return result.evaluations / result.search_seconds


def textbook_rate():
    """DEAP's eaSimple, with the operators and rates of `ga` and a decoder in Python."""
    shop = Problem(evo.read(SHOP)).shop
    operations = list(
        zip(shop.job.tolist(), shop.machine.tolist(), shop.length.tolist(), strict=True)
    )

    def makespan(order):
        job_ready, machine_ready = [0] * len(shop.release), [0] * len(shop.period)
        for job, machine, length in map(operations.__getitem__, order):
            job_ready[job] = machine_ready[machine] = (
                max(job_ready[job], machine_ready[machine]) + length
            )
        return (max(job_ready),)

    size, toolbox = len(operations), base.Toolbox()
    creator.create("Cost", base.Fitness, weights=(-1.0,))
    creator.create("Order", list, fitness=creator.Cost)
    toolbox.register("evaluate", makespan)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=1 / size)
    toolbox.register("select", tools.selTournament, tournsize=3)
    members = [creator.Order(random.sample(range(size), size)) for _ in range(POPULATION)]
    started = time.perf_counter()
    _, log = algorithms.eaSimple(members, toolbox, 0.9, 0.2, 60, verbose=False)
    return sum(log.select("nevals")) / (time.perf_counter() - started)


def deap():
    ours, theirs = rate(), textbook_rate()
    print(f"ga {ours:,.0f} evaluations/s, eaSimple {theirs:,.0f}: {ours / theirs:.0f} times")


def islands():
    """Short runs alternate, since the machine's speed drifts."""
    with connected():
        rounds = [(rate(2, islands=2), rate(2, executor="ray"), rate(2)) for _ in range(7)]
    two, one, local = map(sum, zip(*rounds, strict=True))
    print(f"two Ray islands over one: {two / one:.2f}; over one in-process: {two / local:.2f}")


def overheads():
    """Throughput drifts by more than these cost, so this takes the share of time spent evolving."""
    collect, evolving = LocalExecutor.collect, []

    def timed_collect(executor):
        started = time.thread_time()
        outcomes = collect(executor)
        evolving.append(time.thread_time() - started)
        return outcomes

    def share(**options):
        evolving.clear()
        rate(10, **options)
        return sum(evolving) / 10

    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.object(LocalExecutor, "collect", timed_collect),
    ):
        bare, tracked, saved = share(), share(tracking=True), share(output="run")
    print(f"tracking costs {1 - tracked / bare:.2%}, checkpoints {1 - saved / bare:.2%}")


def interrupt():
    for number in (signal.SIGINT, signal.SIGTERM):
        command = (
            f"solve {SHOP} --objective total-completion --islands 2 --time-limit 99 --output run"
        )
        with tempfile.TemporaryDirectory() as folder, started_evo(command, cwd=folder) as process:
            wait_for(lambda: saved_generation(f"{folder}/run") > 0)
            family, started = family_of(process.pid), time.perf_counter()
            os.killpg(process.pid, number)
            process.communicate()
            psutil.wait_procs(alive(family))
            print(f"{number.name}: all processes gone after {time.perf_counter() - started:.2f} s")


PARTS = {part.__name__: part for part in (deap, islands, overheads, interrupt)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
