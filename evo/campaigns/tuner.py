"""Asks Optuna for trials, runs their cells side by side, and tells it how they did."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, repeat
from statistics import fmean

import optuna

from evo.campaigns.cells import Cell, series_of
from evo.campaigns.runner import PARENT, CampaignProgress, Runner
from evo.campaigns.space import Space
from evo.campaigns.trials import STATES, UNFINISHED, State, Trial, TrialLog
from evo.core.part import Unsuitable
from evo.core.settings import Settings
from evo.shop.model.instance import Instance

_DEFAULT_TRIALS = 50
# More at once would leave TPE nothing to learn from; further CPUs share the trials' cells.
_MOST_OPEN_TRIALS = 8
_MOST_UNSUITABLE_IN_A_ROW = 200
_CELLS_BEFORE_PRUNING = 2


@dataclass
class _Open:
    trial: Trial
    handle: optuna.Trial
    key: str
    cells: list[Cell]
    submitted: int = 0
    deviations: list[float] = field(default_factory=list)


class Tuner:
    """`baseline` is the defaults' mean value on each instance, from which trials deviate."""

    def __init__(
        self,
        space: Space,
        baseline: list[tuple[Instance, float]],
        log: TrialLog,
        runner: Runner,
        progress: Callable[[CampaignProgress], None] | None,
    ) -> None:
        self._space, self._log, self._runner, self._progress = space, log, runner, progress
        self._instances = [instance for instance, _ in baseline]
        self._baseline = {instance.name: value for instance, value in baseline}
        self._open: list[_Open] = []
        file, earlier = space.file, log.trials()
        # A resumed sampler must not draw the same trials again.
        seed = file.sampler_seed + len(earlier)
        samplers = optuna.samplers
        self._study = log.restore(
            sampler=samplers.TPESampler(seed=seed, constant_liar=True)
            if file.sampler == "tpe"
            else samplers.RandomSampler(seed),
            pruner=optuna.pruners.MedianPruner(n_warmup_steps=_CELLS_BEFORE_PRUNING - 1),
        )
        is_grid = file.sampler == "grid"
        self._wanted = file.trials or (sum(1 for _ in space.grid()) if is_grid else _DEFAULT_TRIALS)
        self._done = self._done_before = sum(t.state in ("complete", "pruned") for t in earlier)
        self._numbered = len(earlier)
        self._upcoming = self._proposals(earlier)

    def run(self) -> None:
        runner = self._runner
        while self._open_trials() or runner.running:
            self._hand_out()
            ended = runner.collect() if runner.running else []
            failed = {cell.parent for cell, value in ended if value is None}
            for each in list(self._open):
                self._advance(each, each.key in failed)

    def _proposals(self, earlier: list[Trial]) -> Iterator[Trial | Settings | None]:
        """Trials that failed or were cut off, then the grid's other points or the sampler's."""
        unfinished = [Trial(t.number, t.settings) for t in earlier if t.state in UNFINISHED]
        if self._space.file.sampler != "grid":
            return chain(unfinished, repeat(None))
        tried = {frozenset(trial.settings.items()) for trial in earlier}
        return chain(
            unfinished, (p for p in self._space.grid() if frozenset(p.items()) not in tried)
        )

    def _open_trials(self) -> bool:
        refused = 0
        while self._done + len(self._open) < self._wanted and refused < _MOST_UNSUITABLE_IN_A_ROW:
            if len(self._open) >= min(self._runner.workers, _MOST_OPEN_TRIALS):
                break
            try:
                proposal = next(self._upcoming)
            except StopIteration:
                break
            # A grid ends by itself, while a sampler might propose nothing suitable for ever.
            refused = 0 if self._begin(proposal) or proposal is not None else refused + 1
        return bool(self._open)

    def _begin(self, proposal: Trial | Settings | None) -> bool:
        if proposal is not None:
            self._study.enqueue_trial(
                proposal.settings if isinstance(proposal, Trial) else proposal
            )
        handle = self._study.ask(self._space.distributions)
        self._numbered += not isinstance(proposal, Trial)
        trial = proposal if isinstance(proposal, Trial) else Trial(self._numbered, handle.params)
        try:
            plans = [self._space.plan(instance, trial.settings) for instance in self._instances]
        except Unsuitable:
            trial.state = "unsuitable"
            self._study.tell(handle, state=STATES[trial.state])
            self._log.save(trial)
            return False
        name, key = f"trial {trial.number}", f"{self._log.study}-trial-{trial.number}"
        series = [(plan, series_of(plan)) for plan in plans]
        seeds = self._space.file.seed_list
        cells = [Cell(plan, name, each, seed, key) for seed in seeds for plan, each in series]
        self._log.save(trial)
        parameters = {k: v for k, v in plans[0].parameters.items() if k != "seed"}
        self._runner.tracker.start(key, name, parameters | {"sweep": self._space.file.name}, PARENT)
        self._open.append(_Open(trial, handle, key, cells))
        return True

    def _hand_out(self) -> None:
        runner = self._runner
        while runner.running < runner.workers:
            waiting = [each for each in self._open if each.submitted < len(each.cells)]
            if not waiting:
                return
            chosen = min(waiting, key=lambda each: each.submitted - len(each.deviations))
            cell = chosen.cells[chosen.submitted]
            chosen.submitted += 1
            if cell.key not in runner.values:
                runner.submit(cell)

    def _advance(self, each: _Open, has_failed: bool) -> None:
        """Score the cells in their order, so that all trials are compared on the same ones."""
        if has_failed:
            self._end(each, "failed")
            return
        for cell in each.cells[len(each.deviations) : each.submitted]:
            if (value := self._runner.values.get(cell.key)) is None:
                return
            usual = self._baseline[cell.plan.subject.name]
            each.deviations.append(deviation(value, usual))
            each.trial.scores.append(fmean(each.deviations))
            each.handle.report(each.trial.scores[-1], len(each.deviations) - 1)
            if len(each.deviations) == len(each.cells):
                self._end(each, "complete")
            elif self._space.file.prune and each.handle.should_prune():
                self._end(each, "pruned")
                return

    def _end(self, each: _Open, state: State) -> None:
        trial, runner = each.trial, self._runner
        trial.state = state
        self._study.tell(
            each.handle, trial.scores[-1] if state == "complete" else None, STATES[state]
        )
        self._log.save(trial)
        metrics = {"score": trial.scores[-1], "cells": len(trial.scores)} if trial.scores else {}
        runner.tracker.summary(each.key, metrics, {"status": state})
        runner.tracker.end(each.key, "FAILED" if state == "failed" else "FINISHED")
        self._open.remove(each)
        self._done += 1
        if self._progress is not None:
            pace = (time.monotonic() - runner.started) / (self._done - self._done_before)
            left = pace * (self._wanted - self._done)
            self._progress(CampaignProgress(self._done, self._wanted, runner.failed, left))


def deviation(value: float, usual: float) -> float:
    """In percent. Where the usual value is 0, any other counts as twice as bad."""
    return 100 * ((value - usual) / usual if usual else float(value > 0))
