"""Table I of Krone and Steiglitz (1974): the two phases on Heller's 20/10 and on random 10/5."""

from itertools import islice
from pathlib import Path

import numpy as np
import pandas

import evo
from evo.shop.constructors.random import RandomOrder
from evo.shop.improvers.flow.passing import Passing
from evo.shop.improvers.flow.two_phase import TwoPhase
from experiments.papers.common import command_line
from experiments.tables import print_table

# The paper makes this many starts on each problem.
STARTS = 20
THEIR_BEST = 88.6


def descents(instance: evo.Instance, starts: int, seed: int) -> pandas.DataFrame:
    """A row for each start: the mean flow time after each phase, and the evaluations it took."""
    problem = evo.Problem(instance, "mean-flow-time")
    rng, rows = np.random.default_rng(seed), []
    phases = TwoPhase(passing=False), Passing(rescan=True)
    for schedule in islice(
        RandomOrder(whole_jobs=True).construct(evo.Search(problem, rng)), starts
    ):
        row = []
        for phase in phases:
            search = evo.Search(problem, rng)
            schedule = phase.improve(schedule, search)
            row += [problem.objective.value(problem.cost(schedule)), search.evaluations]
        rows.append(row)
    runs = pandas.DataFrame(rows, columns=["value_1", "evaluations_1", "value_2", "evaluations_2"])
    return runs.assign(gain=100 * (1 - runs.value_2 / runs.value_1))


def effort(runs: pandas.DataFrame) -> list[str]:
    return [
        f"{runs.gain[runs.gain > 0].mean():.2f}%",
        f"{runs.evaluations_1.mean():.0f}",
        f"{runs.evaluations_2.mean():.0f}",
    ]


EFFORT = ("Phase 2 gain, where any", "Phase 1 evaluations", "Phase 2 evaluations")


def heller(file: Path, batches: int) -> None:
    runs = descents(evo.read(file, shop="flow"), batches * STARTS, seed=1)
    rows = [["Theirs", STARTS, "88.80", "90.00", f"{THEIR_BEST:.2f}", "0.3%", 694, 183]]
    for some in (runs[:STARTS], runs):
        values = some.value_1.min(), some.value_1.mean(), some.value_2.min()
        rows.append(["Ours", len(some), *(f"{value:.2f}" for value in values), *effort(some)])
    header = ["", "Starts", "Phase 1 best", "Phase 1 mean", "Phase 2 best", *EFFORT]
    print_table(header, rows, "Heller's 20/10")
    reached = (runs.value_2.groupby(runs.index // STARTS).min() <= THEIR_BEST).sum()
    print(f"{reached} of {batches} batches of {STARTS} starts reach {THEIR_BEST} or better.\n")


def ensemble(problems: int) -> None:
    each = [descents(evo.read(f"krone-10x5-{k}"), STARTS, seed=k) for k in range(1, problems + 1)]
    gained = sum((runs.gain > 0).any() for runs in each)
    rows = [
        ["Theirs", "41 of 50", "0.66%", 128, 38],
        ["Ours", f"{gained} of {problems}", *effort(pandas.concat(each, ignore_index=True))],
    ]
    print_table(["", "Problems that phase 2 improves", *EFFORT], rows, "The 10/5 ensemble")


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument(
        "--data", type=Path, default=Path("../shared/data"), help="holds flowshop/hel2.txt"
    )
    arguments = parser.parse_args()
    ensemble(5 if arguments.quick else 50)
    file = arguments.data / "flowshop" / "hel2.txt"
    if file.is_file():
        heller(file, 2 if arguments.quick else 100)
    else:
        print(f"Heller's 20/10 is left out: {file} is missing. It is `hel2` of the OR-Library.")


if __name__ == "__main__":
    main()
