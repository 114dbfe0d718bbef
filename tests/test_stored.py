"""Files that a released version wrote must open whole in this one."""

import json
import shutil
from pathlib import Path

import pytest

import evo
from evo.runs.delivery import deliver
from tests.stores import runs_in

LOCALLY = {"executor": "local", "tracking": False}


@pytest.fixture(params=sorted(Path(__file__).with_name("stored").iterdir()), ids=lambda p: p.name)
def stored(request, folder):
    shutil.copytree(request.param, folder, dirs_exist_ok=True)


def test_a_run_verifies_is_delivered_and_resumes(stored, store):
    result = evo.load("run")
    assert evo.verify("shop.json", result.operations, result.objective).value == result.value
    deliver(Path("run"), store.tracking_uri)
    assert [run.data.metrics["value"] for run in runs_in(store)] == [result.value]
    resumed = evo.resume("run", generations=4)
    assert (resumed.generations, resumed.value <= result.value) == (4, True)


def test_a_campaign_and_a_sweep_repeat_nothing(stored):
    ledgers = [Path("campaign/cells.jsonl"), Path("sweep/cells.jsonl"), Path("sweep/trials.jsonl")]
    before = [ledger.read_text() for ledger in ledgers]
    assert (
        evo.campaign("campaign.toml", output="campaign", **LOCALLY).to_dataframe().value.count()
        == 2
    )
    assert len(evo.sweep("sweep.toml", output="sweep", **LOCALLY).to_dataframe()) == 2
    assert [ledger.read_text() for ledger in ledgers] == before


@pytest.mark.parametrize("run", ["front", "function", "replanned"])
def test_the_other_kinds_of_run_load_whole_and_resume(folder, run):
    shutil.copytree(Path(__file__).with_name("stored") / "format-2" / run, run)
    result = evo.load(run)
    assert json.loads(result.to_json()) == json.loads(Path(run, "result.json").read_text())
    assert (len(result.history), len(result.population.values)) == (result.generations + 1, 4)
    resumed = evo.resume(run, generations=4)
    assert resumed.history[: len(result.history)].best.tolist() == result.history.best.tolist()
    assert resumed.generations == 4 or resumed.status == "optimal"
    assert resumed.value <= result.value
