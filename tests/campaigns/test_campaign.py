import json
from pathlib import Path

import pytest

import evo
from evo.shop.formats.writing import write_file
from experiments.faults.commands import run_evo
from tests.campaigns.files import FILE, design, run
from tests.plugins import FRAGILE
from tests.stores import artifacts_of, runs_in

pytestmark = pytest.mark.usefixtures("no_figures")


def test_cells_equal_single_runs_and_mlflow_gets_a_child_for_each(store):
    seen = []
    result = run(tracking=True, progress=seen.append)
    table = result.to_dataframe()
    assert len(table) == seen[-1].done == seen[-1].total == 8
    row = table.query("algorithm == 'ga[population=20]' and seed == 2").iloc[1]
    options = {"algorithm": "ga", "generations": 3, "seed": 2, "tracking": False}
    assert row.value == evo.solve(row.instance, settings={"population": 20}, **options).value
    [parent] = runs_in(store, "params.campaign = 'c' and attributes.run_name = 'c'")
    assert {"report.html", "results.csv", "gantt-1-tai-os-5x5-1.png"} <= artifacts_of(store, parent)
    children = runs_in(store, f"tags.`mlflow.parentRunId` = '{parent.info.run_id}'")
    assert sorted(child.data.metrics["value"] for child in children) == sorted(table.value)
    assert len(runs_in(store, "params.population = '10' and metrics.best_cost > 0")) == 4
    assert {each.info.status for each in runs_in(store)} == {"FINISHED"}
    best = result.ranking.iloc[0]
    ranks = [value for key, value in parent.data.metrics.items() if key.endswith("mean_rank")]
    assert (len(ranks), min(ranks)) == (2, best["mean rank"])
    assert "report.html" in parent.data.tags["mlflow.note.content"]


def test_only_missing_and_changed_cells_run_again(folder):
    text = FILE.replace('"tai-os-5x5-[12]"', '"tai-os-5x5-1"').replace("[10, 20]", "[10]")
    assert [run(text).ran, run(text).ran] == [2, 0]
    assert run(text.replace("seeds = 2", "seeds = 3") + "[algorithms.de]").ran == 4
    changed = run(text.replace("generations = 3", "generations = 4"))
    assert (changed.ran, list(changed.to_dataframe().generations)) == (2, [4, 4])


def test_a_failed_cell_is_recorded_and_the_rest_go_on(folder, caplog):
    Path("parts.py").write_text(FRAGILE)
    result = run(f'{FILE}[algorithms.weak]\npreset = "ga"\nimprover = "parts:Fragile"')
    table = result.to_dataframe()
    assert (result.failed, table.value.count()) == (4, 8)
    assert set(table.error.dropna()) == {"RuntimeError: the spindle snapped"}
    assert caplog.text.count("Traceback") == 1
    assert "the spindle snapped" in Path("out/report.html").read_text()


def test_a_timed_cell_runs_an_island_on_each_of_its_cpus(folder, monkeypatch):
    text = FILE.replace("generations = 3", "time_limit = 0.05").replace("seeds = 2", "cpus = 2")
    text = text.replace("[12]", "1").replace("[10, 20]", "10")
    plan = next(design(text).cells()).plan
    assert (plan.options.executor, plan.options.workers, plan.model.islands) == ("threads", 2, 2)
    monkeypatch.setattr("evo.campaigns.runner.available_cpus", lambda: 1)
    with pytest.raises(evo.InputError, match="wants 2 CPUs"):
        run(text)
    monkeypatch.setattr("evo.campaigns.runner.available_cpus", lambda: 2)
    assert run(text).to_dataframe().value.count() == 1


def test_instances_come_from_names_ranges_and_files(folder):
    Path("shops").mkdir()
    write_file(evo.read("shojaei-3x2-1"), Path("shops/a.csv"))
    patterns = ["tai-os-4x4-1*", "flow-3x2-{9..10}", "shops/*.csv", "tai-os-4x4-1"]
    found = design(FILE.replace('["tai-os-5x5-[12]"]', json.dumps(patterns))).instances
    expected = ["tai-os-4x4-1", "tai-os-4x4-10", "flow-3x2-9", "flow-3x2-10", "shojaei-3x2-1"]
    assert [each.name for each in found] == expected


def test_a_grid_leaves_out_settings_that_a_choice_lacks(folder):
    text = FILE.replace("population = [10, 20]", 'selection = ["tournament", "roulette"]')
    text += '"selection.size" = [2, 4]'
    assert list(design(text).algorithms) == [
        "ga[selection=tournament, selection.size=2]",
        "ga[selection=tournament, selection.size=4]",
        "ga[selection=roulette]",
    ]


def test_a_dry_run_prints_the_scaled_cost_and_writes_nothing(folder):
    Path("c.toml").write_text(FILE.replace("generations = 3", "seconds_per_operation = 0.4"))
    done = run_evo("campaign c.toml --dry-run")
    assert "tai-os-5x5-2  ga[population=20]  2 of 2 seeds to run  10 s" in done.stdout
    assert "at most 0:01:20 of one CPU" in done.stdout
    assert [each.name for each in folder.iterdir()] == ["c.toml"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('instances = ["tai-os-5x5-[12]"]', "", "nothing to solve"),
        ("seeds = 2", 'objective = ["makespan", "total-completion"]', "give `reference`"),
        ("seeds", "sedes", "did you mean 'seeds'"),
        ("seeds = 2", "seeds = 0", "seeds"),
        ("seeds = 2", "seeds = 900000", "exceed the limit"),
        ("[12]", "x*", "matches no built-in instance"),
        ("population", "populaton", "did you mean 'population'"),
        ("20]", "1]", "too small"),
        ("[10, 20]", "[]", "lists no value"),
        ("population = [10, 20]", "seed = 1", "cannot differ"),
        ("generations", "generatoins", "did you mean"),
        ("[algorithms.ga]\npopulation = [10, 20]", "[algorithms.neh]", "needs shop flow"),
    ],
)
def test_the_whole_file_is_checked_first(folder, old, new, message):
    with pytest.raises(evo.InputError, match=f"c.toml.*{message}"):
        run(FILE.replace(old, new))
    assert not Path("out").exists()
