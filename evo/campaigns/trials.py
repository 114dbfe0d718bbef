"""A sweep's trials on disk, as lines of JSON from which Optuna's study is made again."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import optuna
from optuna.distributions import BaseDistribution, distribution_to_json, json_to_distribution
from optuna.trial import TrialState

from evo.campaigns.ledger import TRIALS
from evo.core.settings import Settings
from evo.storage import append_line, lines_from

FORMAT = 1

# An unsuitable trial chose parts that do not fit each other, and ran nothing.
State = Literal["running", "complete", "pruned", "failed", "unsuitable"]
_OPTUNA_STATES = {
    "running": TrialState.RUNNING,
    "complete": TrialState.COMPLETE,
    "pruned": TrialState.PRUNED,
    "failed": TrialState.FAIL,
    # As pruned, so that the sampler learns to avoid such combinations.
    "unsuitable": TrialState.PRUNED,
}
# fANOVA fits a forest to the trials, which says little with fewer than these.
_FEWEST_FOR_IMPORTANCE, _FEWEST_PER_SETTING = 8, 2
# Differences are recovered from their means, and rounding keeps equal ones equal.
_DECIMALS = 9


@dataclass
class Trial:
    number: int
    settings: Settings
    state: State = "running"
    # After each cell, the mean so far of the relative differences from the defaults, in percent.
    scores: list[float] = field(default_factory=list)

    @property
    def score(self) -> float:
        return self.scores[-1]

    def differences(self) -> list[float]:
        """Each cell's own relative difference from the defaults."""
        totals = [0.0, *(count * score for count, score in enumerate(self.scores, 1))]
        return [round(after - before, _DECIMALS) for before, after in pairwise(totals)]


def winner_of(trials: Iterable[Trial]) -> Trial | None:
    complete = (trial for trial in trials if trial.state == "complete")
    return min(complete, key=lambda trial: trial.score, default=None)


def study_of(
    trials: Iterable[Trial],
    distributions: dict[str, BaseDistribution],
    sampler: optuna.samplers.BaseSampler,
) -> optuna.Study:
    study = optuna.create_study(sampler=sampler)
    study.add_trials(
        optuna.trial.create_trial(
            state=_OPTUNA_STATES[trial.state],
            value=trial.score if trial.state == "complete" else None,
            params=trial.settings,
            distributions=distributions,
            # A sampler ranks pruned trials by how far they got, and then by their score there.
            intermediate_values={len(trial.scores): trial.score} if trial.scores else {},
        )
        for trial in trials
    )
    return study


@dataclass(frozen=True)
class TrialLog:
    """The trials of one study. A change to the file's space or budget starts another."""

    folder: Path
    study: str
    # Whether the first release began it.
    is_format_1: bool = False

    def begin(self, distributions: dict[str, BaseDistribution]) -> None:
        if not self.distributions():
            self._append(space={k: distribution_to_json(d) for k, d in distributions.items()})

    def save(self, trial: Trial) -> None:
        self._append(trial=asdict(trial))

    def trials(self) -> list[Trial]:
        return list({each["number"]: Trial(**each) for each in self._entries("trial")}.values())

    def distributions(self) -> dict[str, BaseDistribution]:
        space: dict[str, str] = next(self._entries("space"), {})
        return {key: json_to_distribution(text) for key, text in space.items()}

    def importances(self) -> dict[str, float]:
        """Each setting's share in the differences between trials. Empty if there are too few."""
        scored = [trial for trial in self.trials() if trial.state in ("complete", "pruned")]
        distributions = self.distributions()
        if len(scored) < max(_FEWEST_FOR_IMPORTANCE, _FEWEST_PER_SETTING * len(distributions)):
            return {}
        # Pruned trials tell what is bad, so all are compared where the shortest of them ended.
        step = min(len(trial.scores) for trial in scored) - 1
        if len({trial.scores[step] for trial in scored}) < 2:
            return {}
        with quiet_optuna():
            study = optuna.create_study()
            study.add_trials(
                optuna.trial.create_trial(
                    value=trial.scores[step], params=trial.settings, distributions=distributions
                )
                for trial in scored
            )
            evaluator = optuna.importance.FanovaImportanceEvaluator(seed=0)
            return optuna.importance.get_param_importances(study, evaluator=evaluator)

    def _append(self, **content: Any) -> None:
        append_line(self.folder / TRIALS, {"format": FORMAT, "study": self.study, **content})

    def _entries(self, kind: str) -> Iterator[Any]:
        lines = (line for line, _ in lines_from(self.folder / TRIALS))
        return (line[kind] for line in lines if line.get("study") == self.study and kind in line)


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
