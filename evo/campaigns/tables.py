"""The tables of a report."""

import math
from collections.abc import Iterable
from statistics import fmean, stdev

from evo.campaigns.statistics import Comparison, Run, Yardstick
from evo.reports.tables import Table


def overall_table(comparison: Comparison) -> Table:
    rows = []
    for algorithm in comparison.algorithms:
        runs = comparison.runs_of(algorithm)
        seconds = fmean(run.seconds for run, _ in runs)
        rank = comparison.mean_ranks.get(algorithm)
        rows.append([algorithm, len(runs), rank, _deviation(runs), _success(runs), seconds])
    columns = ["algorithm", "runs", "mean rank", "deviation %", "success %", "mean seconds"]
    return Table("overall", columns, rows)


def instance_table(comparison: Comparison) -> Table:
    rows = []
    for instance, by_algorithm in comparison.runs.items():
        yardstick = comparison.yardsticks[instance]
        for algorithm in filter(by_algorithm.__contains__, comparison.algorithms):
            runs = [(run, yardstick) for run in by_algorithm[algorithm]]
            values = [run.value for run, _ in runs]
            spread = stdev(values) if len(values) > 1 else None
            reference = [yardstick.reference, yardstick.source]
            measures = [min(values), fmean(values), spread, _deviation(runs), _success(runs)]
            rows.append([instance, algorithm, *reference, len(runs), *measures])
    columns = ["instance", "algorithm", "reference", "which is the", "runs", "best", "mean"]
    return Table("instances", [*columns, "std. dev.", "deviation %", "success %"], rows)


def pairing_table(comparison: Comparison) -> Table:
    columns = ["algorithm", "against", "wins", "ties", "losses", "p", "p (Holm)"]
    return Table("tests", columns, [list(pairing) for pairing in comparison.pairings()])


def _deviation(runs: Iterable[tuple[Run, Yardstick]]) -> float | None:
    mean = fmean(yardstick.deviation(run.value) for run, yardstick in runs)
    return None if math.isnan(mean) else mean


def _success(runs: Iterable[tuple[Run, Yardstick]]) -> float:
    return 100 * fmean(run.value <= yardstick.goal for run, yardstick in runs)
