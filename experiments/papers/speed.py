"""How long the papers' methods take on one core, without start-up and compilation."""

import time
from typing import Any

import numpy as np

import evo
from evo.shop.improvers.local_search.annealing import Annealing
from experiments.papers.common import command_line
from experiments.tables import print_table

INSERTION = {"constructor.width": 1, "stop.generations": 0}
FANG = {"stop.generations": 1000}
# The instance, the preset, the objective, further settings, and the target in seconds.
TASKS = (
    ("tai-os-20x20-1", "rank-insertion", "makespan", INSERTION, 0.2),
    ("brasel-20x20-1", "beam-insert", "mean-flow-time", INSERTION, 0.2),
    ("brasel-50x50-1", "rank-insertion", "makespan", INSERTION, 10),
    ("brasel-50x50-1", "beam-insert", "mean-flow-time", INSERTION, 10),
    ("tai-os-10x10-1", "fang-job-op", "makespan", FANG, 10),
    ("tai-os-10x10-1", "fang-fixed", "makespan", FANG, 10),
    ("tai-os-10x10-1", "fang-evolving", "makespan", FANG, 10),
)


def seconds(name: str, preset: str, objective: str, settings: dict[str, Any]) -> str:
    result = evo.solve(
        name, algorithm=preset, objective=objective, settings=settings, seed=1, tracking=False
    )
    return f"{result.search_seconds:.3f}"


def microseconds(name: str, count: int) -> list[str]:
    """The processor time of one API move, and of building one whole schedule."""
    problem = evo.Problem(evo.read(name), "mean-flow-time")
    search = evo.Search(problem, np.random.default_rng(1))
    schedule = problem.build(search.rng.permutation(problem.operations), "non-delay")
    orders = np.tile(problem.order_of(schedule), (100, 1))
    Annealing(neighbourhood="api", moves=1).improve(schedule, search)
    problem.costs(orders)
    search.evaluations, started = 0, time.process_time()
    Annealing(neighbourhood="api", moves=count).improve(schedule, search)
    moved = time.process_time()
    for _ in range(count // len(orders)):
        problem.costs(orders)
    each = (moved - started) / search.evaluations, (time.process_time() - moved) / count
    return [f"{1e6 * seconds:.2f}" for seconds in each]


def main() -> None:
    quick = command_line(__doc__).parse_args().quick
    rows = [[*task[:3], seconds(*task[:4]), task[4]] for task in (TASKS[:2] if quick else TASKS)]
    header = ["Instance", "Preset", "Objective", "Seconds", "Target"]
    print_table(header, rows, "Width-1 insertion, and 1000 generations of 200")
    names = ("brasel-20x20-1", "brasel-50x50-1")
    rows = [[name, *microseconds(name, 1000 if quick else 100_000)] for name in names]
    print_table(["Instance", "A move", "A full build"], rows, "Microseconds under mean flow time")


if __name__ == "__main__":
    main()
