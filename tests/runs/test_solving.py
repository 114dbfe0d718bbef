import json

import pytest

import evo
from evo.shop.presets import descriptions
from evo.testing import sample_instance
from tests.plugins import FRAGILE, MIRROR

SHOP = "tai-os-7x7-1"


def solve(instance=SHOP, **options):
    return evo.solve(instance, **{"algorithm": "ga", "seed": 1, "tracking": False} | options)


@pytest.mark.parametrize("preset", descriptions())
def test_every_preset_gives_a_verified_schedule_and_repeats_it(preset):
    shop = evo.read(
        "krone-6x4-1" if preset in ("two-phase", "neh", "block-tabu") else "tight-5x5-1"
    )
    first, second = (solve(shop, algorithm=preset, generations=2) for _ in range(2))
    assert evo.verify(shop, first.operations).value == first.value >= first.lower_bound
    assert first.operations == second.operations


def test_another_seed_gives_another_schedule():
    assert solve(generations=3).operations != solve(generations=3, seed=2).operations


@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        ({"generations": 7}, "generations"),
        ({"time_limit": 0.05}, "time"),
        ({"time_limit": 0}, "time"),
        ({"target": 600}, "target"),
        ({"stagnation": 4}, "stagnation"),
    ],
)
def test_each_stop_is_named(stop, reason):
    result = solve(**stop)
    assert (result.stopped_by, result.status) == (reason, "feasible")
    assert result.generations == stop.get("generations", result.generations)
    assert result.value <= stop.get("target", result.value)


def test_a_run_ends_at_a_proven_optimum():
    result = solve(evo.Instance.from_times([[3, 2], [2, 3]]), time_limit=1000)
    assert (result.value, result.status, result.stopped_by) == (5, "optimal", "optimal")


@pytest.mark.parametrize("preset", ["ga", "de", "fang-fixed", "annealing", "dispatch", "auto"])
def test_a_result_is_never_worse_than_its_start(preset):
    good = solve(algorithm="auto", generations=2)
    assert solve(algorithm=preset, start_from=good, time_limit=0, seed=9).value <= good.value


def test_a_start_for_another_shop_is_refused():
    with pytest.raises(evo.InputError, match="is no schedule for"):
        solve("tai-os-7x7-2", start_from=solve(generations=0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "anealing"}, "did you mean 'annealing'"),
        ({"settings": {"populaton": 5}}, "did you mean 'population'"),
        ({"settings": {"population": 1}}, "too small"),
        ({"settings": {"population": "many"}}, "population"),
        ({"settings": {"population": 10**6}, "instance": "tai-os-20x20-1"}, "over the limit"),
        ({"settings": {"encoding": "random-keys", "crossover": "order"}}, "works on genomes"),
        ({"settings": {"improver": "absent.py:Thing"}}, "cannot find"),
        ({"algorithm": "two-phase"}, "needs shop flow"),
        ({"objective": "total-weighted-tardiness"}, "needs due dates"),
        ({"address": "nowhere"}, "is not HOST:PORT"),
        ({"settings": {"offspring": 10**6}, "instance": "tai-os-20x20-1"}, "over the limit"),
        ({"time_limit": -1}, "too small"),
        ({"address": "127.0.0.1:1", "executor": "local"}, "needs the executor"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(folder, options, message):
    with pytest.raises(evo.InputError, match=message):
        solve(**options, output="run", tracking=True)
    assert not list(folder.iterdir())


def test_the_folder_holds_the_result_and_is_never_overwritten(folder):
    shop = sample_instance("open", 4, 3, 1, breaks=True, transport=True)
    result = solve(shop, generations=1, objective="total-completion", output="run")
    stored = (folder / "run/result.json").read_text()
    assert json.loads(stored)["operations"] == [each._asdict() for each in result.operations]
    assert (folder / "run/gantt.png").read_bytes().startswith(b"\x89PNG")
    assert len((folder / "run/schedule.csv").read_text().splitlines()) == 1 + shop.operation_count
    with pytest.raises(evo.InputError, match="already holds a run"):
        solve(generations=1, output="run")
    assert (folder / "run/result.json").read_text() == stored


def test_progress_ends_at_the_result():
    seen = []
    result = solve(generations=20, progress=seen.append)
    assert (seen[-1].fraction, seen[-1].value) == (1.0, result.value)


def test_a_config_finds_the_plug_in_beside_it_and_arguments_override_it(folder):
    (folder / "mine").mkdir()
    (folder / "mine/parts.py").write_text(MIRROR)
    (folder / "mine/config.toml").write_text(
        'algorithm = "de"\ngenerations = 99\nmutation = { name = "parts:mirror", span = 9 }\n'
    )
    result = solve(config="mine/config.toml", generations=5)
    assert (result.algorithm, result.generations) == ("ga", 5)
    assert result.operations != solve(generations=5).operations


def test_a_plug_in_that_raises_shows_its_traceback(folder):
    (folder / "parts.py").write_text(FRAGILE)
    with pytest.raises(evo.EvoError, match=r"(?s)parts\.py.*the spindle snapped"):
        solve(settings={"improver": "parts.py:Fragile"}, generations=5)
