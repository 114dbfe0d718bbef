"""Made-up results of which the truth is known, put through the statistics of a real campaign.

A run's luck is a standard normal number, and an algorithm's handicap is added to it. A kind of
result turns that sum into a value. Algorithms with one handicap are truly equal.
"""

from collections import Counter
from itertools import combinations

import numpy as np

from evo.campaigns.manifest import Series, Stops
from evo.campaigns.paired_test import LEVEL
from evo.campaigns.pruning import should_end
from evo.campaigns.statistics import Comparison
from evo.campaigns.trials import Trial
from evo.campaigns.verdicts import campaign_verdict

# A clear lead, in standard deviations of one run.
CLEAR = 3
# Infinite values are infeasible. The last three kinds make many differences of one size.
KINDS = {
    "skewed": lambda luck: np.exp(luck / 2),
    "ties": lambda luck: 100 + luck.round(),
    "zeros": lambda luck: np.maximum(0, luck - 0.5),
    "infeasible": lambda luck: np.where(luck > 0.5, np.inf, 100 + luck.round()),
}
# The handicaps of a field of algorithms.
FIELDS = {
    "all equal": lambda count: [0] * count,
    "two best": lambda count: [0 if place < 2 else CLEAR for place in range(count)],
    "half best": lambda count: [0 if place < count / 2 else CLEAR for place in range(count)],
    "equal pairs": lambda count: [CLEAR * (place // 2) for place in range(count)],
    "one best": lambda count: [0 if place < 1 else CLEAR for place in range(count)],
}


def comparison_of(values):
    """From an array by algorithm, instance and seed. The algorithms are named "0", "1", ..."""
    line = {"search_seconds": 1, "generations": 1, "evaluations": 1, "lower_bound": None}
    cells = []
    for algorithm, by_instance in enumerate(values.tolist()):
        for instance, runs in enumerate(by_instance):
            series = Series(str(instance), str(algorithm), "", Stops())
            for seed, value in enumerate(runs):
                status = "feasible" if value < np.inf else "infeasible"
                cells.append((series, seed, line | {"value": value, "status": status}))
    return Comparison(cells)


def draw(rng, kind, handicaps, instances, seeds):
    """Instances differ in scale. Where there are many, each also suits some algorithms better.

    Then the seeds of an instance are alike, and must not count as observations of their own.
    """
    luck = rng.normal(size=(len(handicaps), instances, seeds))
    if instances >= 6:
        suitability = rng.normal(size=(len(handicaps), instances, 1))
        luck = (luck + suitability) / np.sqrt(2)
    scales = 2.0 ** rng.integers(10, size=(instances, 1))
    return scales * KINDS[kind](luck + np.reshape(handicaps, (-1, 1, 1)))


def findings_of(comparison, handicaps):
    """What a campaign's sentence, table, diagram and Friedman's test get wrong, or find."""
    handicap = {str(number): each for number, each in enumerate(handicaps)}
    claims = [(p.algorithm, p.other) for p in comparison.pairings if p.verdict == "better"]
    claims += [(p.other, p.algorithm) for p in comparison.pairings if p.verdict == "worse"]
    ranking = comparison.algorithms
    joined = {pair for group in comparison.groups(ranking) for pair in combinations(group, 2)}
    parted = [pair for pair in combinations(ranking, 2) if pair not in joined]
    rival = ranking[1] if len(ranking) == 2 else "every other algorithm"
    has_winner = f"is better than {rival} by" in campaign_verdict(comparison)
    is_best = all(handicap[ranking[0]] < handicap[other] for other in ranking[1:])
    friedman_p = comparison.friedman_p() if len(set(handicaps)) == 1 else None
    return {
        "false winner": has_winner and not is_best,
        "true winner": has_winner and is_best,
        "false verdict": any(handicap[winner] >= handicap[loser] for winner, loser in claims),
        "false gap": any(handicap[one] == handicap[other] for one, other in parted),
        "false Friedman": friedman_p is not None and friedman_p < LEVEL,
    }


def campaigns(rng, repeats, kind, handicaps, instances, seeds):
    """How many of the campaigns had each finding."""
    counts = Counter(campaigns=repeats)
    for _ in range(repeats):
        comparison = comparison_of(draw(rng, kind, handicaps, instances, seeds))
        counts.update({key: int(it) for key, it in findings_of(comparison, handicaps).items()})
    return counts


def intervals(rng, repeats, kind, handicap, instances):
    """How many intervals were given, and how many missed the effect on 20,000 instances."""

    def test(count):
        return comparison_of(draw(rng, kind, [0, handicap], count, 1)).test("0", "1")

    truth = test(20_000).effect if handicap else 0.0
    given = [each for _ in range(repeats) if (each := test(instances).interval)]
    # Averages are found by bisection, to within rounding.
    return len(given), sum(not low - 1e-9 <= truth <= high + 1e-9 for low, high in given)


def race(rng, kind, handicap, cells, rivals=1, rule="race"):
    """The cell after which a trial ends, or None. Its rivals are complete and have no handicap."""
    costs = KINDS[kind](rng.normal(size=(1 + rivals, cells)) + np.c_[[handicap] + [0] * rivals])
    usual = float(KINDS[kind](np.array(0.5)) or 1)
    finite = np.isfinite(costs)
    differences = np.full(costs.shape, 100.0)
    differences[finite] = 100 * (costs[finite] - usual) / np.maximum(costs[finite], usual)
    ours, *theirs = (differences.cumsum(axis=1) / np.arange(1, cells + 1)).tolist()
    others = [Trial(0, {}, "complete", scores) for scores in theirs]
    for done in range(1, cells):
        if should_end(rule, Trial(1, {}, "running", ours[:done]), others):
            return done
    return None
