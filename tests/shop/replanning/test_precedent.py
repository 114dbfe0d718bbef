"""A replanning goes on as the previous plan was made, unless the user says otherwise."""

import json
from datetime import datetime

import pytest
from typer.testing import CliRunner

import evo
from evo.cli.main import app

QUICK = {"generations": 2, "seed": 1, "tracking": False}
TARDINESS = "total-weighted-tardiness"
ORDERS = "job,step,machine,duration,due\nbeam,1,saw,3,2027-06-08\nbeam,2,mill,30,\n"
# The makespan would put it last on the saw, so that the mill can begin.
RUSH = "pin,1,saw,15,2027-06-07\n"


@pytest.fixture
def orders(folder):
    (folder / "orders.csv").write_text(ORDERS + RUSH)
    return "orders.csv"


def solved(orders, **arguments):
    shop = evo.read(orders, start="2027-06-07T08:00", unit="hours", due_time="24:00")
    return evo.solve(shop, **QUICK | {"objective": TARDINESS} | arguments)


@pytest.mark.parametrize("previous", [None, "run", "run/result.json", "run/schedule.csv"])
def test_objective_start_unit_and_due_time_are_kept(orders, previous, caplog):
    first = solved(orders, output="run")
    result = evo.replan(orders, previous or first, now="2027-06-07T08:00", **QUICK)
    assert (result.objective, result.value) == (TARDINESS, 2)
    assert result.operations[0].starts_at == datetime(2027, 6, 7, 8)
    assert result.subject.jobs == first.subject.jobs
    assert not caplog.text


def test_the_command_needs_only_the_present_time(orders):
    quick = "--generations 2 --no-tracking --json"
    dated = "--start 2027-06-07T08:00 --unit hours --due-time 24:00"
    solve = f"solve {orders} {dated} --objective {TARDINESS} --output run {quick}"
    assert CliRunner().invoke(app, solve).exit_code == 0
    evo.resume("run", generations=3)
    done = CliRunner().invoke(app, f"replan {orders} run --now 2027-06-07T08:00 {quick}")
    result = json.loads(done.stdout)
    assert (result["objective"], result["value"], result["due_time"]) == (TARDINESS, 2, "24:00")


@pytest.mark.parametrize(
    "said", [{"objective": "makespan"}, {"settings": {"objective": "makespan"}}]
)
def test_an_objective_that_is_given_wins(orders, said):
    assert evo.replan(orders, solved(orders), now=0, **QUICK, **said).objective == "makespan"


def test_a_stability_is_kept_until_another_replaces_it(orders):
    steady = evo.replan(orders, solved(orders), now=1, stability=1e-5, **QUICK)
    objectives = [
        evo.replan(orders, steady, now=2, stability=factor, **QUICK).objective
        for factor in (None, 2, 0)
    ]
    assert objectives == [steady.objective, f"{TARDINESS}+2*plan-distance", TARDINESS]


def test_verify_takes_the_due_time_from_the_result(orders):
    solved(orders, output="run")
    done = CliRunner().invoke(app, f"verify {orders} run --start 2027-06-07T08:00 --unit hours")
    assert (done.exit_code, done.stdout) == (0, f"valid job shop schedule: {TARDINESS} 2\n")


def test_a_front_is_kept(orders):
    solved(orders, objective=[TARDINESS, "makespan"], output="run")
    assert evo.replan(orders, "run", now=0, **QUICK).objectives == (TARDINESS, "makespan")


def test_an_objective_that_cannot_be_kept_is_pointed_out(orders, caplog):
    own = solved(orders, objective=lambda starts, problem: int(starts.sum()))
    for previous, cause in (own, "of your own"), (own.operations, "names no objective"):
        caplog.clear()
        assert evo.replan(orders, previous, now=0, **QUICK).objective == "makespan"
        assert any(cause in text and "--objective" in text for text in caplog.messages)


def test_the_kind_of_shop_is_kept_where_the_file_does_not_show_it(folder, caplog):
    times = [[5, 1], [6, 1]]
    first = evo.solve(evo.read(times, shop="permutation-flow"), **QUICK)
    assert evo.replan(times, first, now=0, **QUICK).shop == "permutation-flow"
    assert not caplog.text
    assert evo.replan([[(0, 5), (1, 1)], [(0, 6), (1, 1)]], first, now=0, **QUICK).shop == "job"
    assert "--shop permutation-flow keeps that" in caplog.text
