"""The sections that only a sweep has."""

from pathlib import Path

from evo.campaigns.manifest import Manifest
from evo.campaigns.trials import TrialLog, winner_of
from evo.reports import comparisons
from evo.reports.page import Section
from evo.reports.tables import Table


def winner_text(folder: Path, manifest: Manifest) -> str:
    winner = winner_of(TrialLog(folder, manifest.study).trials())
    if winner is None:
        return "No trial has run to its end yet."
    settings = ", ".join(
        f"{key} = {value:.6g}" if isinstance(value, float) else f"{key} = {value}"
        for key, value in winner.settings.items()
    )
    return (
        f"The winner is trial {winner.number}, with {settings}. It scored {winner.score:+.2f}% on "
        "the instances that it was tuned on, which flatters it."
    )


def tuning_sections(folder: Path, manifest: Manifest) -> list[Section]:
    log = TrialLog(folder, manifest.study)
    keys, importances = list(log.distributions()), log.importances()
    scored = [trial for trial in log.trials() if trial.scores]
    history = [(trial.number, trial.score, trial.state == "complete") for trial in scored]
    scored.sort(key=lambda trial: (trial.state != "complete", trial.score))
    rows = [
        [t.number, t.state, len(t.scores), t.score, *(t.settings[key] for key in keys)]
        for t in scored
    ]
    scores = (
        "A trial's score is the mean relative difference between its runs and the defaults' mean "
        "on each instance, so below 0 is better. A pruned trial was ended early, and its score "
        "covers only the cells that it ran."
    )
    importance = (
        "Each bar is a setting's share in the variance of the trials' scores, by Optuna's fANOVA."
        if importances
        else "Too few trials have ended to tell the settings' importance, or all scored alike."
    )
    return [
        Section(
            "Trials",
            [*filter(None, [manifest.method]), scores],
            [comparisons.trial_history(history)] if history else [],
            [Table("trials", ["trial", "state", "cells", "score", *keys], rows)],
        ),
        Section(
            "Parameter importance",
            [importance],
            [comparisons.shares(importances)] if importances else [],
        ),
    ]
