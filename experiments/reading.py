"""How the time to read a shop and verify its schedule grows with its size.

Run as `python experiments/reading.py`. Prints a Markdown table of processor seconds.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from evo.benchmarks.families import generate
from evo.formats.reading import read_file
from evo.formats.writing import write_file
from evo.shop.instance import Instance
from evo.shop.schedule import name_operations
from evo.shop.verifier import verify

MACHINES = 50
JOBS = (50, 500)
REPEATS = 5


def best_seconds(task: Callable[[], object]) -> float:
    def seconds() -> float:
        start = time.process_time()
        task()
        return time.process_time() - start

    return min(seconds() for _ in range(REPEATS))


def write_wide(instance: Instance, path: Path) -> None:
    rows = [["job", *(machine.name for machine in instance.machines)]]
    rows += [[job.name, *(str(o.duration) for o in job.operations)] for job in instance.jobs]
    path.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")


def one_at_a_time(instance: Instance) -> list[int]:
    starts = [0]
    for job in instance.jobs:
        for operation in job.operations:
            starts.append(starts[-1] + operation.length)
    return starts[:-1]


def measure(jobs: int, folder: Path) -> dict[str, float]:
    instance = generate("brasel", jobs, MACHINES, seed=1)
    seconds = {}
    for label, name, write in (
        ("Read a matrix", "matrix.txt", write_file),
        ("Read JSON", "shop.json", write_file),
        ("Read wide CSV", "wide.csv", write_wide),
        ("Read long CSV", "long.csv", write_file),
        ("Read long xlsx", "long.xlsx", write_file),
    ):
        path = folder / f"{jobs}-{name}"
        write(instance, path)
        assert read_file(path).digest == instance.digest
        seconds[label] = best_seconds(partial(read_file, path))
    schedule = name_operations(instance, one_at_a_time(instance))
    assert verify(instance, schedule).feasible
    seconds["Verify a schedule"] = best_seconds(partial(verify, instance, schedule))
    return seconds


def main() -> None:
    with TemporaryDirectory() as folder:
        small, large = (measure(jobs, Path(folder)) for jobs in JOBS)
    sizes = " | ".join(f"{jobs * MACHINES:,} operations" for jobs in JOBS)
    print(f"| Task | {sizes} | Ratio |\n|---|---|---|---|")
    for task, seconds in small.items():
        print(f"| {task} | {seconds:.3f} s | {large[task]:.3f} s | {large[task] / seconds:.1f} |")


if __name__ == "__main__":
    main()
