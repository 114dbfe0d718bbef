"""The findings in words, which the terminal, the report and MLflow all quote."""

from statistics import fmean

from evo.campaigns.manifest import Manifest
from evo.campaigns.paired_test import FEWEST_OBSERVATIONS, LEVEL, PairedTest
from evo.campaigns.pairings import fewest_differences
from evo.campaigns.statistics import Comparison

# The two algorithms of a sweep's final check.
DEFAULTS, TUNED = "defaults", "tuned"
FAIRER_BUDGET = "For a fair comparison, stop by evaluations or by time."
# Work that differs by less than this factor is about equal.
_UNEQUAL_WORK = 1.2


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def sweep_verdict(comparison: Comparison) -> str:
    test = comparison.test(TUNED, DEFAULTS)
    observed = _observed(comparison, "held-out instance")
    if test.p is None:
        return (
            "There is too little data to tell the tuned settings from the defaults: they differ in "
            f"{test.wins + test.losses} of {observed}, and the test needs {FEWEST_OBSERVATIONS}."
        )
    finding = {
        "better": "The tuned settings are better than the defaults",
        "worse": "The tuned settings are worse than the defaults",
    }.get(
        test.verdict(), "There is no clear difference between the tuned settings and the defaults"
    )
    caveat = "" if test.verdict() == "no clear difference" else _caveat(comparison)
    return f"{finding}: {_effect(test)}, p = {test.p:.3g}, over {observed}.{caveat}"


def campaign_verdict(comparison: Comparison) -> str:
    """Names the best-ranked algorithm, and says whether the tests bear its lead out."""
    if not comparison.pairings:
        return "There is too little data to test: it takes two algorithms with runs in common."
    first, observed = comparison.algorithms[0], _observed(comparison, "instance")
    ranks = list(comparison.mean_ranks.values())
    lead = f"{first} {'shares the first rank' if ranks[0] == ranks[1] else 'ranks first'}"
    rivals = [pairing for pairing in comparison.pairings if pairing.algorithm == first]
    if all(pairing.verdict == "too little data" for pairing in rivals):
        return (
            f"{lead} over {observed}, but there is too little data to test: two algorithms must "
            f"differ in {fewest_differences(len(ranks))} of them."
        )
    beaten = sum(pairing.verdict == "better" for pairing in rivals)
    # Ranks count how often an algorithm wins, and the test also weighs by how much.
    stronger = [pairing.other for pairing in rivals if pairing.verdict == "worse"]
    if stronger:
        finding = f"but is worse than {', '.join(stronger)} by the test"
    elif beaten == len(rivals):
        others = rivals[0].other if beaten == 1 else "every other algorithm"
        finding = f"and is better than {others} by the test"
    elif beaten:
        finding = f"and is better than {beaten} of the {len(rivals)} others by the test"
    else:
        return f"{lead} over {observed}, but the test does not bear out a lead over any other."
    return f"{lead} over {observed}, {finding}.{_caveat(comparison)}"


def unequal_work(manifest: Manifest, comparison: Comparison) -> list[str]:
    """A warning, if a budget of generations let one algorithm evaluate far more than another."""
    if not comparison.shared or not any(s.stops.counts_generations for s in manifest.series):
        return []
    work = {
        name: fmean(max(1, run.evaluations) for run in comparison.runs_of(name))
        for name in comparison.algorithms
    }
    most, least = max(work, key=work.__getitem__), min(work, key=work.__getitem__)
    if work[most] < _UNEQUAL_WORK * work[least]:
        return []
    return [
        f"The budget counts generations, and under it {most!r} made {work[most] / work[least]:.1f} "
        f"times the evaluations of {least!r}. {FAIRER_BUDGET}"
    ]


def _effect(test: PairedTest) -> str:
    assert test.effect is not None and test.interval is not None
    low, high = test.interval
    ties = " where they differ" if test.ties else ""
    return f"{test.effect:+.3g}%{ties} ({1 - LEVEL:.0%} interval {low:+.3g}% to {high:+.3g}%)"


def _caveat(comparison: Comparison) -> str:
    """Where seeds stand in for instances, a finding says nothing of other instances."""
    if comparison.observes_instances:
        return ""
    tested = "this instance" if len(comparison.shared) == 1 else "these instances"
    return f" That holds for {tested} only."


def _observed(comparison: Comparison, noun: str) -> str:
    instances = counted(len(comparison.shared), noun)
    if comparison.observes_instances:
        return instances
    return f"{counted(len(comparison.observations), 'paired run')} on {instances}"
