"""Shops from other programs' files, and from tables in memory."""

import json

import numpy as np
import pandas as pd
import pytest

from evo.errors import InputError
from evo.shop.formats.reading import read_all, read_file
from evo.shop.instances import read

LISA = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE instance PUBLIC "" "LiSA.dtd">
<instance>
  <problem><alpha env="J"/><beta release_times="yes"/><gamma objective="Sum_Ci"/></problem>
  <values m="3" n="2">
    <processing_times model="lisa_native">{ { 4 5 6 } { 7 8 9 } }</processing_times>
    <operation_set>{ { 1 1 1 } { 1 0 1 } }</operation_set>
    <machine_order>{ { 3 1 2 } { 2 0 1 } }</machine_order>
    <release_times>{ 0 11 }</release_times>
  </values>
</instance>"""
MATRICES = {"name": "a", "duration_matrix": [[5, 7], [4]], "machines_matrix": [[1, [0, 1]], [0]]}
PLAIN = "J1: M1 4, M2 2.5; J2: M1 3"


def test_lisa_gives_each_machines_place_in_the_route(save, routes, caplog):
    instance = read_file(save(LISA, "a.xml"))
    assert routes(instance) == "J1: M2 5, M3 6, M1 4; J2: M3 9, M1 7"
    assert (instance.shop, instance.jobs[1].release) == ("job", 11)
    assert "--objective total-completion" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('release_times="yes"', 'no-wait="yes"', "no-wait='yes'"),
        ('env="J"', 'env="P"', "environment 'P'"),
        ("7 8 9", "7 8", "found 5 numbers"),
        ("</instance>", "", "not valid XML"),
        ("problem>", "other>", "no instance of LiSA"),
    ],
)
def test_what_lisa_states_and_we_cannot_is_refused(save, refusal, old, new, cause):
    assert cause in refusal(save(LISA.replace(old, new), "a.xml"))


def test_job_shop_lib_alone_in_a_schedule_and_in_a_collection(save, routes, refusal):
    for document in MATRICES, {"instance": MATRICES, "job_sequences": []}:
        instance = read_file(save(json.dumps(document), "a.json"))
        assert routes(instance) == "J1: M2 5, M1 7|M2 7; J2: M1 4"
    timed = MATRICES | {"release_dates_matrix": [[3, 0], [0]], "due_dates_matrix": [[None, 9], [8]]}
    path = save(json.dumps({"a": MATRICES, "b": timed}), "a.json")
    assert [instance.name for instance in read_all(path)] == ["a", "b"]
    assert [(job.release, job.due) for job in read_file(path, name="b").jobs] == [(3, 9), (0, 8)]
    late_step = json.dumps(MATRICES | {"release_dates_matrix": [[0, 9], [0]]})
    assert "times for single operations" in refusal(save(late_step, "a.json"))


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.dzn", "n = 2;\nd = [| 5, 7\n| 4, 6 |];\n", "a MiniZinc data file"),
        ("a.dat", "nbJobs = 2;\nOps = [[<0,5>]];\n", "a data file for MiniZinc or OPL"),
        ("a.csv", "<!DOCTYPE html>\n<html></html>\n", "a web page"),
    ],
)
def test_other_kinds_of_file_are_named(save, refusal, name, text, kind):
    message = refusal(save(text, name))
    assert message.startswith(f"this is {kind}")
    assert "machine-time pairs" in message


@pytest.mark.parametrize(
    "source",
    [
        [[4, 2.5], [3, None]],
        np.array([[4, 2.5], [3, np.nan]], np.float32),
        pd.DataFrame([[4, 2.5], [3, 0]]),
        pd.DataFrame({"M1": [4, 3], "M2": [2.5, None]}),
        pd.DataFrame({"M1": [4, 3], "M2": [2.5, pd.NA]}, index=["J1", "J2"]),
        pd.DataFrame(
            {"job": ["J1", "J1", "J2"], "machine": ["M1", "M2", "M1"], "time": [4, 2.5, 3]},
            index=[7, 3, 9],
        ),
        pd.DataFrame(
            {"job": ["J1", "J1", "J2"], "machine": ["M1", "M2", "M1"], "time": [4, 2.5, 3]}
        ).set_index(["job", "machine"]),
        [[(0, 4), (1, 2.5)], [(0, 3)]],
    ],
    ids=lambda source: type(source).__name__,
)
def test_a_frame_or_an_array_is_an_instance(routes, source):
    assert routes(read(source)) == PLAIN


def test_a_frame_takes_the_same_choices_as_a_file():
    frame = pd.DataFrame({"job": ["A"], "saw": [4], "Frist": [pd.Timestamp("2027-01-05")]})
    instance = read(frame, columns={"Frist": "due"}, start="2027-01-04", unit="hours", shop="flow")
    assert (instance.shop, instance.jobs[0].due) == ("flow", 24)
    assert len(read(np.ones((2, 3)), transpose=True).jobs) == 3


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        *((wrong, "is no instance") for wrong in (None, 7, b"shop.csv", {"jobs": []})),
        *((flat, "no matrix") for flat in ([], [1, 2], np.arange(3))),
        ([[1, 2], [3]], "differ in length"),
        ([[1, -2]], r"\[0\]\[1\]: -2 is negative"),
        ([["a"]], "not a number"),
        (pd.DataFrame(), "no matrix"),
        ("tai-fs-20x5-0", "count from 1"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_anything_else_is_an_input_error(source, cause):
    with pytest.raises(InputError, match=cause):
        read(source)
