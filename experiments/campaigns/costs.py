"""What a tracked campaign costs beside its searches: python -m experiments.campaigns.costs"""

import tempfile
import time
from contextlib import chdir
from pathlib import Path

import psutil

import evo
from experiments.tables import print_table

CORES = psutil.cpu_count()


def run(stop, cells, instance):
    """Returns the table, the seconds until the last cell and until the end, and the peak MB."""
    moments, peak = [], 0

    def note(_):
        nonlocal peak
        moments.append(time.perf_counter())
        peak = max(peak, psutil.Process().memory_info().rss >> 20)

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        text = f'instances = ["{instance}"]\nseeds = {cells}\nstop.{stop}\n[algorithms.ga]'
        Path("campaign.toml").write_text(text)
        table = evo.campaign("campaign.toml", progress=note).to_dataframe()
        # The first cells include the workers' loading of their kernels.
        first = moments[CORES - 1]
        return table[CORES:], moments[-1] - first, time.perf_counter() - first, peak


if __name__ == "__main__":
    table, searching, _, _ = run("time_limit = 0.5", 120, "tai-os-10x10-1")
    shares = table[["search_seconds", "cpu_seconds"]].sum() / (CORES * searching)
    print(
        f"0.5 s cells: searching {shares.iloc[0]:.1%} by the clock, {shares.iloc[1]:.1%} by CPU\n"
    )
    rows = []
    for cells in (500, 5000):
        _, searching, whole, peak = run("generations = 1", cells, "tai-os-4x4-1")
        rows.append([cells, 1000 * searching / cells, 1000 * whole / cells, peak])
    print_table(
        ["cells", "ms a cell to run", "ms a cell with MLflow and report", "driver MB"], rows
    )
