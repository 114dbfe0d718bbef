"""Whole commands: the largest shops, and what start-up adds."""

import json
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from experiments.faults.commands import started_evo
from experiments.faults.nodes import family_of
from experiments.tables import print_table


def measure(arguments, folder, **options):
    """A command's result, its wall time and the most megabytes that one of its processes held."""
    started, peak = time.perf_counter(), 0
    with (
        tempfile.TemporaryDirectory() as run,
        started_evo(f"{arguments} --output {run}", cwd=folder, **options) as process,
    ):
        while process.poll() is None:
            for member in family_of(process.pid):
                with suppress(psutil.Error):
                    peak = max(peak, member.memory_info().rss)
            time.sleep(0.2)
        seconds = time.perf_counter() - started
        assert process.returncode == 0, process.stderr.read()
        return json.loads(Path(run, "result.json").read_text()), seconds, peak >> 20


def scale(options):
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for size in ("100x100",) if options.quick else ("50x50", "100x100", "1000x20"):
            for objective in ("makespan", "total-completion"):
                command = f"solve brasel-{size}-1001 --objective {objective}"
                command += " --time-limit 2 --islands 2 --seed 1"
                result, _, megabytes = measure(command, folder)
                gap = 100 * (result["value"] / result["lower_bound"] - 1)
                rows.append([size, objective, gap, result["search_seconds"], megabytes])
    print_table(["size", "objective", "% above bound", "search s", "largest process MB"], rows)


def start_up(options):
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        cold = os.environ | {"XDG_CACHE_HOME": f"{folder}/cache"}
        for label, flags in (
            ("first run: compiles, and creates the MLflow store", ""),
            ("later runs", ""),
            ("`--no-tracking`", "--no-tracking"),
            ("`--islands 2`", "--islands 2"),
        ):
            result, seconds, _ = measure(f"solve tai-os-10x10-1 --seed 1 {flags}", folder, env=cold)
            rows.append([label, result["search_seconds"], seconds])
    print_table(["`evo solve tai-os-10x10-1`", "search s", "whole command s"], rows)
