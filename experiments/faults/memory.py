"""Memory over a long tracked run on Ray: python -m experiments.faults.memory [MINUTES]"""

import sys
import tempfile
import time

import psutil

from experiments.faults.commands import saved_generation, started_evo
from experiments.faults.nodes import family_of, wait_for, workers_among
from experiments.tables import print_table

minutes = float(sys.argv[1]) if sys.argv[1:] else 20
command = f"solve tai-os-20x20-1 --algorithm ga,de --time-limit {60 * minutes} --output run"
with tempfile.TemporaryDirectory() as folder, started_evo(command, cwd=folder) as driver:
    wait_for(lambda: saved_generation(f"{folder}/run") > 0, 600)
    rows = []
    for tenth in range(1, 10):
        time.sleep(6 * minutes)
        family = family_of(driver.pid)
        groups = ([psutil.Process(driver.pid)], workers_among(family), family)
        sizes = [sum(each.memory_full_info().pss for each in group) >> 20 for group in groups]
        rows.append([tenth * minutes / 10, saved_generation(f"{folder}/run"), *sizes])
    driver.communicate()
print_table(["minute", "generation", "driver MB", "workers MB", "all processes MB"], rows)
