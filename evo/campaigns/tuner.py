"""Runs a sweep's trials side by side, scores their cells and ends weak trials early."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import fmean

from evo.campaigns.cells import Cell
from evo.campaigns.design import Design
from evo.campaigns.ledger import Ledger
from evo.campaigns.proposals import proposals
from evo.campaigns.pruning import should_end
from evo.campaigns.runner import PARENT, CampaignProgress, Runner, Watcher
from evo.campaigns.space import Space
from evo.campaigns.trials import State, Trial, TrialLog
from evo.core.domain import Subject
from evo.core.problem import Unsuitable

# More at once would leave the sampler nothing to learn from; further CPUs share the trials' cells.
_MOST_OPEN_TRIALS = 8
# A sampler might propose nothing suitable for ever.
_MOST_UNSUITABLE_IN_A_ROW = 200


@dataclass(frozen=True)
class Baseline:
    """The instances to tune on, and the defaults' mean cost on each, by its name."""

    instances: list[Subject]
    costs: dict[str, float]
    # Takes a cost and the defaults' cost, and returns the difference in percent.
    difference: Callable[[float, float], float]

    @classmethod
    def of(
        cls, defaults: Design, ledger: Ledger, difference: Callable[[float, float], float]
    ) -> "Baseline":
        """The mean is over the feasible runs, where there are any."""
        costs = {}
        for series in defaults.series:
            runs = (ledger.cost(series, seed) for seed in defaults.seeds)
            feasible = [cost for cost in runs if cost is not None and cost < math.inf]
            costs[series.instance] = fmean(feasible) if feasible else math.inf
        return cls(defaults.instances, costs, difference)


@dataclass
class _OpenTrial:
    trial: Trial
    # The tracker's key for the trial's run.
    key: str
    cells: list[Cell]
    submitted: int = 0
    differences: list[float] = field(default_factory=list)


class Tuner:
    def __init__(
        self,
        space: Space,
        baseline: Baseline,
        log: TrialLog,
        runner: Runner,
        progress: Watcher | None,
    ) -> None:
        self._space, self._baseline, self._log = space, baseline, log
        self._runner, self._progress = runner, progress
        self._trials = log.trials()
        self._upcoming = proposals(space, self._trials)
        self._open: list[_OpenTrial] = []
        self._wanted = space.trial_count
        self._pruning = space.file.pruning(len(baseline.instances))
        self._done = sum(trial.state in ("complete", "pruned") for trial in self._trials)
        self._done_before = self._done

    def run(self) -> None:
        runner = self._runner
        while self._open_more() or runner.running:
            self._hand_out()
            ended = runner.collect() if runner.running else []
            failed = {cell.key for cell in ended if runner.cost(cell) is None}
            for each in list(self._open):
                if any(cell.key in failed for cell in each.cells[: each.submitted]):
                    self._end(each, "failed")
                else:
                    self._score(each)

    def _open_more(self) -> bool:
        """Open as many trials as may run at once. Returns whether any is open."""
        unsuitable = 0
        while (
            self._done + len(self._open) < self._wanted and unsuitable < _MOST_UNSUITABLE_IN_A_ROW
        ):
            if self._open and len(self._open) >= min(self._runner.workers, _MOST_OPEN_TRIALS):
                break
            if (trial := next(self._upcoming, None)) is None:
                break
            try:
                self._open.append(self._opened(trial))
                unsuitable = 0
            except Unsuitable:
                trial.state = "unsuitable"
                # A grid ends by itself.
                unsuitable += self._space.file.sampler != "grid"
            self._log.save(trial)
        return bool(self._open)

    def _opened(self, trial: Trial) -> _OpenTrial:
        """The cells go through all the instances with one seed before they take the next."""
        file = self._space.file
        name, key = f"trial {trial.number}", f"{self._log.study}-trial-{trial.number}"
        planned = [self._space.series(each, trial.settings) for each in self._baseline.instances]
        if any(each.reversed_ranges() for _, plan in planned for each in plan.model.algorithms):
            raise Unsuitable("the low end of a range is above its high end")
        cells = [
            Cell(plan, replace(series, algorithm=name), seed, key)
            for seed in file.seed_list
            for series, plan in planned
        ]
        parameters = {k: v for k, v in cells[0].plan.parameters.items() if k != "seed"}
        # Parallel coordinates leave out a run that lacks a setting, even one that it ignores.
        parameters = trial.settings | parameters
        self._runner.tracker.start(key, name, parameters | {"sweep": file.name}, PARENT)
        return _OpenTrial(trial, key, cells)

    def _hand_out(self) -> None:
        """Give each free worker a cell of the trial that has the fewest under way."""
        runner = self._runner
        while waiting := [each for each in self._open if each.submitted < len(each.cells)]:
            if runner.running and runner.running >= runner.workers:
                return
            chosen = min(waiting, key=lambda each: each.submitted - len(each.differences))
            runner.submit(chosen.cells[chosen.submitted])
            chosen.submitted += 1

    def _score(self, each: _OpenTrial) -> None:
        """Score the cells in their order, so that all trials are compared on the same ones."""
        baseline = self._baseline
        for cell in each.cells[len(each.differences) : each.submitted]:
            if (cost := self._runner.cost(cell)) is None:
                return
            each.differences.append(baseline.difference(cost, baseline.costs[cell.series.instance]))
            each.trial.scores.append(fmean(each.differences))
            if len(each.differences) == len(each.cells):
                self._end(each, "complete")
            elif self._pruning and should_end(self._pruning, each.trial, self._trials):
                self._end(each, "pruned")
                return

    def _end(self, each: _OpenTrial, state: State) -> None:
        trial, runner = each.trial, self._runner
        trial.state = state
        self._log.save(trial)
        metrics = {"score": trial.score, "cells": len(trial.scores)} if trial.scores else {}
        runner.tracker.summary(each.key, metrics, {"status": state})
        runner.tracker.end(each.key, "FAILED" if state == "failed" else "FINISHED")
        self._open.remove(each)
        self._done += 1
        if self._progress is not None:
            pace = (time.monotonic() - runner.started) / (self._done - self._done_before)
            left = pace * (self._wanted - self._done)
            self._progress(CampaignProgress(self._done, self._wanted, runner.failed, left))
