"""A quick form of `python -m experiments.campaigns.verdicts`."""

import numpy as np
import pytest
from scipy import stats

from evo.campaigns.paired_test import LEVEL
from experiments.campaigns.simulated import CLEAR, FIELDS, KINDS, campaigns, intervals, race


def most_errors(repeats):
    """A test that keeps its level exceeds this with one seed in a hundred."""
    return stats.binom.ppf(0.99, repeats, LEVEL)


@pytest.mark.parametrize(
    ("algorithms", "field", "kind", "instances", "seeds", "repeats"),
    [
        (2, "all equal", "skewed", 8, 4, 200),
        (2, "all equal", "zeros", 3, 5, 200),
        (2, "all equal", "infeasible", 30, 1, 200),
        (3, "two best", "zeros", 20, 1, 200),
        (6, "equal pairs", "ties", 20, 1, 150),
        (9, "half best", "infeasible", 30, 1, 100),
        (20, "all equal", "ties", 20, 1, 80),
    ],
)
def test_false_findings_stay_within_the_level(algorithms, field, kind, instances, seeds, repeats):
    rng = np.random.default_rng(1)
    counts = campaigns(rng, repeats, kind, FIELDS[field](algorithms), instances, seeds)
    for error in "false winner", "false verdict", "false gap", "false Friedman":
        assert counts[error] <= most_errors(repeats), error


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("algorithms", [2, 20])
def test_the_one_clearly_best_is_found_on_20_instances(algorithms, kind):
    counts = campaigns(np.random.default_rng(1), 3, kind, FIELDS["one best"](algorithms), 20, 2)
    assert (counts["true winner"], counts["false winner"]) == (3, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_interval_of_two_equal_algorithms_covers_0(kind):
    given, missed = intervals(np.random.default_rng(1), 100, kind, 0, 20)
    assert given > 90
    assert missed <= most_errors(given)


def test_a_race_rarely_ends_a_trial_as_good_as_the_leader_and_soon_ends_a_bad_one():
    rng = np.random.default_rng(1)
    ends = [race(rng, "ties", 0, 40) for _ in range(120)]
    assert sum(end is not None for end in ends) <= most_errors(len(ends))
    assert np.median([race(rng, kind, CLEAR, 40) for kind in KINDS for _ in range(5)]) <= 6
