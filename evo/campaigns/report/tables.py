"""The tables of results in a report."""

import math
from statistics import fmean, median, stdev

from evo.campaigns.measures import NO_REFERENCE
from evo.campaigns.paired_test import relative_difference
from evo.campaigns.pairings import Pairing
from evo.campaigns.statistics import Comparison
from evo.reports.tables import Table


def overall_table(comparison: Comparison) -> Table:
    """The ranking, best first."""
    rows = []
    for name in comparison.algorithms:
        runs = comparison.runs_of(name)
        quality = [_mean(comparison.deviations(name)), comparison.success(name)]
        spent = [fmean(run.seconds for run in runs), round(fmean(run.evaluations for run in runs))]
        rows.append([name, len(runs), comparison.mean_ranks.get(name), *quality, *spent])
    columns = ["algorithm", "runs", "mean rank", "deviation %", "success %"]
    return Table("overall", [*columns, "mean seconds", "mean evaluations"], rows)


def instance_table(comparison: Comparison) -> Table:
    rows = [
        _instance_row(comparison, instance, algorithm)
        for instance, by_algorithm in comparison.runs.items()
        for algorithm in comparison.algorithms
        if algorithm in by_algorithm
    ]
    columns = [
        "instance",
        "algorithm",
        "reference",
        "which is the",
        "feasible runs",
        "best",
        "mean",
    ]
    columns += ["std. dev.", "deviation %", "gap %", "success %", "median", "median error"]
    if not any(series.has_optimum for series in comparison.series.values()):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    return Table("instances", columns, rows)


def pairing_table(comparison: Comparison, pairings: list[Pairing]) -> Table:
    rows = []
    for each in pairings:
        test = each.test
        effect = [test.effect, *(test.interval or (None, None))]
        chance = comparison.superiority(each.algorithm, each.other)
        evidence = [test.wins, test.ties, test.losses, test.p, each.corrected_p]
        rows.append([each.algorithm, each.other, *evidence, *effect, chance, each.verdict])
    columns = ["algorithm", "against", "wins", "ties", "losses", "p", "p (corrected)"]
    return Table("tests", [*columns, "effect %", "from", "to", "A", "verdict"], rows)


def _instance_row(comparison: Comparison, instance: str, algorithm: str) -> list[object]:
    yardstick = comparison.yardsticks[instance]
    sign = -1 if comparison.series[instance].is_higher_better else 1
    runs = [run for run in comparison.runs[instance][algorithm].values() if math.isfinite(run.cost)]
    costs = [run.cost for run in runs]
    has_optimum = comparison.series[instance].has_optimum
    bounded = [run for run in runs if run.lower_bound is not None]
    return [
        instance,
        algorithm,
        None if yardstick.source == NO_REFERENCE else sign * yardstick.reference,
        yardstick.source,
        len(runs),
        sign * min(costs) if costs else None,
        _mean([sign * cost for cost in costs]),
        stdev(costs) if len(costs) > 1 else None,
        _mean(comparison.deviations(algorithm, [instance])),
        _mean([relative_difference(run.cost, run.lower_bound or 0) for run in bounded]),
        comparison.success(algorithm, [instance]),
        sign * median(costs) if costs else None,
        median(costs) - yardstick.reference if costs and has_optimum else None,
    ]


def _mean(values: list[float]) -> float | None:
    return fmean(values) if values else None
