"""The record of a run: its samples and its trace."""

from dataclasses import replace

import numpy as np
import pytest

from evo.cluster.history import History, Row, Sample
from evo.cluster.run_state import RunState
from tests.points import model_of


def sample(island, generation, best=0):
    return Sample(island, generation + island, generation, 10 * generation, best, best + 2, 0.5, 0)


@pytest.mark.parametrize(
    ("islands", "last", "stride"),
    [(1, 511, 1), (1, 512, 2), (4, 1023, 2), (1, 2051, 8), (8, 256, 2), (500, 31, 1), (500, 70, 4)],
)
def test_a_long_run_keeps_evenly_spaced_generations_and_its_last(islands, last, stride):
    history = History(islands)
    for generation in range(last + 1):
        history.add(sample(0, generation))
    assert [row.generation for row in history.rows()] == [*range(0, last, stride), last]


def test_a_generation_that_is_run_again_replaces_its_sample_and_those_after():
    history = History(1)
    assert history.rows() == []
    for generation, best in enumerate([9, 8, 7]):
        history.add(sample(0, generation, best))
    history.add(sample(0, 1, 5))
    assert history.rows() == [Row(0, 0, 9, 11, 0), Row(1, 10, 5, 7, 1)]


def test_an_island_counts_from_its_first_sample_and_then_with_its_latest():
    history = History(3)
    for each in [(0, 1, 4), *((2, generation, 8 - 3 * generation) for generation in range(3))]:
        history.add(sample(*each))
    assert history.rows() == [Row(0, 0, 8, 10, 2), Row(1, 20, 4, 6.5, 3), Row(2, 30, 2, 5, 4)]
    assert history.latest() == history.rows()[-1]


def test_the_trace_holds_the_records_in_order_of_time():
    state = RunState.begin(model_of({}))
    state.seconds = 10
    state.note([(-11, 9), (-2, 5), (-1, 4)], None)
    state.note([(-6, 7), (-5, 7), (-3, 4.5)], None)
    assert (state.trace, state.best_cost) == ([(0, 9), (4, 7), (7, 4.5), (9, 4)], 4)


@pytest.mark.parametrize(("count", "kept"), [(1000, 1000), (1001, 501), (1002, 502)])
def test_a_long_trace_is_halved_but_keeps_its_ends(count, kept):
    state, finds = RunState.begin(model_of({})), [(k, -k) for k in range(count)]
    state.note(finds, None)
    assert (len(set(state.trace)), len(state.trace)) == (kept, kept)
    assert (state.trace[0], state.trace[-1]) == (finds[0], finds[-1])


def test_the_totals_of_a_run():
    state = RunState.begin(model_of({"islands": 2}))
    assert (state.generation, state.evaluations) == (0, 0)
    state.islands = [
        replace(island, generation=4 + k, evaluations=100, lost_evaluations=k, bound=7 * k)
        for k, island in enumerate(state.islands)
    ]
    assert (state.generation, state.evaluations, state.bound) == (4, 201, 7)


@pytest.mark.parametrize(
    ("stop", "best"),
    [
        ({"stop.generations": 9}, 2),
        ({"stop.generations": 9, "stop.target": 5}, 4),
        ({"stop.time_limit": 9, "stop.target": 5}, 2),
    ],
)
def test_in_a_repeatable_run_the_first_island_at_the_target_wins(stop, best):
    model = model_of({"islands": 3, **stop})
    state = RunState.begin(model)

    def holding(cost):
        return model.problem.new_archive().with_solutions(np.zeros((1, 3)), np.array([cost]))

    finds = zip(state.islands, [3.0, 4.0, 6.0], [8, 7, 1], strict=True)
    state.islands = [replace(i, archive=holding(c), best_generation=g) for i, c, g in finds]
    state.note([], holding(2.0))
    assert state.archive(model).score == best
