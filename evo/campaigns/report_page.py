"""Decides what the report says, section by section."""

from pathlib import Path

import numpy as np

from evo.campaigns.ledger import Manifest, rows_of
from evo.campaigns.statistics import FEWEST_OBSERVATIONS, Comparison, Run, Yardstick
from evo.campaigns.tables import instance_table, overall_table, pairing_table
from evo.reports import comparisons
from evo.reports.page import Section, render_page
from evo.reports.tables import Table
from evo.storage import write_text

_MOST_CURVES = 8
_MOMENTS = 120


def write_report(path: Path, manifest: Manifest) -> list[str]:
    """Write the page and, beside it, its tables. Returns the tables' file names."""
    comparison = Comparison(rows_of(path.parent, manifest))
    sections = _sweep_sections(path.parent, manifest) if manifest.kind == "sweep" else []
    if comparison.algorithms:
        sections += _comparison_sections(comparison, manifest.kind == "sweep")
    if comparison.failures:
        columns = ["instance", "algorithm", "seed", "error"]
        table = Table(
            "failures", columns, [[row[c] for c in columns] for row in comparison.failures]
        )
        sections.append(Section("Failed cells", "Running the file again retries them.", table))
    done = sum(len(runs) for each in comparison.runs.values() for runs in each.values())
    lead = (
        f"A {manifest.kind} on {manifest.objective}. {done:,} of "
        f"{len(manifest.series) * len(manifest.seeds):,} cells are done, with "
        f"{len(manifest.seeds):,} seeds for each algorithm and instance. Lower is better."
    )
    write_text(path, render_page(manifest.name, lead, sections))
    files: dict[str, str] = {}
    for table in (section.table for section in sections if section.table):
        files |= {f"table-{table.name}.csv": table.csv(), f"table-{table.name}.tex": table.latex()}
    for name, text in files.items():
        write_text(path.with_name(name), text)
    return list(files)


def _comparison_sections(comparison: Comparison, is_sweep: bool) -> list[Section]:
    drawn = {name: comparison.runs_of(name) for name in comparison.algorithms[:_MOST_CURVES]}
    more = f" The {_MOST_CURVES} best-ranked are drawn." * (
        len(comparison.algorithms) > _MOST_CURVES
    )
    longest = max(1e-3, *(run.seconds for runs in drawn.values() for run, _ in runs))
    moments = np.geomspace(longest / 1000, longest, _MOMENTS)
    bands = {
        name: np.array([_deviations(*pair, moments) for pair in runs])
        for name, runs in drawn.items()
    }
    times = [
        {
            name: [_time_to(run, getattr(stick, target)) for run, stick in runs]
            for name, runs in drawn.items()
        }
        for target in ("median", "goal")
    ]
    return [
        Section(
            "Held-out instances, fresh seeds" if is_sweep else "Overall",
            "Deviation is from an instance's best known value, or else from its lower bound. "
            "A run succeeds if it reaches the best known value, or else the best of any run here.",
            overall_table(comparison),
        ),
        Section("Are the differences real?", _verdict(comparison), pairing_table(comparison)),
        Section(
            "Convergence",
            f"The median over all runs, in a band from the first to the third quartile.{more}",
            pictures=[comparisons.convergence_bands(moments, bands)],
        ),
        Section(
            "Time to target",
            f"The share of runs that have reached their instance's target.{more}",
            pictures=[
                comparisons.time_to_target(times[0], longest, "Target: the median result"),
                comparisons.time_to_target(times[1], longest, "Target: success"),
            ],
        ),
        Section("By instance", "", instance_table(comparison)),
    ]


def _verdict(comparison: Comparison) -> str:
    count = len(comparison.shared)
    if len(comparison.algorithms) < 2:
        return "There is too little data to test: it takes two algorithms."
    if count < FEWEST_OBSERVATIONS:
        return (
            f"There is too little data to test: {count} of the instances have runs of every "
            f"algorithm, and it takes {FEWEST_OBSERVATIONS}. More seeds do not replace instances."
        )
    p = comparison.friedman_p()
    friedman = "needs three algorithms" if p is None else f"gives p = {p:.3g} for equal mean ranks"
    return (
        f"Each of {count} instances is one observation, its mean over the seeds. Friedman's test "
        f"{friedman}. Pairs are compared by Wilcoxon's signed-rank test with Holm's correction; "
        f"a pair that differs on fewer than {FEWEST_OBSERVATIONS} instances has too little data."
    )


def _deviations(run: Run, yardstick: Yardstick, moments: np.ndarray) -> np.ndarray:
    """Infinite until the run has a schedule."""
    known = [np.inf, *map(yardstick.deviation, run.trace[:, 1])]
    return np.array(known)[np.searchsorted(run.trace[:, 0], moments, side="right")]


def _time_to(run: Run, target: float) -> float:
    return float(run.trace[run.trace[:, 1] <= target, 0].min(initial=np.inf))


def _sweep_sections(folder: Path, manifest: Manifest) -> list[Section]:
    from evo.campaigns.trials import TrialLog

    log = TrialLog(folder, manifest.study)
    keys, importances = list(log.distributions()), log.importances()
    scored = [trial for trial in log.trials() if trial.scores]
    history = [(trial.number, trial.scores[-1], trial.state == "complete") for trial in scored]
    scored.sort(key=lambda trial: (trial.state != "complete", trial.scores[-1]))
    rows = [[t.number, t.state, t.scores[-1], *(t.settings[key] for key in keys)] for t in scored]
    return [
        Section(
            "Parameter importance",
            "Each setting's share in the variance of the trials' scores, by Optuna's fANOVA."
            if importances
            else "There is too little data: too few trials have ended, or all scored alike.",
            pictures=[comparisons.shares(importances)] if importances else [],
        ),
        Section(
            "Trials",
            "The score is the mean deviation from the defaults' values, in percent. "
            "A pruned trial's score covers only the cells that it ran.",
            Table("trials", ["trial", "state", "score", *keys], rows),
            [comparisons.trial_history(history)] if history else [],
        ),
    ]
