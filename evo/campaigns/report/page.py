"""Puts the report together, and writes it with its tables and figures."""

from pathlib import Path

from evo.campaigns.manifest import Manifest
from evo.campaigns.paired_test import FEWEST_OBSERVATIONS
from evo.campaigns.pairings import Pairing
from evo.campaigns.report.curves import curve_sections
from evo.campaigns.report.methods import DEFINITIONS, budget_text, setup_section
from evo.campaigns.report.tables import instance_table, overall_table, pairing_table
from evo.campaigns.statistics import MOST_ALGORITHMS_PAIRED, Comparison, Failure
from evo.campaigns.verdicts import (
    DEFAULTS,
    TUNED,
    campaign_verdict,
    counted,
    sweep_verdict,
    unequal_work,
)
from evo.reports.comparisons import box_plots
from evo.reports.critical_difference import critical_difference_diagram
from evo.reports.page import Section, render_page
from evo.reports.tables import Table
from evo.storage import replacing, write_text

# A chart with a row for each algorithm shows at most this many, all paired with each other.
_MOST_ROWS = MOST_ALGORITHMS_PAIRED


def write_report(path: Path, manifest: Manifest, comparison: Comparison) -> list[str]:
    """Write the page and, beside it, its tables and figures. Returns the names of those."""
    folder = path.parent
    sections = _sections(folder, manifest, comparison)
    warnings = [*manifest.warnings, *unequal_work(manifest, comparison)]
    page = render_page(manifest.name, findings(folder, manifest, comparison), warnings, sections)
    write_text(path, page)
    files: dict[str, bytes] = {}
    for section in sections:
        for table in section.tables:
            files[f"table-{table.name}.csv"] = table.csv().encode()
            files[f"table-{table.name}.tex"] = table.latex().encode()
        for figure in section.figures:
            files |= {f"figure-{figure.name}.{kind}": data for kind, data in figure.files.items()}
    for name, data in files.items():
        with replacing(folder / name) as file:
            file.write(data)
    return list(files)


def findings(folder: Path, manifest: Manifest, comparison: Comparison) -> list[str]:
    """The paragraphs that open the report."""
    if manifest.kind == "campaign":
        return [
            f"This campaign compares {_scope(manifest, comparison)}",
            campaign_verdict(comparison),
        ]
    from evo.campaigns.report.tuning import winner_text

    paragraphs = [winner_text(folder, manifest)]
    if comparison.pairings:
        scope = f"The final check, with fresh seeds, compares {_scope(manifest, comparison)}"
        paragraphs += [scope, sweep_verdict(comparison)]
    return paragraphs


def _scope(manifest: Manifest, comparison: Comparison) -> str:
    series, cells = manifest.series, len(manifest.series) * len(manifest.seeds)
    done = sum(len(runs) for each in comparison.runs.values() for runs in each.values())
    kinds = {"hypervolumes" if each.is_hypervolume else "" for each in series}
    kinds |= {"maximised values" for each in series if each.is_maximised}
    rising = " and ".join(sorted(kinds - {""}))
    direction = {
        (False,): "Lower values are better.",
        (True,): f"Values are {rising}, so higher is better.",
        (False, True): f"Lower values are better, but for {rising}, where higher is.",
    }[tuple(sorted({each.is_higher_better for each in series}))]
    return (
        f"{counted(len({each.algorithm for each in series}), 'algorithm')} by {manifest.objective} "
        f"on {counted(len({each.instance for each in series}), 'instance')}, with "
        f"{counted(len(manifest.seeds), 'seed')} each. {direction} The budget of a run is "
        f"{budget_text(manifest)}. {done:,} of {cells:,} cells are done."
    )


def _sections(folder: Path, manifest: Manifest, comparison: Comparison) -> list[Section]:
    sections = []
    if comparison.algorithms:
        title = "Ranking" if manifest.kind == "campaign" else "Held-out instances, fresh seeds"
        sections.append(Section(title, tables=[overall_table(comparison)]))
    if comparison.pairings:
        sections.append(_test_section(manifest, comparison))
    if manifest.kind == "sweep":
        from evo.campaigns.report.tuning import tuning_sections

        sections += tuning_sections(folder, manifest)
    if comparison.algorithms:
        sections += _spread_sections(comparison)
        sections += curve_sections(folder, manifest, comparison)
        sections.append(Section("By instance", tables=[instance_table(comparison)]))
        sections.append(setup_section(folder, manifest, comparison))
    if comparison.failures:
        table = Table("failures", Failure._fields, comparison.failures)
        sections.append(
            Section("Failed cells", ["Running the file again retries them."], (), [table])
        )
    return [*sections, DEFINITIONS]


def _test_section(manifest: Manifest, comparison: Comparison) -> Section:
    count = len(comparison.observations)
    if comparison.observes_instances:
        text = f"Each of the {count:,} instances is one observation: its mean over the seeds."
    else:
        text = (
            f"With fewer than {FEWEST_OBSERVATIONS} instances, each instance with each seed is one "
            f"observation, which makes {count:,}. A verdict therefore holds for these instances "
            "only: more seeds do not replace instances."
        )
    text += " Pairs are compared by Wilcoxon's signed-rank test on their relative differences."
    if (p := comparison.friedman_p()) is not None:
        text += f" Friedman's test for equal mean ranks gives about p = {p:.2g}."
    if len(comparison.algorithms) > MOST_ALGORITHMS_PAIRED:
        text += (
            f" Those ranked below the first {MOST_ALGORITHMS_PAIRED} are paired with the "
            "best-ranked only."
        )
    title = "Are the differences real?"
    if manifest.kind == "sweep":
        test = comparison.test(TUNED, DEFAULTS)
        table = pairing_table(comparison, [Pairing(TUNED, DEFAULTS, test, test.p)])
        return Section(title, [text], tables=[table])
    ranks = dict(list(comparison.mean_ranks.items())[:_MOST_ROWS])
    diagram = critical_difference_diagram(
        ranks, comparison.groups(list(ranks)), comparison.critical_difference()
    )
    legend = (
        "In the critical-difference diagram, a bar reaches from an algorithm to the last that "
        "these tests do not tell from it, so two that share no bar differ. The ruler shows "
        "Nemenyi's critical difference of mean ranks, for scale only." + _cut(comparison)
    )
    return Section(
        title, [text, legend], [diagram], [pairing_table(comparison, comparison.pairings)]
    )


def _spread_sections(comparison: Comparison) -> list[Section]:
    deviations = {name: comparison.deviations(name) for name in comparison.algorithms[:_MOST_ROWS]}
    deviations = {name: each for name, each in deviations.items() if each}
    text = (
        "Each box holds the middle half of an algorithm's runs, with a line at their median. The "
        f"whiskers reach the runs within 1.5 times the box's length.{_cut(comparison)}"
    )
    return [Section("Spread of the results", [text], [box_plots(deviations)])] if deviations else []


def _cut(comparison: Comparison) -> str:
    is_cut = len(comparison.algorithms) > _MOST_ROWS
    return f" The {_MOST_ROWS} best-ranked are drawn." if is_cut else ""
