import warnings

import optuna
import pytest
from optuna.distributions import FloatDistribution

from evo.campaigns.trials import Trial, TrialLog, quiet_optuna, study_of, winner_of


def log_of(folder, count, settings=("decisive", "idle"), score=lambda x: 10 * x):
    """Every third trial is pruned after two cells. Only the second cell tells of the settings."""
    log = TrialLog(folder, "study")
    log.begin(dict.fromkeys(settings, FloatDistribution(0, 1)))
    for number in range(count):
        values = dict.fromkeys(settings, number * 7 % count / count) | {"decisive": number / count}
        scores = [0, score(values["decisive"]), 100 * values["idle"]]
        state, cells = ("complete", 3) if number % 3 else ("pruned", 2)
        log.save(Trial(number, values, state, scores[:cells]))
    log.save(Trial(count, values, "failed"))
    return log


def test_each_cells_difference_comes_back_from_the_means():
    assert Trial(1, {}, "running", [0.1, 0.1, 0.1, -2.425]).differences() == [0.1, 0.1, 0.1, -10]


def test_the_winner_is_the_complete_trial_with_the_least_final_score():
    ends = [("complete", [-9, 2]), ("complete", [5, -1]), ("pruned", [-7]), ("running", [-8])]
    trials = [Trial(number, {}, *each) for number, each in enumerate(ends)]
    assert winner_of(trials).number == 1
    assert winner_of(trials[2:]) is None


def test_the_sampler_learns_of_every_trial(tmp_path):
    log = log_of(tmp_path, 2, score=lambda x: x - 3)
    with quiet_optuna():
        study = study_of(log.trials(), log.distributions(), optuna.samplers.RandomSampler())
    assert [(each.state.name, each.value, each.intermediate_values) for each in study.trials] == [
        ("PRUNED", None, {2: -3}),
        ("COMPLETE", 50, {3: 50}),
        ("FAIL", None, {}),
    ]


def test_importance_is_judged_where_the_shortest_trial_ended(tmp_path):
    importances = log_of(tmp_path, 16, score=round).importances()
    assert importances["decisive"] > 0.8
    assert sum(importances.values()) == pytest.approx(1)


def test_optuna_is_quiet_only_for_the_while(recwarn):
    optuna.logging.set_verbosity(optuna.logging.INFO)
    with quiet_optuna():
        warnings.warn("new", optuna.exceptions.ExperimentalWarning, stacklevel=1)
        assert optuna.logging.get_verbosity() == optuna.logging.ERROR
    assert (optuna.logging.get_verbosity(), recwarn.list) == (optuna.logging.INFO, [])


@pytest.mark.parametrize(
    ("count", "more_settings", "is_enough"), [(7, "", False), (8, "", True), (9, "abc", False)]
)
def test_importance_needs_eight_trials_and_two_for_each_setting(
    tmp_path, count, more_settings, is_enough
):
    log = log_of(tmp_path, count, ("decisive", "idle", *more_settings))
    assert bool(log.importances()) == is_enough


def test_trials_that_scored_alike_show_no_importance(tmp_path):
    assert log_of(tmp_path, 8, score=lambda x: 4).importances() == {}
