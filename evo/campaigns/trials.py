"""A sweep's trials on disk, as lines of JSON from which Optuna's study is made again."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import optuna
from optuna.distributions import BaseDistribution, distribution_to_json, json_to_distribution
from optuna.trial import TrialState

from evo.core.settings import Settings
from evo.storage import append_line, lines_from

FORMAT = 1
TRIALS = "trials.jsonl"

# An unsuitable trial chose parts that do not fit each other, and ran nothing.
State = Literal["running", "complete", "pruned", "failed", "unsuitable"]
# A resumed sweep runs these again.
UNFINISHED = ("running", "failed")
STATES = {
    "complete": TrialState.COMPLETE,
    "pruned": TrialState.PRUNED,
    "failed": TrialState.FAIL,
    # As pruned, so that TPE learns to avoid such combinations.
    "unsuitable": TrialState.PRUNED,
}


@dataclass
class Trial:
    number: int
    settings: Settings
    state: State = "running"
    # After each cell, the mean so far of the deviation from the defaults' value, in percent.
    scores: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class TrialLog:
    """The trials of one study. A change to the file's space or budget starts another."""

    folder: Path
    study: str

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

    def restore(self, **options: Any) -> optuna.Study:
        """A study that knows every trial that has ended."""
        distributions = self.distributions()
        study = optuna.create_study(**options)
        for trial in self.trials():
            if trial.state not in UNFINISHED:
                frozen = optuna.trial.create_trial(
                    state=STATES[trial.state],
                    value=trial.scores[-1] if trial.state == "complete" else None,
                    params=trial.settings,
                    distributions=distributions,
                    intermediate_values=dict(enumerate(trial.scores)),
                )
                study.add_trial(frozen)
        return study

    def importances(self) -> dict[str, float]:
        """Each setting's share in the differences between trials. Empty if there are too few."""
        scored = [trial for trial in self.trials() if trial.state in ("complete", "pruned")]
        distributions = self.distributions()
        if len(scored) < max(8, 2 * len(distributions)):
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
