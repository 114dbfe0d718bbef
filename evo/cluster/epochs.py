"""Advances islands for an epoch, and reports how they fare.

Whatever the clock does, a state only ever moves by whole generations. So a run can be cut into
epochs anywhere, and any epoch can be run again elsewhere, without changing the outcome.
"""

import math
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from evo.cluster.executor import Channel, failure_of
from evo.cluster.history import Sample, stride_at
from evo.cluster.island import (
    Island,
    IslandModel,
    allowance,
    can_go_on,
    emigrants_of,
    next_generation,
)
from evo.core.archive import Archive, Member
from evo.core.problem import Cost
from evo.core.search import Search
from evo.core.watchdog import Batch, watched
from evo.kernels.clock import now

_SECONDS_BETWEEN_INTERIMS = 1.0
# Diversity is dear and changes ever more slowly, so it is measured when a run has grown this much.
_GROWTH_BETWEEN_DIVERSITIES = 1.03


class Epoch(NamedTuple):
    """An order to advance some islands in turn."""

    islands: list[Island]
    # The generation at which they stop at the latest.
    until: int
    # About how long they should take in all.
    seconds: float
    # The seconds that the run has searched so far.
    elapsed: float
    # A run that has no solution yet goes on until it has one, even if its time is up.
    has_solution: bool


@dataclass
class Report:
    """An island after an epoch. Its times count back from the epoch's end, so are negative."""

    island: Island
    # None if the island did not get its turn.
    emigrants: tuple[Member, ...] | None = None
    samples: list[Sample] = field(default_factory=list)
    # The time and the score of each improvement of the archive.
    improvements: list[tuple[float, Cost]] = field(default_factory=list)
    # What a generation had found when it was cut short, which is not in `island`.
    unfinished: Archive | None = None
    # The traceback, if a part or a user's function raised an exception.
    failure: str | None = None


class Interim(NamedTuple):
    """How far a long generation has got. Its times count back from when it was posted."""

    archive: Archive
    found_at: float
    sample: Sample


class Stuck(NamedTuple):
    """The epoch is over, but a call of the user's function holds it up. This is all it has."""

    reports: list[Report]


def run_epoch(model: IslandModel, channel: Channel, epoch: Epoch) -> list[Report]:
    runner = _EpochRunner(model, channel, epoch)
    reports: list[Report] = []
    is_over = False

    def salvage(batch: Batch) -> None:
        # Without their samples, which come with the reports themselves if the call ever ends.
        earlier = [replace(report, samples=[]) for report in reports]
        channel.log(Stuck(_timed_from_now([*earlier, runner.report_so_far(batch)])))

    with nullcontext() if model.problem.meter is None else watched(runner.is_late, salvage):
        for island in epoch.islands:
            if is_over or ((reports or epoch.has_solution) and runner.is_late()):
                reports.append(Report(island))
                continue
            reports.append(report := runner.advance(island))
            is_over = bool(report.failure) or runner.has_newly_met_goal(island, report.island)
    return _timed_from_now(reports)


def _timed_from_now(reports: list[Report]) -> list[Report]:
    ended = now()
    for report in reports:
        report.samples = [each._replace(seconds=each.seconds - ended) for each in report.samples]
        report.improvements = [(time - ended, cost) for time, cost in report.improvements]
    return reports


