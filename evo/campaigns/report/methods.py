"""The sections that say how the runs were made, and what the report's words mean."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean

from evo.campaigns.ledger import setups_of
from evo.campaigns.manifest import Manifest
from evo.campaigns.measures import SOLVED
from evo.campaigns.paired_test import FEWEST_OBSERVATIONS, LEVEL
from evo.campaigns.statistics import Comparison
from evo.reports.page import Section
from evo.reports.tables import Table

# A setting or a budget with more values than this is not spelt out.
_MOST_VALUES_LISTED = 3
# With more algorithms than this, the settings take a row each instead of a column each.
_MOST_COLUMNS = 8

DEFINITIONS = Section(
    "Definitions",
    definitions=[
        (
            "Deviation",
            "How far a run's value lies from its instance's reference, in percent. The reference "
            "is the best known value, or else the lower bound, and the deviation is 100 (value - "
            "reference) / reference. Where neither is above 0, the reference is the best found, "
            "and the deviation is 100 (value - best) / (worst - best), with the best and the worst "
            "result of any run here. That has meaning for values of any sign, but depends on the "
            "algorithms that take part. A hypervolume deviates by 100 (best - value) / best. "
            "A function's stated optimum is its reference, and the deviation is 100 error / "
            "|optimum|, or 100 error / worst error if the optimum is 0. Signs are turned for a "
            "maximised value. Infeasible runs have no deviation, and rank last.",
        ),
        (
            "Error",
            "How much worse a value is than the function's stated optimum. An error below 0 "
            "shows that the stated value is not the optimum.",
        ),
        (
            "Relative difference",
            "Between two values a and b, 100 (a - b) / max(|a|, |b|), with the sign turned for "
            "hypervolumes. Below 0, the first is better. An infeasible result differs from a "
            "feasible one by 100.",
        ),
        (
            "Gap",
            "The relative difference between a run's value and the lower bound that it proved. "
            "At 0 the value is optimal.",
        ),
        (
            "Success",
            f"Reaching the stated target, or else an error of at most {SOLVED:g}, or else the best "
            "known value, or else the best result of any run here.",
        ),
        (
            "Observation",
            f"With {FEWEST_OBSERVATIONS} instances or more, an instance with each algorithm's mean "
            "over the seeds. With fewer, one instance with one seed. Ranks, wins and tests count "
            "the instances and seeds that all the algorithms have.",
        ),
        (
            "p and verdict",
            "Wilcoxon's two-sided signed-rank test on the relative differences of the "
            f"observations. It leaves out ties and needs {FEWEST_OBSERVATIONS} differences, or a "
            "few more in a large field. The corrected p allows for each algorithm's several "
            "rivals by Hochberg's rule, and for the number of algorithms by Bonferroni's. The "
            f"verdict is “better” or “worse” only if it is below {LEVEL}, which bounds the chance "
            "of any false verdict in the table. “No clear difference” is no proof of equality.",
        ),
        (
            "Effect",
            "The typical relative difference where there is one, by the estimate of Hodges and "
            f"Lehmann. “From” and “to” bound its {1 - LEVEL:.0%} confidence interval, which comes "
            "from the same test, before any correction. It can be too narrow where many "
            "differences are 100, as with values of 0 or infeasible results.",
        ),
        (
            "A",
            "Vargha and Delaney's size of effect: the chance that a run beats a run of the other "
            "algorithm on the same instance, where a tie counts as half. 0.5 means no effect.",
        ),
    ],
)


def setup_section(folder: Path, manifest: Manifest, comparison: Comparison) -> Section:
    """Settings and versions are those that the ledger recorded when the cells ran."""
    settings: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for algorithm, line in setups_of(folder, manifest):
        for key, value in line["settings"].items():
            if value is not None:
                settings[key][algorithm][str(value)] = None
        for package, version in line["versions"].items():
            versions[package][version] = None
    paragraphs = ["A run ends at the first of its stops, or sooner at a proven optimum."]
    if versions:
        listed = ", ".join(f"{name} {' and '.join(each)}" for name, each in versions.items())
        paragraphs.append(f"The runs used {listed}.")
    if any(series.format_1_fingerprint for series in manifest.series) or manifest.format == 1:
        paragraphs.append(
            "Some cells were run by the first release of evoshop, with its defaults and presets. "
            "It recorded neither settings nor versions in this folder."
        )
    tables = [_budget_table(manifest, comparison), _settings_table(settings, comparison.algorithms)]
    return Section("Budget, settings and versions", paragraphs, tables=tables)


def budget_text(manifest: Manifest, algorithm: str | None = None) -> str:
    stops = [s.stops for s in manifest.series if algorithm in (None, s.algorithm)]
    texts = list(dict.fromkeys(map(str, stops)))
    if len(texts) <= _MOST_VALUES_LISTED:
        return "; ".join(texts)
    ordered = sorted(
        stops, key=lambda s: (s.time_limit or 0, s.evaluations or 0, s.generations or 0)
    )
    return f"from {ordered[0]} to {ordered[-1]}"


def _budget_table(manifest: Manifest, comparison: Comparison) -> Table:
    rows = []
    for name in comparison.algorithms:
        runs = comparison.runs_of(name)
        evaluations = [run.evaluations for run in runs]
        used = [min(evaluations), round(fmean(evaluations)), max(evaluations)]
        rows.append([name, budget_text(manifest, name), *used, fmean(r.generations for r in runs)])
    evaluations_used = [f"{which} evaluations" for which in ("fewest", "mean", "most")]
    return Table("budget", ["algorithm", "budget", *evaluations_used, "mean generations"], rows)


def _settings_table(settings: dict[str, dict[str, dict[str, None]]], names: list[str]) -> Table:
    """A setting has several values where it depends on the instance."""

    def text(values: dict[str, None]) -> str:
        return " or ".join(values) if len(values) <= _MOST_VALUES_LISTED else "varies"

    if len(names) <= _MOST_COLUMNS:
        rows = [[key, *(text(settings[key][n]) or "-" for n in names)] for key in sorted(settings)]
        return Table("settings", ["setting", *names], rows)
    rows = [
        [name, ", ".join(f"{k}={text(each[name])}" for k, each in settings.items() if each[name])]
        for name in names
    ]
    return Table("settings", ["algorithm", "settings"], rows)
