"""How the time to read a shop and verify its schedule grows with its size.

Run as `python experiments/reading.py`. Prints a Markdown table of processor seconds.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from evo.shop.benchmarks.families import generate
from evo.shop.formats.reading import read_file
from evo.shop.formats.writing import write_file
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify

MACHINES = 50
JOBS = (50, 500)
REPEATS = 7

Task = Callable[[], object]


def seconds_for(task: Task) -> float:
    start = time.process_time()
    task()
    return time.process_time() - start


def best_seconds(*tasks: Task) -> list[float]:
    """The tasks take turns, so that a busy spell of the machine slows them alike."""
    rounds = [[seconds_for(task) for task in tasks] for _ in range(REPEATS)]
    return [min(times) for times in zip(*rounds, strict=True)]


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


def prepare(jobs: int, folder: Path) -> dict[str, Task]:
    instance = generate("brasel", jobs, MACHINES, seed=1)
    tasks: dict[str, Task] = {}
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
        tasks[label] = partial(read_file, path)
    schedule = name_operations(instance, one_at_a_time(instance))
    assert verify(instance, schedule).feasible
    tasks["Verify a schedule"] = partial(verify, instance, schedule)
    return tasks


def main() -> None:
    sizes = " | ".join(f"{jobs * MACHINES:,} operations" for jobs in JOBS)
    print(f"| Task | {sizes} | Ratio |\n|---|---|---|---|")
    with TemporaryDirectory() as folder:
        small, large = (prepare(jobs, Path(folder)) for jobs in JOBS)
        for label in small:
            short, long = best_seconds(small[label], large[label])
            print(f"| {label} | {short:.3f} s | {long:.3f} s | {long / short:.1f} |")


if __name__ == "__main__":
    main()
