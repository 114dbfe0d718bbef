"""The curves that MLflow gets, from the samples that the engine would hand over."""

import math
from itertools import pairwise
from types import SimpleNamespace

import pytest

from evo.cluster.history import History, Sample, stride_at
from evo.core.stop import Stop
from evo.runs.curves import Curves, points_of

OBJECTIVE = SimpleNamespace(value=lambda cost: cost)


def samples(generations, islands=1, first=0, seconds=1e-3):
    return [
        Sample(island, (g + 1) * seconds, g, 10 * (g + 1), -g, math.inf, 0.5, 0)
        for g in range(first, generations + 1)
        for island in range(islands)
        if g % stride_at(g, islands) == 0 or g == generations
    ]


def overall(points):
    return sorted((point for point in points if "best_cost" in point.metrics), key=lambda p: p.step)


def streamed(curves, all_samples):
    return [point for sample in all_samples for point in curves.add([sample])] + curves.last()


@pytest.mark.parametrize("islands", [1, 3])
@pytest.mark.parametrize("stop", [Stop(generations=30), Stop(time_limit=60), Stop(target=0)])
def test_a_short_run_has_every_generation_even_if_it_ends_early(islands, stop):
    points = overall(streamed(Curves(OBJECTIVE, islands, stop), samples(30, islands)))
    assert [point.step for point in points] == list(range(31))
    assert points[-1].metrics["evaluations"] == 310 * islands
    assert points[-1].metrics["best_cost"] == -30


@pytest.mark.parametrize("stop", [Stop(generations=20_000), Stop(time_limit=20)])
def test_a_long_run_is_thinned_evenly(stop):
    points = overall(streamed(Curves(OBJECTIVE, 1, stop), samples(20_000)))
    gaps = [later.step - earlier.step for earlier, later in pairwise(points)]
    assert 128 <= len(points) <= 257
    assert len(set(gaps[:-1])) == 1
    assert points[-1].step == 20_000


def test_a_cells_curves_come_from_its_history():
    history = History(2)
    for sample in samples(5000, islands=2):
        history.add(sample)
    steps = [point.step for point in overall(points_of(history, OBJECTIVE))]
    assert steps == [*range(0, 5000, 64), 5000]


def test_a_resumed_run_goes_on_from_its_generation():
    points = overall(streamed(Curves(OBJECTIVE, 2), samples(50, islands=2, first=41)))
    assert [point.step for point in points] == list(range(41, 51))


def test_a_long_generation_has_points_of_its_own():
    interims = [Sample(0, second, 0, second, -second, 0, 1, 0) for second in range(1, 9)]
    assert len(streamed(Curves(OBJECTIVE, 1), interims)) == 8


def test_a_thousand_islands_do_not_flood_the_store():
    points = streamed(Curves(OBJECTIVE, 1000), samples(3, islands=1000))
    assert len({name for point in points for name in point.metrics}) < 120
