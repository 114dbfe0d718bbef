"""Rules that end a weak trial early. All trials run the same cells in the same order."""

from collections.abc import Sequence
from statistics import median
from typing import Literal

import numpy as np

from evo.campaigns.paired_test import LEVEL
from evo.campaigns.signed_ranks import signed_rank_test
from evo.campaigns.trials import Trial, winner_of

Pruning = Literal["race", "median"]

# With fewer cells, no outcome of the one-sided test falls below the level. irace waits as long.
FIRST_TEST = 5
_FIRST_MEDIAN = 2


def should_end(rule: Pruning, trial: Trial, trials: Sequence[Trial]) -> bool:
    """`trials` are all of the study's, of which only those that got as far can be compared."""
    cells = len(trial.scores)
    rivals = [each for each in trials if each is not trial and len(each.scores) >= cells]
    if not rivals:
        return False
    return _loses_the_race(trial, rivals) if rule == "race" else _is_behind_median(trial, rivals)


def _loses_the_race(trial: Trial, rivals: Sequence[Trial]) -> bool:
    """Whether a paired test over the cells so far finds the trial worse than the leader.

    This is the elitist race of irace (López-Ibáñez et al., 2016): the leader is the best trial
    that ran to its end, and before there is one, the best that is still running.

    It departs from irace in the level. A test at 0.05 after every cell would end one in four
    trials that are as good as the leader, so only the first test has the whole level.
    """
    cells = len(trial.scores)
    running = (each for each in rivals if each.state == "running")
    leader = winner_of(rivals) or min(running, key=lambda t: t.scores[cells - 1], default=None)
    if leader is None:
        return False
    pairs = zip(trial.differences(), leader.differences(), strict=False)
    differences = [ours - theirs for ours, theirs in pairs if abs(ours - theirs) > 0]
    if len(differences) < FIRST_TEST:
        return False
    balance, two_sided_p = signed_rank_test(np.array(differences))
    level = LEVEL if len(differences) == FIRST_TEST else LEVEL / len(differences)
    return balance > 0 and two_sided_p / 2 < level


def _is_behind_median(trial: Trial, rivals: Sequence[Trial]) -> bool:
    """Whether its score now, not at its best, is worse than the complete trials' median was."""
    cells = len(trial.scores)
    scores = [each.scores[cells - 1] for each in rivals if each.state == "complete"]
    return cells >= _FIRST_MEDIAN and bool(scores) and trial.score > median(scores)
