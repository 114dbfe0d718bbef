"""Epochs and stops, with islands that follow a script and a clock that only they move."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pytest

from evo.cluster.archipelago import Archipelago
from evo.cluster.epochs import Epoch, run_epoch
from evo.cluster.executor import Channel, LocalExecutor
from evo.cluster.island import IslandModel, new_island
from evo.cluster.migration import Migration
from evo.cluster.run_state import RunState
from evo.core.protocols import Algorithm
from evo.core.stop import Stop
from evo.errors import PartFailure
from tests.points import Numbers, column, spy_on

FALLING = list(range(90, 0, -1))
# A power of two, so that sums of it are exact.
TICK = 1 / 8


class Clock:
    time = 1000.0

    def __call__(self):
        return self.time


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    Scripted.clock, Scripted.seen = Clock(), []
    for module in ("cluster.archipelago", "cluster.epochs", "core.search"):
        monkeypatch.setattr(f"evo.{module}.now", Scripted.clock)


class Scripted(Algorithm):
    """Generation g scores `finds[g]` and that plus 2, a tick apart. The last find repeats."""

    finds: Any
    ticks: int = 1
    proves: int | None = None
    fails_at: int | None = None
    finishes_at: int | None = None

    def start(self, search):
        self.seen.append((search.island, search.islands, search.generation, search.progress))
        find = self.finds[min(search.generation, len(self.finds) - 1)]
        solutions = column(find, find + 2)
        costs = search.evaluate(solutions)
        for _ in range(self.ticks):
            self.clock.time += TICK
            search.should_stop()
        if search.generation == self.fails_at:
            raise ArithmeticError("scripted")
        if self.proves is not None:
            search.prove(self.proves)
        return {"solutions": solutions, "costs": costs, "generation": search.generation}

    def step(self, state, search):
        return self.start(search)

    def is_finished(self, state):
        return state["generation"] == self.finishes_at

    def diversity(self, state):
        return 1 / (2 + int(state["generation"]))


def model_of(*scripts, migration=None, **stop):
    algorithms = tuple(s if isinstance(s, Scripted) else Scripted(finds=s) for s in scripts)
    migration = Migration(**{"count": 0, "mode": "synchronous", **(migration or {})})
    return IslandModel(Numbers(), algorithms, len(scripts), 1, Stop(**stop), migration)


def run(model, state=None, workers=1, **listeners):
    state, executor = state or RunState.begin(model), LocalExecutor(model)
    executor.workers = workers
    return Archipelago(model, state, executor, **listeners).run(), state


def generations(state):
    return [island.generation for island in state.islands]


def epoch_of(model, until=99, seconds=99, elapsed=0, has_solution=False, channel=None):
    islands = [new_island(model, number) for number in range(model.islands)]
    epoch = Epoch(islands, until, seconds, elapsed, has_solution)
    return run_epoch(model, channel or Channel(), epoch)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("scripts", "stop", "reason", "reached"),
    [
        ([FALLING], {"generations": 0}, "generations", [0]),
        ([FALLING, [5]], {"generations": 7}, "generations", [7, 7]),
        ([FALLING, [5]], {"evaluations": 13}, "evaluations", [3, 2]),
        ([FALLING], {"target": 85}, "target", [5]),
        ([[9, 8, 8, 7]], {"stagnation": 4}, "stagnation", [7]),
        ([[9, 8, 8, 7]], {"stagnation": 1}, "stagnation", [2]),
        ([FALLING, [9, 8, 7]], {"stagnation": 4}, "stagnation", [6, 6]),
        ([Scripted(finds=FALLING, proves=87)], {}, "optimal", [3]),
        ([Scripted(finds=[9], finishes_at=2)], {}, "finished", [2]),
        ([Scripted(finds=[9], finishes_at=1), [8]], {"generations": 6}, "generations", [1, 6]),
        ([Scripted(finds=[9], finishes_at=1), [8]], {"evaluations": 20}, "evaluations", [1, 4]),
    ],
)
def test_a_run_ends_in_the_very_generation_of_its_stop(scripts, stop, reason, reached, workers):
    stopped_by, state = run(model_of(*scripts, **stop), workers=workers)
    assert (stopped_by, generations(state)) == (reason, reached)
    assert len(Scripted.seen) == sum(reached) + len(scripts)
    assert state.seconds == len(Scripted.seen) * TICK


@pytest.mark.parametrize("workers", [1, 2])
def test_a_lagging_island_that_meets_the_target_in_an_earlier_generation_wins(workers):
    quick, slow = Scripted(finds=[9, 9, 9, 1], ticks=0), Scripted(finds=[9, 9, 4], ticks=4)
    model = model_of(quick, slow, target=5, generations=50)
    reason, state = run(model, workers=workers)
    assert (reason, state.archive(model).score) == ("target", 4)


def test_without_a_count_the_first_find_at_the_target_ends_the_run():
    reason, state = run(model_of([9, 1], [9, 9, 4], target=5))
    assert (reason, generations(state)) == ("target", [1, -1])


def test_one_islands_proof_makes_anothers_find_optimal():
    reason, state = run(model_of(Scripted(finds=[9], proves=4), [9, 4], generations=50))
    assert reason == "optimal" and max(generations(state)) < 5


def test_a_generation_that_the_clock_cuts_short_leaves_its_finds_and_its_count_but_no_state():
    model = model_of(Scripted(finds=FALLING, ticks=4), time_limit=1.25)
    reason, state = run(model)
    [island] = state.islands
    assert (reason, island.generation, island.archive.score) == ("time", 1, 89)
    assert (state.archive(model).score, island.evaluations, state.evaluations) == (88, 4, 6)
    assert state.trace == [(0, 90), (0.5, 89), (1, 88)]
    rows = [(0, 2, 90, 91, 0.5, ()), (1, 4, 89, 90, 1, ()), (2, 6, 88, 89, 1.5, ())]
    assert state.history.rows() == rows
    assert [progress for *_, progress in Scripted.seen] == [0, 0.4, 0.8]

    reason, state = run(replace(model, stop=Stop(evaluations=10)), state)
    assert (reason, generations(state), state.evaluations) == ("evaluations", [3], 10)
    assert (state.seconds, state.history.latest().evaluations) == (2.5, 10)


def test_a_run_without_time_still_gets_one_solution():
    reason, state = run(model_of([9], [8], time_limit=0))
    assert (reason, state.best_cost, len(Scripted.seen)) == ("time", 9, 1)


def test_parts_are_told_their_island_and_its_share_of_the_budget():
    run(model_of([9], [8], evaluations=8))
    assert sorted(Scripted.seen) == [(i, 2, g, g / 2) for i in (0, 1) for g in (0, 1)]


def test_a_failure_ends_the_run_and_keeps_what_was_found():
    model = model_of(Scripted(finds=FALLING, fails_at=1), [99], generations=50)
    state = RunState.begin(model)
    with pytest.raises(PartFailure, match="scripted"):
        run(model, state)
    assert (generations(state), state.archive(model).score, state.evaluations) == ([0, -1], 89, 4)


def test_a_signal_ends_the_run():
    assert run(model_of(FALLING), interrupted=lambda: len(Scripted.seen) > 3)[0] == "interrupted"


@pytest.mark.parametrize(("last", "reason"), [(3, "callback"), (5, "generations")])
def test_a_callback_hears_of_each_generation_once_all_islands_have_ended_it(last, reason):
    rows = []

    def listen(row):
        rows.append(row[:4])
        return row.generation == 3 == last

    stopped_by, state = run(model_of(FALLING, [88], generations=5), on_generation=listen)
    assert (stopped_by, generations(state)) == (reason, [last, last])
    assert rows == [(g, 4 * g + 4, min(88, 90 - g), 90 - g / 2) for g in range(last + 1)]


@pytest.mark.parametrize("workers", [1, 3])
def test_islands_trade_along_the_ring_at_each_interval(workers):
    model = model_of([10], [20], [30], migration={"count": 1, "interval": 3}, generations=8)
    _, state = run(model, workers=workers)
    assert [island.archive.score for island in state.islands] == [10, 10, 20]
    assert [(i.accepted_migrants, i.last_migration) for i in state.islands] == [
        (0, 6),
        (2, 6),
        (2, 6),
    ]


@pytest.mark.parametrize(("islands", "last"), [(1, 0), (8, 30), (9, 20)])
def test_many_islands_meet_less_often(islands, last):
    _, state = run(model_of(*[Scripted(finds=[9], ticks=0)] * islands, generations=35))
    assert state.islands[0].last_migration == last


def test_an_epochs_seconds_are_shared_and_its_times_count_back_from_its_end():
    first, second = epoch_of(model_of(FALLING, [7]), seconds=4 * TICK)
    assert [(each.generation, each.seconds / TICK) for each in first.samples] == [(0, -3), (1, -2)]
    assert [each.diversity for each in first.samples] == [1 / 2, 1 / 3]
    assert first.improvements == [(-4 * TICK, 90), (-3 * TICK, 89)]
    assert (second.improvements, second.unfinished) == ([(-2 * TICK, 7)], None)


@pytest.mark.parametrize(("has_solution", "turns"), [(False, 1), (True, 0)])
def test_a_late_epoch_runs_only_for_want_of_a_solution(has_solution, turns):
    reports = epoch_of(model_of([9], [8], time_limit=5), elapsed=5, has_solution=has_solution)
    assert sum(each.emigrants is not None for each in reports) == len(Scripted.seen) == turns


def test_a_long_generation_reports_once_a_second():
    posts = []
    epoch_of(model_of(Scripted(finds=[9], ticks=20)), until=0, channel=Channel(post=posts.append))
    assert [(each.archive.score, each.found_at) for each in posts] == [(9, -1), (9, -2)]
    assert [each.sample for each in posts] == [(0, 0, 0, 2, 9, 9, 1, 0, ())] * 2


def test_the_driver_shows_a_long_generations_finds_before_it_ends():
    model, shown = model_of(Scripted(finds=[9], ticks=20), generations=0), []
    state = RunState.begin(model)
    run(
        model,
        state,
        observe=lambda samples: shown.extend((s.seconds, *state.trace) for s in samples),
    )
    assert shown == [(seconds, (0, 9)) for seconds in (1, 2, 2.5)]


def test_a_target_is_not_met_by_what_has_no_cost():
    assert model_of([9], target=math.inf).target_cost == Numbers.worst_cost - 1


def test_each_island_and_each_seed_has_random_numbers_of_its_own():
    models = [replace(model_of([9], [9]), seed=seed) for seed in (1, 2, 1)]
    states = [str(new_island(model, number).rng_state) for model in models for number in (0, 1)]
    assert len(set(states)) == 4 and np.array_equal(states[:2], states[4:])


def test_two_islands_trade_too():
    _, state = run(model_of([10], [20], migration={"count": 1, "interval": 1}, generations=2))
    assert [island.archive.score for island in state.islands] == [10, 10]


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_each_free_worker_gets_one_task_and_no_task_is_empty(monkeypatch, workers):
    submitted, collected = (spy_on(monkeypatch, LocalExecutor, m) for m in ("submit", "collect"))
    waiting = []

    def count(_):
        waiting.append(1 + len(submitted) - sum(len(outcomes) for _, outcomes in collected))

    run(model_of([9], [9], [9], generations=12), workers=workers, observe=count)
    assert max(waiting) == min(3, workers)
    assert all(task.argument.islands for (_, task), _ in submitted)


def test_a_busy_island_may_use_the_last_moments_of_the_run():
    _, state = run(model_of(Scripted(finds=[9], finishes_at=0), [8], time_limit=0.2), workers=2)
    assert state.best_cost == 8


def test_meeting_the_target_exactly_ends_an_epoch_for_the_other_islands():
    assert [each.island.generation for each in epoch_of(model_of([5], [9], target=5))] == [0, -1]


def test_a_callback_hears_of_each_generation_once_though_islands_finish_early():
    heard, scripts = [], [Scripted(finds=[9], finishes_at=last) for last in (1, 3)]
    run(model_of(*scripts), on_generation=lambda row: heard.append(row.generation))
    assert heard == [0, 1, 2, 3]


def test_a_callback_hears_nothing_of_a_generation_that_was_cut_short():
    heard = []
    model = model_of(Scripted(finds=[9], ticks=4), time_limit=1.25)
    run(model, on_generation=lambda row: heard.append(row.generation))
    assert heard == [0, 1]


def test_a_quick_island_waits_for_the_migrants_of_the_same_generation():
    scripts = Scripted(finds=FALLING, ticks=4), Scripted(finds=[99], ticks=0)
    _, state = run(
        model_of(*scripts, migration={"count": 1, "interval": 3}, generations=4), workers=2
    )
    assert state.islands[1].archive.score == FALLING[3]
