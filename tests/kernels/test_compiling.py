"""The cache of kernels as several processes share it, the clock, and `evo compile`."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

from evo.cli.compiling import Case, cases_for, compile_all
from evo.errors import InputError
from evo.kernels.clock import now
from evo.kernels.jit import kernel, routine

PROGRAM = """
import sys
from evo.kernels.clock import on_first_compilation
from evo.kernels.jit import kernel

@kernel
def double(number):
    return 2 * number

print(flush=True), sys.stdin.readline()
with on_first_compilation(lambda: print("compiled")):
    assert double(4) == 8
"""


def compilations(folder, *environments):
    """Runs the program in each environment, all at the same moment."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    base = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", PROGRAM]
    processes = [subprocess.Popen(command, env=base | each, **options) for each in environments]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    outputs = [process.communicate()[0] for process in processes]
    assert not any(process.returncode for process in processes)
    return "".join(outputs).count("compiled")


def test_one_process_compiles_for_all_with_its_kind_of_processor(tmp_path):
    another_processor = {"NUMBA_CPU_NAME": "generic"}
    assert compilations(tmp_path, {}, {}) == 1
    assert compilations(tmp_path, another_processor, another_processor) == 1


def test_a_routine_raises_through_a_kernel_and_serves_the_callers_own_numba_code(monkeypatch):
    monkeypatch.setattr("evo.kernels.cache.cache_root", lambda: None)

    @routine
    def first(values):
        if not len(values):
            raise ValueError("empty")
        return values[0]

    summed = kernel(lambda values: first(values) + np.zeros(2).sum())
    assert summed(np.ones(1)) == 1
    with pytest.raises(ValueError, match="empty"):
        summed(np.ones(0))
    assert numba.njit(lambda values: first(values) + np.zeros(2).sum())(np.ones(1)) == 1


def test_the_clock_stands_still_for_all_threads_while_one_compiles():
    readings = []
    with global_compiler_lock:
        before = now()
        thread = threading.Thread(target=lambda: readings.append(now()))
        thread.start(), thread.join()
    assert readings == [before]
    assert now() > before


def test_compile_reaches_the_kernels_of_a_flow_shop_with_breaks():
    cases = [case for case in cases_for([], "auto", "makespan") if "breaks" in case.problem]
    assert list(Path(compile_all(cases[:1], print)).glob("place_last-*.kernel"))


def test_compile_leaves_the_kernels_in_the_cache_and_says_if_nothing_suits():
    cases = cases_for(["tai-os-4x4-1"], "ga", "makespan")
    assert list(Path(compile_all(cases, print)).glob("append_each-*.kernel"))
    with pytest.raises(InputError, match="nothing to compile"):
        compile_all([Case("tai-os-4x4-1", "ga", "no such objective")], print)
