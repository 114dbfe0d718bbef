import numpy as np

from evo.campaigns.pruning import should_end
from evo.campaigns.trials import Trial

# Instances differ far more than trials do, which only a paired test sees through.
LEADER = np.array([30, -20, 10, -40, 25, -5, 0, 15, -30, 5, 20, -10])


def trial(differences, state="running"):
    means = np.cumsum(differences) / np.arange(1, len(differences) + 1)
    return Trial(0, {}, state, means.tolist())


def ends_after(rule, differences, others):
    cells = range(1, len(differences) + 1)
    return next((n for n in cells if should_end(rule, trial(differences[:n]), others)), None)


def test_a_race_ends_a_trial_at_the_first_paired_evidence():
    leader = [trial(LEADER, "complete")]
    assert ends_after("race", LEADER + 1, leader) == 5
    assert ends_after("race", LEADER, leader) is None
    assert ends_after("race", LEADER + np.resize([2, -1], 12), leader) is None


def test_before_any_trial_is_complete_the_best_one_running_leads():
    assert ends_after("race", LEADER + 1, [trial(LEADER[:7]), trial(LEADER + 9)]) == 5
    assert ends_after("race", LEADER + 1, [trial(LEADER, "pruned")]) is None


def test_one_lucky_cell_protects_no_trial_and_one_complete_trial_is_enough():
    lucky = LEADER + np.array([-80] + [30] * 11)
    assert ends_after("median", lucky, [trial(LEADER, "complete")]) == 4
    # Of the 2**n ways to sign n cells, 2 + (n - 1) + C(n - 1, 2) are as bad: at 15 that share
    # is 107 in 32,768, and for the first time below 0.05 / n.
    longer = np.resize(LEADER, 20)
    lucky = longer + np.array([-80] + [30] * 19)
    assert ends_after("race", lucky, [trial(longer, "complete")]) == 15


def test_cells_that_tie_count_for_nothing_and_opposite_ones_count():
    leader = [trial(LEADER, "complete")]
    assert ends_after("race", LEADER + np.resize([0, 1], 12), leader) == 10
    assert ends_after("race", np.full(9, 4), [trial(np.full(9, -4), "complete")]) == 5


def test_after_the_first_test_the_level_is_divided_by_the_cells():
    # Losing all but the closest of n cells has the chance 2 / 2**n, below 0.05 / n from n = 9.
    assert (
        ends_after("race", LEADER + np.arange(-1, 23, 2) * 2 + 1, [trial(LEADER, "complete")]) == 9
    )


def test_the_running_leader_is_the_best_after_as_many_cells():
    ours = trial([0] * 5)
    ahead, ahead_before = trial([-1] * 5), trial([-9, -9, -9, 1, 90, -900, -900])
    assert should_end("race", ours, [ours, ahead_before, ahead, trial([-50] * 4)])


def test_the_median_rule_begins_at_the_second_cell_and_spares_a_trial_on_the_median():
    others = [trial([score] * 4, "complete") for score in (-8, 1, 2)]
    assert ends_after("median", [2] * 4, others) == 2
    assert ends_after("median", [1] * 4, others) is None
