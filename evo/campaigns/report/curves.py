"""The sections that show the runs' progress, along the axis that their budget counts."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evo.campaigns.ledger import cells_of
from evo.campaigns.manifest import Manifest
from evo.campaigns.measures import Yardstick
from evo.campaigns.statistics import Comparison
from evo.kernels.arrays import Floats
from evo.reports import comparisons
from evo.reports.comparisons import MOST_CURVES, BudgetAxis
from evo.reports.page import Section

Unit = Literal["seconds", "generations", "evaluations"]
# A row for each improvement of one run: the amount spent, and the cost reached.
Curve = Floats

_MOMENTS = 120
# Quartiles hardly change beyond this many runs, and more would only fill the memory.
_MOST_RUNS = 4000
# A logarithmic axis begins no sooner than at this share of the longest run.
_EARLIEST_SHARE = 1e-3


def curve_sections(folder: Path, manifest: Manifest, comparison: Comparison) -> list[Section]:
    names = comparison.algorithms[:MOST_CURVES]
    series = [each for each in manifest.series if each.algorithm in names]
    seeds = manifest.seeds[: max(1, _MOST_RUNS // len(series))]
    drawn = replace(manifest, series=series, seeds=seeds)
    unit = _unit(folder, drawn)
    runs: dict[str, list[tuple[Curve, Yardstick]]] = {name: [] for name in names}
    for one, _, line in cells_of(folder, drawn):
        if len(curve := _curve(line, unit)):
            curve[:, 1] *= -1 if one.is_higher_better else 1
            runs[one.algorithm].append((curve, comparison.yardsticks[one.instance]))
    runs = {name: each for name, each in runs.items() if each}
    if not runs:
        return []
    longest = max(getattr(run, unit) for name in runs for run in comparison.runs_of(name))
    axis = _axis(unit, [curve for each in runs.values() for curve, _ in each], longest)
    bands, to_median, to_success = {}, {}, {}
    for name, each in runs.items():
        bands[name] = np.array([_deviations(curve, yardstick, axis) for curve, yardstick in each])
        to_median[name] = [_spent_until(curve, yardstick.median) for curve, yardstick in each]
        to_success[name] = [_spent_until(curve, yardstick.goal) for curve, yardstick in each]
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
    return [
        Section("Convergence", [convergence], [comparisons.convergence_bands(axis, bands)]),
        Section(
            f"{'Time' if unit == 'seconds' else unit.capitalize()} to target",
            [targets],
            [comparisons.runs_at_target(axis, each, target) for target, each in spent.items()],
        ),
    ]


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


def _deviations(curve: Curve, yardstick: Yardstick, axis: BudgetAxis) -> Floats:
    """Infinite until the run has a solution."""
    known = np.concatenate(([np.inf], yardstick.deviations(curve[:, 1])))
    return known[np.searchsorted(curve[:, 0], axis.moments, side="right")]


def _spent_until(curve: Curve, cost: float) -> float:
    return float(curve[curve[:, 1] <= cost, 0].min(initial=np.inf))
