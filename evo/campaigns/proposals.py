"""Chooses the settings of a sweep's next trial."""

from collections.abc import Iterator

import numpy as np
from optuna.samplers import RandomSampler, TPESampler

from evo.campaigns.space import Space
from evo.campaigns.trials import Trial, study_of
from evo.core.settings import Settings


def proposals(space: Space, trials: list[Trial]) -> Iterator[Trial]:
    """First the trials that failed or were cut off, then new ones, which are added to `trials`."""
    unfinished = [trial for trial in trials if trial.state in ("running", "failed")]
    for trial in unfinished:
        trial.state, trial.scores = "failed", []
    for trial in unfinished:
        trial.state = "running"
        yield trial
    for settings in _grid(space, trials) if space.file.sampler == "grid" else _drawn(space, trials):
        trials.append(Trial(len(trials) + 1, settings))
        yield trials[-1]


def _grid(space: Space, trials: list[Trial]) -> Iterator[Settings]:
    tried = {frozenset(trial.settings.items()) for trial in trials}
    return (point for point in space.grid() if frozenset(point.items()) not in tried)


def _drawn(space: Space, trials: list[Trial]) -> Iterator[Settings]:
    """Each draw depends only on the seed and on the trials before it.

    No sampler keeps a state, so a resumed sweep takes the path of one that was never interrupted.
    """
    while True:
        seed = int(
            np.random.SeedSequence([space.file.sampler_seed, len(trials)]).generate_state(1)[0]
        )
        if space.file.sampler == "tpe":
            # The "constant liar" counts running trials as bad, so parallel trials spread out.
            study = study_of(trials, space.distributions, TPESampler(seed=seed, constant_liar=True))
        else:
            study = study_of([], space.distributions, RandomSampler(seed))
        yield study.ask(space.distributions).params