class _EpochRunner:
    def __init__(self, model: IslandModel, channel: Channel, epoch: Epoch) -> None:
        self._model, self._channel, self._epoch = model, channel, epoch
        self._run_started = now() - epoch.elapsed
        limit = model.stop.time_limit
        self._deadline = math.inf if limit is None else self._run_started + limit
        self._next_interim = now() + _SECONDS_BETWEEN_INTERIMS
        self._target = model.target_cost
        # For each island, the generation until which its last diversity stands, and that value.
        self._diversities: dict[int, tuple[float, float]] = {}

    def is_late(self) -> bool:
        return now() >= self._deadline or self._channel.halted()

    def has_newly_met_goal(self, before: Island, after: Island) -> bool:
        return bool(after.archive.score <= max(after.bound, self._target) < before.archive.score)

    def advance(self, island: Island) -> Report:
        # Arrays that cross Ray arrive read-only, which Numba would compile for a second time.
        island = replace(
            island,
            state={name: np.array(each) for name, each in island.state.items()},
            archive=island.archive.writable(),
        )
        report = Report(island)
        search = self._search_for(report)
        self._under_way = report, search
        try:
            self._evolve(report, search)
        except Exception as error:
            report.failure = failure_of(error)
        if report.failure or (search.cut_short and search.generation > report.island.generation):
            self._report_unfinished(report, search)
        has_neighbours = self._model.islands > 1 and report.island.state and not report.failure
        report.emigrants = emigrants_of(self._model, report.island) if has_neighbours else ()
        return report

    def report_so_far(self, batch: Batch) -> Report:
        """On the island whose search is in the middle of a batch. Neither of them changes."""
        (report, search), meter, costs = self._under_way, self._model.problem.meter, [*batch.costs]
        assert meter is not None
        known = meter.comparable(meter.padded(costs, batch.solutions))
        archive, island = search.archive.with_solutions(batch.solutions, known), report.island
        lost = island.lost_evaluations + search.evaluations + len(costs) - island.evaluations
        return Report(
            replace(island, lost_evaluations=lost),
            samples=[self._sample(island, search)._replace(best_cost=archive.score)],
            improvements=[*report.improvements, (now(), archive.score)],
            unfinished=archive,
        )

    def _evolve(self, report: Report, search: Search) -> None:
        model, epoch, island = self._model, self._epoch, report.island
        pause_at = now() + epoch.seconds / len(epoch.islands)
        share = model.stop.allowance(island.number, model.islands)
        while (
            island.generation < epoch.until
            and can_go_on(model, island)
            and island.archive.score > search.goal
        ):
            search.generation = island.generation + 1
            search.progress = model.stop.progress(
                search.generation, island.evaluations / share, now() - self._run_started
            )
            following = next_generation(model, island, search)
            if search.cut_short:
                # Only its statistics are kept, since it depends on the clock.
                report.samples.append(self._sample(following, search))
                return
            if following.archive is not island.archive:
                report.improvements.append((search.found_at or now(), following.archive.score))
            report.island = island = following
            is_last = now() >= pause_at or search.should_stop() or island.generation == epoch.until
            stride = stride_at(island.generation, model.islands)
            if is_last or island.finished or island.generation % stride == 0:
                report.samples.append(self._sample(island, search))
            if is_last:
                return

    def _report_unfinished(self, report: Report, search: Search) -> None:
        island = report.island
        if search.archive is not island.archive:
            report.unfinished = search.archive
            report.improvements.append((search.found_at or now(), search.archive.score))
        lost = island.lost_evaluations + search.evaluations - island.evaluations
        report.island = replace(island, lost_evaluations=lost)

    def _search_for(self, report: Report) -> Search:
        island, rng = report.island, np.random.default_rng(0)
        rng.bit_generator.state = island.rng_state
        search = Search(
            self._model.problem,
            rng,
            generation=island.generation,
            evaluations=island.evaluations,
            allowance=allowance(self._model, island),
            archive=island.archive,
            bound=island.bound,
            target=self._target,
            deadline=self._deadline,
            interrupted=lambda: self._is_halted(report.island, search),
            island=island.number,
            islands=self._model.islands,
            seed=self._model.seed,
        )
        return search

    def _is_halted(self, island: Island, search: Search) -> bool:
        """Parts ask this often, so it is also the moment to report on a long generation."""
        if now() >= self._next_interim and search.archive.members:
            self._next_interim = now() + _SECONDS_BETWEEN_INTERIMS
            found_at = (search.found_at or now()) - now()
            sample = self._sample(island, search)._replace(seconds=0.0)
            self._channel.post(Interim(search.archive, found_at, sample))
        return self._channel.halted()

    def _sample(self, island: Island, search: Search) -> Sample:
        problem, state = self._model.problem, island.state
        mean = problem.worst_cost
        if state:
            mean = search.archive.score_of(state["costs"], problem.mean_cost)
        return Sample(
            island=island.number,
            seconds=now(),
            generation=search.generation,
            evaluations=search.evaluations + island.lost_evaluations,
            best_cost=search.archive.score,
            mean_cost=mean if mean < problem.worst_cost else search.archive.score,
            diversity=self._diversity_of(island) if state else 1.0,
            accepted_migrants=island.accepted_migrants,
            measures=problem.measures(state) if state else (),
        )

    def _diversity_of(self, island: Island) -> float:
        valid_until, diversity = self._diversities.get(island.number, (-1, 1.0))
        if island.generation > valid_until:
            algorithm = self._model.algorithm(island.number)
            diversity = algorithm.diversity_on(island.state, self._model.problem)
            valid_until = island.generation * _GROWTH_BETWEEN_DIVERSITIES
            self._diversities[island.number] = valid_until, diversity
        return diversity
