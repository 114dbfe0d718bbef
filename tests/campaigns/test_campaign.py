import csv
import json
from pathlib import Path

import pytest

import evo
from evo.campaigns.design import load_design
from evo.shop.formats.writing import write_file
from experiments.faults.commands import run_evo, started_evo
from experiments.faults.nodes import alive, family_of, wait_for
from tests.plugins import FRAGILE, MIRROR
from tests.stores import artifacts_of, runs_in

FILE = """
instances = ["tai-os-5x5-[12]"]
seeds = 2
stop = { generations = 3 }
[algorithms.ga]
population = [10, 20]
"""


def run(text=FILE, **options):
    Path("c.toml").write_text(text)
    return evo.campaign(
        "c.toml", **{"output": "out", "executor": "local", "tracking": False} | options
    )


def design(text):
    Path("c.toml").write_text(text)
    return load_design(Path("c.toml"))


def test_cells_equal_single_runs_and_mlflow_gets_a_child_for_each(store):
    seen = []
    table = run(tracking=True, progress=seen.append).to_dataframe()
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


def test_only_missing_and_changed_cells_run_again(folder):
    text = FILE.replace('"tai-os-5x5-[12]"', '"tai-os-5x5-1"').replace("[10, 20]", "[10]")
    assert [run(text).ran, run(text).ran] == [2, 0]
    assert run(text.replace("seeds = 2", "seeds = 3") + "[algorithms.de]").ran == 4
    changed = run(text.replace("generations = 3", "generations = 4"))
    assert (changed.ran, list(changed.to_dataframe().generations)) == (2, [4, 4])


def test_an_edited_shop_or_plug_in_is_a_changed_cell(folder):
    text = FILE.replace("tai-os-5x5-[12]", "shop.txt") + 'mutation = "parts:mirror"'
    prints = set()
    for times, code in (("1 2", MIRROR), ("1 3", MIRROR), ("1 3", MIRROR.replace("[::-1]", ""))):
        Path("shop.txt").write_text(f"2 2\n{times}\n3 4\n")
        Path("parts.py").write_text(code)
        prints.add(design(text).series[0].fingerprint)
    assert len(prints) == 3


def test_a_module_that_two_plug_ins_import_counts_for_both(folder):
    for name in "ab":
        Path(f"{name}.py").write_text(f"import shared_by_both\n{MIRROR}")
    text = FILE.replace("population = [10, 20]", 'mutation = ["a:mirror", "b:mirror"]')
    prints = []
    for version in "12":
        Path("shared_by_both.py").write_text(version)
        prints.append({series.fingerprint for series in design(text).series})
    assert prints[0].isdisjoint(prints[1])


def test_a_failed_cell_is_recorded_and_the_rest_go_on(folder, caplog):
    Path("parts.py").write_text(FRAGILE)
    result = run(f'{FILE}[algorithms.weak]\npreset = "ga"\nimprover = "parts:Fragile"')
    table = result.to_dataframe()
    assert (result.failed, table.value.count()) == (4, 8)
    assert set(table.error.dropna()) == {"RuntimeError: the spindle snapped"}
    assert caplog.text.count("Traceback") == 1
    assert "the spindle snapped" in Path("out/report.html").read_text()


def test_a_killed_campaign_on_ray_goes_on_where_it_was(folder):
    Path("parts.py").write_text(MIRROR)
    text = (
        FILE.replace("= 3", "= 200").replace("5x5", "7x7")
        + 'islands = 3\nmutation = "parts:mirror"'
    )
    Path("c.toml").write_text(text.replace("seeds = 2", "seeds = 1000"))
    ledger = Path("out/cells.jsonl")
    with started_evo("campaign c.toml --output out --no-tracking") as driver:
        wait_for(lambda: ledger.exists() and ledger.read_text().count("cell") > 4)
        family = family_of(driver.pid)
        driver.kill()
    wait_for(lambda: not alive(family))
    ledger.write_text(ledger.read_text() + '{"cell": "cut off')
    resumed, fresh = run(text), run(text, output="fresh")
    assert resumed.ran < fresh.ran
    assert list(resumed.to_dataframe().value) == list(fresh.to_dataframe().value)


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


def test_names_stay_text_in_the_report_and_its_tables(folder):
    names = ["=1+1", "<b>", "$x_{$"]
    tables = "".join(f'[algorithms."{name}"]\npreset = "ga"\n' for name in names)
    run(FILE.partition("[algorithms")[0].replace("[12]", "1") + tables)
    Path("out/report.html").unlink()
    page = evo.report("out").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "too little data" in page
    for file in ("results.csv", "table-overall.csv"):
        rows = csv.DictReader(Path("out", file).read_text().splitlines())
        assert {row["algorithm"] for row in rows} == {"'=1+1", "<b>", "$x_{$"}
    assert r"\$x\_\{\$" in Path("out/table-overall.tex").read_text()
