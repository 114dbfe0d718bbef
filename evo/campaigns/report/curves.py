"""The sections that show the runs' progress, along the axis that their budget counts."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evo.campaigns.ledger import cells_of
from evo.campaigns.manifest import Manifest
from evo.campaigns.measures import SOLVED, Yardstick
from evo.campaigns.statistics import Comparison
from evo.kernels.arrays import Floats
from evo.reports import comparisons
from evo.reports.comparisons import MOST_CURVES, BudgetAxis, Progress
from evo.reports.page import Section

Unit = Literal["seconds", "generations", "evaluations"]
# A row for each improvement of one run: the amount spent, and the cost reached.
Curve = Floats

_MOMENTS = 120
# Quartiles hardly change beyond this many runs, and more would only fill the memory.
_MOST_RUNS = 4000
# A logarithmic axis begins no sooner than at this share of the longest run.
_EARLIEST_SHARE = 1e-3
_MOST_INSTANCES = 24


def curve_sections(folder: Path, manifest: Manifest, comparison: Comparison) -> list[Section]:
    names = comparison.algorithms[:MOST_CURVES]
    series = [each for each in manifest.series if each.algorithm in names]
    seeds = manifest.seeds[: max(1, _MOST_RUNS // len(series))]
    drawn = replace(manifest, series=series, seeds=seeds)
    unit = _unit(folder, drawn)
    runs: dict[str, list[tuple[Curve, Yardstick]]] = {name: [] for name in names}
    by_instance: dict[str, dict[str, list[Curve]]] = defaultdict(lambda: defaultdict(list))
    for one, _, line in cells_of(folder, drawn):
        if len(curve := _curve(line, unit)):
            curve[:, 1] *= -1 if one.is_higher_better else 1
            runs[one.algorithm].append((curve, comparison.yardsticks[one.instance]))
            by_instance[one.instance][one.algorithm].append(curve)
    runs = {name: each for name, each in runs.items() if each}
    if not runs:
        return []
    longest = max(getattr(run, unit) for name in runs for run in comparison.runs_of(name))
    axis = _axis(unit, [curve for each in runs.values() for curve, _ in each], longest)
    bands, to_median, to_success, to_each = {}, {}, {}, {}
    for name, each in runs.items():
        bands[name] = np.array([yardstick.deviations(_costs(c, axis)) for c, yardstick in each])
        to_median[name] = [_spent_until(curve, yardstick.median) for curve, yardstick in each]
        to_success[name] = [_spent_until(curve, yardstick.goal) for curve, yardstick in each]
        to_each[name] = np.concatenate([_spent_until_each(c, y.targets) for c, y in each]).tolist()
    spent = {"median": to_median, "success": to_success}
    omitted = ""
    if len(names) < len(comparison.algorithms):
        omitted += f" The {len(names)} best-ranked algorithms are drawn."
    if len(seeds) < len(manifest.seeds):
        omitted += f" The first {len(seeds):,} seeds are drawn."
    convergence = (
        "Each line is the median deviation of an algorithm's runs, in a band from the first to the "
        f"third quartile. A run that has ended keeps its last value.{omitted}"
    )
    targets = (
        "Each line is the share of an algorithm's runs that have reached a target: the median of "
        f"all results on their instance, or success.{omitted}"
    )
    shares = (
        "The last chart counts 51 targets for each run. Where the optimum is stated, they are "
        f"errors from 100 down to {SOLVED:g}, five to a decade. Elsewhere they are evenly spaced "
        "quantiles of all results on the instance."
    )
    figures = [comparisons.runs_at_target(axis, each, target) for target, each in spent.items()]
    return [
        Section("Convergence", [convergence], [comparisons.convergence_bands(axis, bands)]),
        Section(
            f"{'Time' if unit == 'seconds' else unit.capitalize()} to target",
            [targets, shares],
            [*figures, comparisons.targets_reached(axis, to_each)],
        ),
        _instance_section(comparison, list(runs), by_instance, unit, omitted),
    ]


def _instance_section(
    comparison: Comparison,
    names: list[str],
    curves: dict[str, dict[str, list[Curve]]],
    unit: Unit,
    omitted: str,
) -> Section:
    figures = []
    for number, instance in enumerate(list(curves)[:_MOST_INSTANCES], 1):
        series, runs = comparison.series[instance], comparison.runs[instance]
        longest = max(getattr(run, unit) for each in runs.values() for run in each.values())
        axis = _axis(unit, [curve for each in curves[instance].values() for curve in each], longest)
        measure, zero = "hypervolume" if series.is_hypervolume else "value", 0.0
        sign = -1 if series.is_higher_better else 1
        if series.has_optimum:
            measure, zero, sign = "error", comparison.yardsticks[instance].reference, 1
        progress = {}
        for name in names:
            costs = [_costs(curve, axis) for curve in curves[instance][name]]
            finals = np.array([run.cost for run in runs.get(name, {}).values()])
            quartiles = comparisons.quartiles(costs or [np.full(len(axis.moments), np.inf)])
            progress[name] = Progress(sign * (quartiles - zero), sign * (finals - zero))
        figures.append(comparisons.on_instance(number, instance, measure, axis, progress))
    if len(curves) > _MOST_INSTANCES:
        omitted += f" The first {_MOST_INSTANCES} instances are drawn."
    text = (
        "On the left, each line is the median of an algorithm's runs, in a band from the first to "
        "the third quartile. On the right, each box holds the middle half of its feasible results, "
        f"with a line at their median. Values that span decades get a logarithmic axis.{omitted}"
    )
    return Section("Each instance", [text], figures)


def _unit(folder: Path, manifest: Manifest) -> Unit:
    """What every budget counts. The first release recorded progress by the second only."""
    if any(line["format"] == 1 for _, _, line in cells_of(folder, manifest)):
        return "seconds"
    stops = [series.stops for series in manifest.series]
    if all(each.evaluations is not None for each in stops):
        return "evaluations"
    return "generations" if all(each.counts_generations for each in stops) else "seconds"


def _curve(line: dict[str, Any], unit: Unit) -> Curve:
    if unit == "seconds":
        return np.array(line.get("trace", ()), float).reshape(-1, 2)
    history = np.array(line.get("history", ()), float).reshape(-1, 3)
    return history[:, [0 if unit == "generations" else 1, 2]]


def _axis(unit: Unit, curves: list[Curve], longest: float) -> BudgetAxis:
    longest = max(longest, *(curve[-1, 0] for curve in curves))
    if unit == "generations":
        moments = np.unique(np.linspace(0, max(1, longest), _MOMENTS).round())
        return BudgetAxis(unit, moments, is_logarithmic=False)
    longest = longest or 1.0
    first = max(min(curve[0, 0] for curve in curves), _EARLIEST_SHARE * longest)
    moments = np.geomspace(min(first, longest / 10), longest, _MOMENTS)
    return BudgetAxis("seconds of search" if unit == "seconds" else unit, moments, True)


def _costs(curve: Curve, axis: BudgetAxis) -> Floats:
    """Infinite until the run has a solution."""
    known = np.concatenate(([np.inf], curve[:, 1]))
    return known[np.searchsorted(curve[:, 0], axis.moments, side="right")]


def _spent_until(curve: Curve, cost: float) -> float:
    return float(curve[curve[:, 1] <= cost, 0].min(initial=np.inf))


def _spent_until_each(curve: Curve, costs: tuple[float, ...]) -> Floats:
    is_reached = curve[:, 1] <= np.array(costs)[:, np.newaxis]
    return np.asarray(np.where(is_reached, curve[:, 0], np.inf).min(axis=1))
