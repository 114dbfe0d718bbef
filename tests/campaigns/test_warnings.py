"""What campaigns and sweeps say of a comparison that may mislead."""

from pathlib import Path

import pytest

from evo.campaigns.design import Design
from evo.campaigns.manifest import Manifest, Series, Stops
from evo.campaigns.planner import Planner
from evo.campaigns.space import load_space
from evo.campaigns.sweep_file import SweepFile
from evo.campaigns.sweep_notes import sweep_warnings
from evo.campaigns.verdicts import unequal_work
from tests.campaigns.results import comparison

BY_GENERATIONS, BY_TIME = Stops(generations=5), Stops(time_limit=1)


@pytest.mark.parametrize(
    ("stops", "evaluations", "ratio"),
    [
        ([BY_GENERATIONS, BY_TIME], 120, "1.2"),
        ([BY_GENERATIONS, BY_GENERATIONS], 119, None),
        ([BY_TIME, BY_TIME], 900, None),
    ],
)
def test_a_fifth_more_work_under_a_budget_of_generations_is_unequal(stops, evaluations, ratio):
    work = {"a": 100, "b": evaluations}
    series = [Series("shop 0", name, "", each) for name, each in zip(work, stops, strict=True)]
    found = comparison({name: [{"value": 1, "evaluations": each}] for name, each in work.items()})
    warnings = unequal_work(Manifest("campaign", "", "", [0], series), found)
    assert len(warnings) == bool(ratio)
    assert all(f"'b' made {ratio} times the evaluations of 'a'" in each for each in warnings)


@pytest.mark.parametrize(
    ("stop", "tuned", "fresh_seeds", "words"),
    [
        ("generations", "population", 6, "tuning population lets a trial buy"),
        ("evaluations", '"stop.evaluations"', 6, "tuning stop.evaluations lets a trial buy"),
        ("evaluations", "population", 5, "The final check has 5 paired runs, and its test needs 6"),
        ("evaluations", "population", 6, None),
    ],
)
def test_a_sweep_warns_before_it_runs(folder, stop, tuned, fresh_seeds, words):
    Path("s.toml").write_text(
        f'instances = ["tight-5x5-1"]\nalgorithm = "ga"\nheld_out_seeds = {fresh_seeds}\n'
        f"stop.{stop} = 50\nspace.{tuned} = [10, 20]"
    )
    file = SweepFile.load(Path("s.toml"))
    planner, (instances, held_out) = Planner(file, None), file.split()
    space = load_space(file, planner, instances)
    baseline = Design.of(planner, instances, {"defaults": space.variant(instances[0], {})}, [1])
    warnings = sweep_warnings(space, baseline, held_out)
    assert [words in each for each in warnings] == ([True] if words else [])
