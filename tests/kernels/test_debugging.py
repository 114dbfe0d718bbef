"""`NUMBA_DISABLE_JIT=1` makes the user's functions plain Python, and changes no result."""

import json
import os
import subprocess
import sys

import evo
from experiments.faults.commands import run_evo

PROGRAM = """
import inspect
import numba
import numpy as np
import evo
from evo.kernels import lanes, random
from evo.kernels.jit import kernel

@kernel
def largest_draw(rows, stream):
    lanes.store(rows, 0, lanes.maximum(lanes.load(rows, 0), random.below(stream, 9) + 1))
    return np.sort(rows[0])[0]

assert largest_draw(lanes.lane_rows(np.int32, 1), np.ones(1, np.uint64)) > 0
assert largest_draw.stats.cache_misses
seen = []

@numba.njit
def sphere(x):
    seen.append(inspect.currentframe().f_code.co_name)  # Numba could not compile this.
    return float((x * x).sum())

result = evo.minimize(sphere, evo.Reals(-1, 1, size=3), evaluations=200, seed=1, tracking=False)
assert set(seen) == {"sphere"} and inspect.isfunction(numba.njit(lambda: 0))
print(result.value)
"""
DISABLED = {"NUMBA_DISABLE_JIT": "1"}


def test_the_users_function_runs_as_python_while_kernels_are_compiled(folder):
    environment = os.environ | DISABLED | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", PROGRAM]
    process = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    space = evo.Reals(-1, 1, size=3)
    usual = evo.minimize(lambda x: (x * x).sum(), space, evaluations=200, seed=1, tracking=False)
    assert float(process.stdout) == usual.value


def test_a_shop_is_solved_as_usual(folder):
    command = "solve tai-os-7x7-1 --algorithm ga --generations 3 --seed 1 --no-tracking --json"
    process = run_evo(command, env=os.environ | DISABLED)
    assert process.returncode == 0, process.stderr
    usual = evo.solve("tai-os-7x7-1", algorithm="ga", generations=3, seed=1, tracking=False)
    assert json.loads(process.stdout)["value"] == usual.value
