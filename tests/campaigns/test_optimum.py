"""Functions that state their optimum or are maximised, and how a report shows them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import evo
from evo.campaigns.report.tables import instance_table
from evo.errors import InputError
from evo.reports import comparisons
from tests.campaigns.files import LOCALLY
from tests.campaigns.results import comparison

pytestmark = pytest.mark.usefixtures("folder", "no_figures")


def bowl(x):
    return float(x @ x) - 3


def hill(x):
    return -bowl(x)


def study(function, **keys):
    table = {"function": function, "space": "reals", "size": 2, "low": -5, "high": 5} | keys
    return {"seeds": 3, "stop": {"evaluations": 300}, "functions": {"f": table}}


def campaign(function, output="out", **keys):
    algorithms = {"ga": {"population": 10}, "de": {"population": 10}}
    file = study(function, **keys) | {"algorithms": algorithms}
    return evo.campaign(file, **LOCALLY | {"output": output})


def rows(output="out"):
    return list(csv.DictReader(Path(output, "table-instances.csv").read_text().splitlines()))


def spy(monkeypatch, name):
    calls, real = [], getattr(comparisons, name)
    monkeypatch.setattr(comparisons, name, lambda *given: calls.append(given) or real(*given))
    return calls


def test_an_optimum_gives_errors_and_targets_and_repeats_no_cell(monkeypatch):
    values = campaign(bowl).to_dataframe().groupby("algorithm").value
    drawn, shares = spy(monkeypatch, "on_instance"), spy(monkeypatch, "targets_reached")
    assert campaign(bowl, optimum=-3).ran == 0
    [(_, _, measure, _, progress)], [(_, spent)] = drawn, shares
    assert measure == "error"
    for row in rows():
        name = row["algorithm"]
        errors = values.get_group(name).to_numpy() + 3
        assert (float(row["reference"]), row["which is the"]) == (-3, "optimum")
        assert float(row["median error"]) == np.median(errors) == progress[name].quartiles[1, -1]
        assert progress[name].results.tolist() == errors.tolist()
        reached = sum(error <= 10 ** (2 - step / 5) for error in errors for step in range(51))
        assert np.isfinite(spent[name]).sum() == reached


@pytest.mark.parametrize("sign", [1, -1])
def test_success_is_a_tiny_error(sign):
    values = {"a": [[sign * 1e-9, sign * 1e-7]], "b": [[sign * 2.0, sign * 4.0]]}
    compared = comparison(values, None, best_known=0, has_optimum=True, is_maximised=sign < 0)
    assert (compared.success("a"), compared.success("b")) == (50, 0)
    assert compared.deviations("b") == [50, 100]


def test_maximising_mirrors_minimising(monkeypatch):
    drawn, shares = spy(monkeypatch, "on_instance"), spy(monkeypatch, "targets_reached")
    low, high = campaign(bowl, optimum=-3), campaign(hill, "up", maximize=True, optimum=3)
    assert high.to_dataframe().value.tolist() == (-low.to_dataframe().value).tolist()
    timeless = [each.ranking.drop(columns="mean seconds") for each in (low, high)]
    assert timeless[0].equals(timeless[1])
    assert [float(row["best"]) for row in rows("up")] == [-float(row["best"]) for row in rows()]
    assert shares[0][1] == shares[1][1]
    assert (drawn[0][-1]["ga"].quartiles == drawn[1][-1]["ga"].quartiles).all()


def test_a_sweep_of_a_maximised_function_finds_the_same_winner():
    keys = {"algorithm": "ga", "trials": 3, "seeds": 1, "held_out_seeds": 2}
    keys["space"] = {"population": {"low": 6, "high": 60}}
    low = evo.sweep(study(bowl) | keys, **LOCALLY)
    high = evo.sweep(study(hill, maximize=True) | keys, **LOCALLY | {"output": "<b>"})
    assert (high.settings, high.score) == (low.settings, low.score)
    assert high.held_out_score == low.held_out_score != 0
    shown = high._repr_html_()
    assert f">{high.settings['population']}</td>" in shown
    assert "&lt;b&gt;" in shown
    assert "<b>" not in shown


def test_names_stay_text_in_a_notebook():
    file = study(bowl) | {"algorithms": {"<b>$x$": {"preset": "ga"}, "de": {}}}
    shown = evo.campaign(file, **LOCALLY)._repr_html_()
    assert "&lt;b&gt;<span>$</span>x<span>$</span></td>" in shown
    assert "<b>" not in shown
    assert "Of 6 cells, 6 ran" in shown


@pytest.mark.parametrize(
    "keys",
    [{"optimum": float("nan")}, {"optimum": 0, "objectives": 2, "reference": [1, 1]}],
)
def test_an_optimum_without_meaning_is_refused(keys):
    with pytest.raises(InputError, match="optimum"):
        campaign(bowl, **keys)


def test_an_instance_without_a_feasible_run_has_no_reference():
    compared = comparison({"a": [{"value": np.inf, "status": "infeasible"}]}, bound=None)
    [row] = instance_table(compared).records()
    assert (row["reference"], row["which is the"]) == (None, "none: no run is feasible")


def test_a_report_is_drawn_where_no_run_is_feasible():
    campaign(bowl, constraints=lambda x: 1.0, optimum=-3)
    assert {row["feasible runs"] for row in rows()} == {"0"}


def test_running_again_mends_a_damaged_manifest_and_leaves_a_newer_one():
    campaign(bowl)
    manifest = Path("out/campaign.json")
    whole = manifest.read_text()
    manifest.write_text(whole[:20])
    with pytest.raises(InputError, match="is damaged; run the campaign or sweep again"):
        evo.report("out")
    assert campaign(bowl).ran == 0
    assert manifest.read_text() == whole
    manifest.write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="needs a newer evoshop"):
        campaign(bowl)
    assert manifest.read_text() == '{"format": 99}'
