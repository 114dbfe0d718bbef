"""What a result says of itself."""

import json
import math
from dataclasses import replace

import pytest

from evo.core.result import FrontMember, RunResult, common_entries, values_in


class Outcome(RunResult):
    domain = "test"


RESULT = Outcome(
    instance="<b>",
    objective="cost",
    value=50,
    lower_bound=40,
    status="feasible",
    stopped_by="time",
    seed=3,
    evaluations=1200,
    search_seconds=2.0,
    seconds_to_best=0.5,
    mlflow_run_id=None,
    algorithm="ga",
    generations=12,
    trace=((0.0, math.inf), (0.5, 50)),
)


def with_front(count):
    front = tuple(FrontMember((row, 1 / 3 - row)) for row in range(count))
    return replace(
        RESULT, front=front, objectives=("a", "b"), reference=(1234567.0, 0.5), hypervolume=7.5
    )


@pytest.mark.parametrize(
    ("value", "bound", "gap"), [(50, 40, 0.2), (-50, -60, 0.2), (0, 0, 0), (50, None, None)]
)
def test_the_gap_is_a_share_of_the_value(value, bound, gap):
    result = replace(RESULT, value=value, lower_bound=bound)
    assert result.gap == gap
    assert result.summary().get("gap") == (None if gap is None else f"{gap:.2%}")


def test_a_front_is_scored_by_its_hypervolume():
    assert (RESULT.score, with_front(2).score) == (50, 7.5)


@pytest.mark.parametrize("result", [RESULT, with_front(3), replace(RESULT, value=math.inf)])
def test_a_result_survives_strict_json(result):
    document = json.loads(result.to_json(), parse_constant=pytest.fail)
    front = tuple(FrontMember(values_in(each)) for each in document.get("front", ()))
    assert Outcome(**common_entries(document), front=front) == result
    assert result.to_json().count('\n  {"values"') == len(front)


@pytest.mark.parametrize(
    ("count", "words", "shown"),
    [
        (1, "1 member", [1]),
        (2, "2 members", [1, 2]),
        (15, "15 members", [1, 3, 5, 7, 9, 11, 13, 15]),
    ],
)
def test_a_summary_shows_evenly_spaced_members_with_the_first_and_the_last(count, words, shown):
    summary = with_front(count).summary()
    assert summary["front"] == f"{words}, hypervolume 7.5 from (1234567, 0.5)"
    members = ", ".join(f"{row}: ({row - 1}, {4 / 3 - row:.6g})" for row in shown)
    assert summary["members"] == f"(a, b) of {members}"


def test_a_fronts_table_numbers_its_members_from_one():
    assert with_front(1).front_table() == (["member", "a", "b"], [[1, 0, 1 / 3]])


def test_a_notebook_shows_a_name_as_text():
    page = RESULT._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "1,200 evaluations" in page


def test_a_summary_says_how_the_search_went():
    assert RESULT.summary()["search"] == "2.00 s, best after 0.50 s, seed 3, stopped by: time"
