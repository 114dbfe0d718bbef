"""What a campaign costs beside its searches, in time and in memory.

    python -m experiments.campaigns.costs [CELLS] [--untracked]

First, 120 cells of 0.5 s show how much of the time the cores search. Then CELLS tiny cells run
without MLflow and with it. The default of 2,000 takes about three minutes on two cores, and 20,000
about a quarter of an hour. `--untracked` runs only the tiny cells, and only without MLflow.
"""

import argparse
import tempfile
import threading
import time
from contextlib import chdir, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import evo
from evo.cluster.cpus import available_cpus
from experiments.tables import print_table

CORES = available_cpus()
# Memory is read when these shares of the cells are done.
SHARES = (0.1, 0.5, 1.0)
SAMPLING_SECONDS = 0.2


class Costs(NamedTuple):
    cells: object
    # Seconds from the first cells to the last, and to the end of the command.
    searching: float
    whole: float
    # The driver's MB and that of all other processes, at each of `SHARES`.
    megabytes: list[tuple[int, int]]
    # The driver's most, which covers the writing of the report.
    peak: int


def megabytes(process):
    """Memory that no other process shares."""
    with suppress(psutil.Error):
        return process.memory_full_info().uss >> 20
    return 0


def measure(instance, stop, cells, tracking):
    driver, moments, memory, peaks = psutil.Process(), [], [], [0]
    readings = {round(share * cells) for share in SHARES}
    ended = threading.Event()

    def note(progress):
        # The first cells include the workers' loading of their kernels.
        if progress.done in (CORES, cells):
            moments.append(time.perf_counter())
        if progress.done in readings:
            memory.append((megabytes(driver), sum(map(megabytes, driver.children(recursive=True)))))

    def watch():
        while not ended.wait(SAMPLING_SECONDS):
            peaks[0] = max(peaks[0], megabytes(driver))

    threading.Thread(target=watch, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        text = f'instances = "{instance}"\nseeds = {cells}\nstop.{stop}\n[algorithms.ga]'
        Path("campaign.toml").write_text(text)
        result = evo.campaign("campaign.toml", progress=note, tracking=tracking)
        whole = time.perf_counter() - moments[0]
        ended.set()
        return Costs(result.to_dataframe()[CORES:], moments[1] - moments[0], whole, memory, *peaks)


def print_share_of_search():
    costs = measure("tai-os-10x10-1", "time_limit = 0.5", 120, tracking=True)
    clock, cpu = costs.cells[["search_seconds", "cpu_seconds"]].sum() / (CORES * costs.searching)
    print(f"Cells of 0.5 s: searching {clock:.1%} of the time by the clock, {cpu:.1%} by CPU.\n")


def tiny_cells(cells, tracking):
    costs = measure("tai-os-4x4-1", "generations = 1", cells, tracking)
    driver, others = (" / ".join(map(str, each)) for each in zip(*costs.megabytes, strict=True))
    times = [1000 * seconds / cells for seconds in (costs.searching, costs.whole)]
    return [cells, "yes" if tracking else "no", *times, driver, others, costs.peak]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", nargs="?", type=int, default=2000)
    parser.add_argument("--untracked", action="store_true")
    arguments = parser.parse_args()
    if not arguments.untracked:
        print_share_of_search()
    kinds = [False] if arguments.untracked else [False, True]
    at = " / ".join(f"{share:.0%}" for share in SHARES)
    times = ["ms a cell to run", "ms a cell to the end"]
    memory = [f"driver MB at {at}", f"other processes' MB at {at}", "driver's peak MB"]
    print_table(
        ["cells", "MLflow", *times, *memory], [tiny_cells(arguments.cells, k) for k in kinds]
    )
