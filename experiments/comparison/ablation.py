"""What population, crossover and migration each add, at equal time on one core."""

from evo.cluster.connection import connected
from experiments.campaigns.running import table_of
from experiments.tables import print_table


def _then_propagation(patience, name, **parameters):
    second = {"name": "propagation", "patience": patience}
    return {"name": "chain", "first": {"name": name, **parameters}, "second": second}


_NOISY, _TOTAL = "noisy-priorities", "total-completion"
_PATIENT = _then_propagation(200, "priority-search", moves=5000, delay=0.35)
# Instances, objective and, for the restarts, a constructor and a long call of the improver.
FAMILIES = (
    ("tight-10x10", "makespan", _NOISY, "propagation"),
    ("brasel-12x12", _TOTAL, _NOISY, _then_propagation(200, "priority-search", moves=5000)),
    ("brasel-30x30", _TOTAL, _NOISY, {"name": "priority-search", "moves": 30_000, "delay": 0}),
    ("shojaei-30x5", "weighted-mean-completion", _NOISY, _PATIENT),
    ("job-20x15", "makespan", _NOISY, _then_propagation(40, "block-tabu", tenure=6, moves=50_000)),
    ("flow-50x20", "makespan", "neh", {"name": "iterated-greedy", "passes": 5000}),
)
VARIANTS = {
    "population": {"crossover_rate": 0},
    "+ crossover": {},
    "two islands": {"islands": 2, "migration.count": 0},
    "+ migration": {"islands": 2, "migration.count": 2},
}


def ablation(options):
    count, seconds, rows = *((1, 0.5) if options.quick else (8, 4)), []
    with connected():
        for family, objective, constructor, improver in FAMILIES:
            restarts = {"algorithm": "trajectory", "restart": True, "constructor": constructor}
            algorithms = {"restarts": restarts | {"improver": improver}, **VARIANTS}
            instances = [f"{family}-{{2001..{2000 + count}}}"]
            campaign = {"instances": instances, "objective": objective, "algorithms": algorithms}
            table = table_of(campaign | {"stop": {"time_limit": seconds}})
            excess = 100 * (table.value / table.groupby("instance").value.transform("min") - 1)
            means = excess.groupby(table.algorithm).mean()
            rows.append([f"{family}, {objective}", *(f"{means[name]:.2f}" for name in algorithms)])
    print_table(["% above the best found", "restarts", *VARIANTS], rows)
