"""The four conclusions of Bräsel et al. (2006), who print no tables: mean flow time, open shop."""

from itertools import product
from typing import Any

import pandas

import evo
from evo.shop.benchmarks.families import generate
from evo.shop.model.bounds import preemptive_bound, unit_time_estimate
from experiments.papers.common import command_line, percent_over
from experiments.tables import print_table

SIZES = (
    *((10, 50), (10, 30), (20, 50), (30, 50), (20, 30)),
    *((40, 50), (15, 15), (25, 25), (50, 50)),
    *((30, 20), (50, 30), (30, 10), (50, 10)),
)
MAX_TIMES = (20, 100)
RULES = ("spt", "lpt", "fcfs", "random")
# A method's result is the best over these settings of its constructor.
CONSTRUCTIVE: dict[str, list[dict[str, Any]]] = {
    "Matching": [{"name": "matching"}],
    **{
        kind.capitalize(): [
            {"name": "dispatch", "generation": kind, "rule": rule} for rule in (*RULES, "ect")
        ]
        for kind in ("active", "non-delay")
    },
    "Beam-Insert": [{"name": "beam-insert", "width": 2, "order": rule} for rule in RULES],
    "Beam-Append": [
        {"name": "beam-append", "width": 2, "rule": rule, "sons": sons, "bound": bound}
        for rule, sons, bound in product(RULES, ("machine", "job"), ("lbp", "lbc"))
    ],
}
ITERATIVE: dict[str, dict[str, Any]] = {
    "Annealing": {"preset": "annealing"},
    "Tabu": {"preset": "tabu"},
    "GA": {"preset": "rank-ga"},
    "Hybrid GA": {"preset": "rank-ga", "improver": "descent", "population": 10},
    "Ants": {"preset": "ant-colony"},
}
YARDSTICKS = {"Their bound": preemptive_bound, "Their estimate": unit_time_estimate}


def solve(instance: evo.Instance, settings: dict[str, Any], **more: Any) -> evo.Result:
    return evo.solve(
        instance, objective="mean-flow-time", settings=settings, seed=1, tracking=False, **more
    )


def construct(instance: evo.Instance, constructor: dict[str, Any]) -> evo.Result:
    settings = {"algorithm": "sampling", "samples": 1, "constructor": constructor}
    return solve(instance, settings, generations=0)


def gaps(instance: evo.Instance, seconds: float) -> dict[str, float]:
    """Each method's percentage over the lower bound. The iterative ones start from the best."""
    results = {
        method: min((construct(instance, each) for each in variants), key=lambda r: r.value)
        for method, variants in CONSTRUCTIVE.items()
    }
    start = results["Best start"] = min(results.values(), key=lambda result: result.value)
    for method, settings in ITERATIVE.items():
        results[method] = solve(instance, settings, time_limit=seconds, start_from=start)
    values = {method: result.value for method, result in results.items()}
    shop = evo.Problem(instance, "total-completion").shop
    values |= {name: total(shop) / len(instance.jobs) for name, total in YARDSTICKS.items()}
    return {name: percent_over(value, start.lower_bound) for name, value in values.items()}


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--instances", type=int, default=1, help="for each size and range of times")
    parser.add_argument("--seconds", type=float, default=1.0, help="for each iterative run")
    arguments = parser.parse_args()
    seconds = 0.05 if arguments.quick else arguments.seconds
    constructive, iterative = [], []
    for jobs, machines in ((5, 10), (10, 5)) if arguments.quick else SIZES:
        table = pandas.DataFrame(
            gaps(generate("brasel", jobs, machines, seed, max_time=max_time), seconds)
            for max_time, seed in product(MAX_TIMES, range(1, arguments.instances + 1))
        )
        means, size = table.mean().map("{:.2f}".format), f"{jobs}x{machines}"
        met = f"{(table['Beam-Insert'] == 0).sum()} of {len(table)}"
        constructive.append([size, f"{jobs / machines:.2f}", *means[list(CONSTRUCTIVE)], met])
        iterative.append([size, *means[["Best start", *ITERATIVE, *YARDSTICKS]]])
    header = ["Size", "n/m", *CONSTRUCTIVE, "Beam-Insert meets the bound"]
    print_table(header, constructive, "Constructive methods: percent over the lower bound")
    header = ["Size", "Best start", *ITERATIVE, *YARDSTICKS]
    print_table(header, iterative, f"Iterative methods after {seconds} s: the same measure")


if __name__ == "__main__":
    main()
