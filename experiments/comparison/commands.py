"""Runs each side as a whole command on the same file, as a user would."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

from evo import Instance
from evo.shop.formats.json_instance import to_json
from experiments.comparison.store import Store

EVO = (sys.executable, "-m", "evo")
PEER = (sys.executable, "-m", "experiments.comparison.peer")
_DEADLINE_MISSED = 3


class Case(NamedTuple):
    instance: Instance
    objective: str
    seconds: float
    target: float | None = None
    seed: int = 1


class Usage(NamedTuple):
    output: str
    # Until the first line of output, and until the command ends.
    answer_seconds: float
    command_seconds: float
    # The most that any one of its processes held.
    megabytes: int


class Commands:
    """Results are dictionaries with the fields of the side's answer and of its `Usage`."""

    def __init__(self, folder):
        self._ours, self._peers = Store.for_evoshop(folder), Store.for_peer(folder)

    def ours(self, case):
        """`evo solve`, with `auto`. It does not track, as the peer does not."""
        return self._ours.get(_key(case), lambda: _solve(case))

    def peer(self, case):
        return self._peers.get(_key(case), lambda: _answer(PEER, case))


def run(command, folder, **variables):
    root = Path(__file__).parents[2]
    environment = os.environ | {"PYTHONPATH": str(root)} | variables
    started = time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.readline()
        answered = time.perf_counter()
        output += process.stdout.read()
        _, status, resources = os.wait4(process.pid, 0)
    if (code := os.waitstatus_to_exitcode(status)) not in (0, _DEADLINE_MISSED):
        raise subprocess.CalledProcessError(code, command)
    return Usage(
        output, answered - started, time.perf_counter() - started, resources.ru_maxrss >> 10
    )


@contextmanager
def scratch_folder():
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@cache
def compile_kernels():
    with scratch_folder() as folder:
        run([*EVO, "compile", "--algorithm", "auto"], folder)


def overrun(instance, operations):
    """The total time by which the jobs of a schedule miss their deadlines."""
    ends = {}
    for job, _, _, end in operations:
        ends[job] = max(end, ends.get(job, end))
    jobs = (job for job in instance.jobs if job.deadline is not None)
    return sum(max(0, ends[job.name] - instance.in_units(job.deadline)) for job in jobs)


def _key(case):
    return case.instance.digest, *case[1:], len(os.sched_getaffinity(0))


def _solve(case):
    compile_kernels()
    result = _answer([*EVO, "solve", "--json", "--no-tracking"], case)
    listed = [(op["job"], op["machine"], op["start"], op["end"]) for op in result.pop("operations")]
    kept = "value", "lower_bound", "trace", "search_seconds", "command_seconds", "megabytes"
    judged = {"overrun": overrun(case.instance, listed), "proven": result["status"] == "optimal"}
    return {key: result[key] for key in kept} | judged


def _answer(command, case):
    flags = f"--objective={case.objective}", f"--time-limit={case.seconds}", f"--seed={case.seed}"
    target = () if case.target is None else (f"--target={case.target}",)
    with scratch_folder() as folder:
        (folder / "shop.json").write_text(to_json(case.instance))
        usage = run([*command, "shop.json", *flags, *target], folder)._asdict()
    return json.loads(usage.pop("output")) | usage
