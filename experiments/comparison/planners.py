"""Shops as planners bring them: due dates, releases, shifts, transport and skipped machines."""

import math
import random
from statistics import fmean

import evo
from experiments.comparison.peer import solve_with_cp_sat
from experiments.tables import print_table

_TARDINESS, _WEIGHTED = "total-weighted-tardiness", "weighted-mean-completion"
CASES = (
    ("job", 10, 10, "", _TARDINESS),
    ("job", 30, 10, "releases breaks transport", _TARDINESS),
    ("job", 20, 10, "skips", _WEIGHTED),
    ("job", 10, 10, "breaks", "makespan"),
    ("job", 20, 15, "breaks transport", "makespan"),
    ("open", 7, 7, "breaks transport", "makespan"),
    ("open", 20, 10, "releases breaks", "makespan"),
    ("open", 15, 6, "releases", _TARDINESS),
    ("flow", 20, 5, "breaks", "makespan"),
    ("flow", 40, 6, "releases breaks skips", _TARDINESS),
)


def planners_shop(kind, jobs, machines, features, seed):
    """Times are 1 to 99. Shifts last 240 or 480 with rests of 30, and trips 3 to 20."""
    draw, lines = random.Random(seed), range(machines)
    trips = tuple(tuple(draw.randint(3, 20) * (a != b) for b in lines) for a in lines)

    def job(number):
        route = draw.sample(lines, machines) if kind == "job" else lines
        visited = [k for k in route if "skips" not in features or draw.random() < 0.7] or route[:1]
        operations = tuple(evo.Operation(k, draw.randint(1, 99)) for k in visited)
        release = draw.randint(0, 25 * jobs) if "releases" in features else 0
        due = release + int(1.3 * sum(o.duration for o in operations)) + draw.randint(0, 10 * jobs)
        transport = trips if "transport" in features else None
        return evo.Job(f"J{number}", operations, draw.choice((1, 2, 4)), release, due, transport)

    def machine(number):
        shifts = (draw.choice((240, 480)), 30) if "breaks" in features else ()
        return evo.Machine(f"M{number}", *shifts)

    return evo.Instance(
        f"{kind}-{jobs}x{machines}", kind, tuple(map(job, range(jobs))), tuple(map(machine, lines))
    )


def planners_shops(solve, options):
    seeds, seconds = ((1001,), 1) if options.quick else ((1001, 1002), 5)
    rows = []
    for *shop, objective in CASES:
        instances = [planners_shop(*shop, seed) for seed in seeds]
        ours = [solve(each, objective, seconds) for each in instances]
        theirs = [solve_with_cp_sat(each, objective, seconds) for each in instances]
        values = [each.value for each in ours]
        rivals = [math.inf if each.value is None else each.value for each in theirs]
        proofs = sum(each.status == "optimal" for each in ours), sum(each.proven for each in theirs)
        lost = sum(rival < value for value, rival in zip(values, rivals, strict=True))
        title = f"{instances[0].name} {shop[-1]}".strip()
        rows.append(
            [title, objective, fmean(values), fmean(rivals), lost, "{} : {}".format(*proofs)]
        )
    print_table(["shop", "objective", "ours", "CP-SAT", "CP-SAT better", "proofs"], rows)
