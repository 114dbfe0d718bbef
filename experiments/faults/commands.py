"""Runs the `evo` command as a process of its own, and watches its folder."""

import json
import shlex
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from experiments.faults.nodes import family_of, kill

EVO = [sys.executable, "-m", "evo"]


def run_evo(arguments, **options):
    command = [*EVO, *shlex.split(arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)


@contextmanager
def started_evo(arguments, **options):
    command, pipe = [*EVO, *shlex.split(arguments)], subprocess.PIPE
    with subprocess.Popen(
        command, stdout=pipe, stderr=pipe, text=True, start_new_session=True, **options
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill(family_of(process.pid))


def saved_state(folder):
    # A save renames the latest checkpoint first, so a kill may leave only the previous one.
    for name in "checkpoint.npz", "checkpoint.previous.npz":
        with suppress(OSError), np.load(Path(folder) / name) as arrays:
            return json.loads(arrays["header"].tobytes())["state"]
    return {}


def saved_generation(folder):
    """How far the slowest island is in a run's checkpoint; below 0 before the search."""
    return min((each["generation"] for each in saved_state(folder).get("islands", ())), default=-2)


def schedule_in(folder):
    return json.loads((Path(folder) / "result.json").read_text())["operations"]
