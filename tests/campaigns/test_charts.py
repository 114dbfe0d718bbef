"""The saved charts that a link opens, checked against what the store holds."""

import json
from pathlib import Path

import evo
from evo.tracking.ui import view_of

FILE = {"instances": ["tai-os-4x4-1"], "stop": {"generations": 1}}
PLACE = {"output": "out", "executor": "local"}


def linked(store):
    """The charts of the view that the link names, and the runs that it finds."""
    key, _, mode = view_of(Path("out"), 5001).url.partition("viewStateShareKey=")[2].partition("&")
    assert mode == "compareRunsMode=CHART"
    experiment = store.get_experiment_by_name("evoshop")
    view = json.loads(json.loads(experiment.tags[f"mlflow.sharedViewState.{key}"])["state"])
    order = [view["orderByKey"]]
    runs = store.search_runs([experiment.experiment_id], view["searchFilter"], order_by=order)
    return view["compareRunCharts"], runs


def test_a_campaign_opens_on_bars_for_all_its_algorithms(store, no_figures):
    for sizes in [4], [4, 6]:
        result = evo.campaign(FILE | {"algorithms": {"ga": {"population": sizes}}}, **PLACE)
    charts, [parent] = linked(store)
    bars = [[parent.data.metrics[key] for key in each["selectedMetricKeys"]] for each in charts]
    columns = ["mean rank", "success %", "deviation %", "mean seconds"]
    assert bars == [result.ranking[column].tolist() for column in columns]


def test_a_sweep_opens_on_parallel_coordinates_of_its_trials(store, no_figures):
    keys = {"algorithm": "ga", "trials": 2, "held_out_seeds": 1, "sampler": "grid"}
    space = {"selection": ["tournament", "roulette"], "selection.size": [3]}
    result = evo.sweep(FILE | keys | {"space": space}, **PLACE)
    [chart], trials = linked(store)
    assert chart["type"] == "PARALLEL"
    assert (chart["selectedParams"], chart["selectedMetrics"]) == (list(space), ["score"])
    assert all(space.keys() <= run.data.params.keys() for run in trials)
    drawn = {run.data.params["selection"]: run.data.metrics["score"] for run in trials}
    assert drawn == result.to_dataframe().set_index("selection").score.to_dict()
