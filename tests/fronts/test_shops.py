"""`solve` with several objectives."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import evo
from evo.cli.main import app
from evo.cluster.connection import connected
from evo.core.search import Search
from evo.shop.fronts.pareto_walk import walk_from
from evo.shop.fronts.problem import ShopFront
from evo.shop.model.objectives import OBJECTIVES
from experiments.fronts import exact
from tests.oracle import Oracle
from tests.shops import SAMPLE_FEATURES, SHOP_KINDS, instances

FLOW, TWO = evo.read("flow-8x5-1"), exact.FLOW_OBJECTIVES


def solve(shop=FLOW, objective=TWO, **options):
    return evo.solve(shop, objective=objective, **{"seed": 1, "tracking": False} | options)


def values(result):
    return [member.values for member in result.front]


def last_end(schedule, problem):
    return problem.completions(schedule)[-1]


@pytest.mark.parametrize("name", ["flow-8x5-1", "flow-8x10-2", "flow-8x20-3"])
def test_auto_finds_the_front_that_all_orders_of_eight_jobs_give(name):
    shop = evo.read(name)
    assert exact.found_front(shop, TWO, seed=1, generations=10) == exact.flow_front(shop)


@pytest.mark.parametrize("name", ["flexible-3x4-1", "flexible-4x3-2"])
def test_auto_finds_the_front_that_cp_sat_proves(name):
    shop = evo.read(name)
    found = exact.found_front(shop, exact.FLEXIBLE_OBJECTIVES, seed=1, generations=20)
    assert found == exact.flexible_front(shop)


@st.composite
def tiny_fronts(draw):
    names = st.sampled_from(list(OBJECTIVES))
    objectives = draw(st.lists(names, min_size=2, max_size=3, unique=True))
    features = [name for name in SAMPLE_FEATURES if draw(st.booleans())]
    features += ["planned"] * ("plan-distance" in objectives)
    return ShopFront(draw(instances(SHOP_KINDS, 2, features)), objectives)


@settings(max_examples=40)
@given(tiny_fronts())
def test_walks_alone_find_the_front_of_a_tiny_shop_with_any_features(problem):
    shop, oracle, names = problem.instance, Oracle(problem.instance), problem.objective.names
    points = []
    for rows in {tuple(sorted(oracle.rows(each))) for each in oracle.schedules()}:
        verdicts = [evo.verify(shop, rows, name) for name in names]
        if not verdicts[0].violations:
            points.append((verdicts[0].overrun, tuple(each.value for each in verdicts)))
    least_overrun = min(points)[0]
    search = Search(problem, np.random.default_rng(1))
    search.evaluate(problem.reference_sample(1))
    for _ in range(3):
        for member in reversed(range(len(search.archive.members))):
            walk_from(min(member, len(search.archive.members) - 1), 3000, search)
    found = [member.cost[:-1] for member in search.archive.members]
    overrun = shop.in_units(int(search.archive.members[0].cost[-1]))
    best = exact.undominated(point for over, point in points if over == least_overrun)
    assert overrun == least_overrun
    # The oracle never waits for a planned start, so under plan-distance the walks may do better.
    assert (exact.undominated([*best, *found]) if "plan-distance" in names else best) == found


@pytest.mark.parametrize(
    ("name", "preset", "encoding"),
    [
        ("flow-8x5-1", "ga", "job-sequence"),
        ("flow-8x5-1", "de", "random-keys"),
        ("brasel-4x4-1", "nsga2", "rank-matrix"),
        ("brasel-4x4-1", "nsga2", "job-op"),
        ("plant-3x4-1", "nsga2", "permutation"),
        ("plant-3x4-1", "gde3", "random-keys"),
    ],
)
def test_any_encoding_gives_members_with_their_own_values(name, preset, encoding):
    shop, objectives = evo.read(name), ["total-completion", "makespan"]
    options = {"settings": {"encoding": encoding, "population": 10}, "executor": "local"}
    result = solve(shop, objectives, algorithm=preset, islands=2, generations=7, **options)
    assert values(result) == exact.undominated(values(result))
    for member in result.front:
        verified = [evo.verify(shop, member.operations, each).value for each in objectives]
        assert tuple(verified) == member.values


def test_an_objective_may_be_a_sum_or_a_function_within_its_budget(folder):
    calls = []

    def counted(schedule, problem):
        return calls.append(1) or last_end(schedule, problem)

    objectives = ["makespan+0.5*total-completion", counted]
    solve(objective=objectives, evaluations=250, output="run")
    result = evo.resume("run", evaluations=400, function=counted)
    assert len(calls) == result.evaluations == 400
    assert result.objectives == (objectives[0], "counted")
    for member in result.front:
        total = evo.verify(FLOW, member.operations, objectives[0]).value
        assert member.values == (total, member.operations[-1].end)


def test_auto_takes_sums_and_a_schedule_to_start_from():
    start = evo.solve(FLOW, generations=2, seed=1, tracking=False)
    objectives = ["makespan", "0.1*makespan+mean-flow-time"]
    result = solve(objective=objectives, start_from=start, evaluations=50)
    assert result.value <= start.value


def test_a_front_that_cannot_meet_its_deadlines_says_so():
    jobs = tuple(replace(job, deadline=450) for job in FLOW.jobs)
    result = solve(replace(FLOW, jobs=jobs), algorithm="nsga2", generations=3)
    assert (result.status, result.hypervolume) == ("deadline-missed", 0)
    assert result.late_jobs == result.front[0].late_jobs != ()


@pytest.mark.xdist_group("fronts on ray")
def test_every_executor_and_a_resumed_run_give_the_same_front(folder):
    shop = evo.read("flow-20x5-1")
    options = {"islands": 2, "stagnation": 100, "settings": {"walks": 1}}
    solve(shop, generations=3, executor="local", output="run", **options)
    whole = solve(shop, generations=3, executor="threads", **options)
    assert evo.load("run").front == whole.front
    with connected():
        assert solve(shop, generations=3, executor="ray", **options).front == whole.front
    resumed = evo.resume("run", generations=5)
    assert resumed.generations == 5 and resumed.hypervolume >= whole.hypervolume


def test_the_command_writes_a_front_that_can_be_verified_converted_and_drawn(folder):
    def run(command):
        outcome = CliRunner().invoke(app, command, catch_exceptions=False)
        assert outcome.exit_code == 0, outcome.output
        return outcome.output

    shown = run(
        "solve flow-8x5-2 --objective total-completion,makespan --reference 5000,900 "
        "--generations 3 --seed 1 --output run --no-tracking"
    )
    document, result = json.loads((folder / "run/result.json").read_text()), evo.load("run")
    assert f"{len(result.front)} members" in shown and "from (5000, 900)" in shown
    assert document["objectives"] == ["total-completion", "makespan"]
    assert document["value"] == min(member["values"][0] for member in document["front"])
    assert document["operations"] == document["front"][0]["operations"]
    assert (folder / "run/front.csv").read_text().splitlines()[2] == "2,{},{}".format(
        *result.front[1].values
    )
    run("verify flow-8x5-2 run")
    run("convert run second.csv --member 2")
    assert (folder / "second.csv").read_text() != (folder / "run/schedule.csv").read_text()
    for figure in evo.gantt(result, member=2), evo.gantt(result.front[1]):
        titles = [figure.get_suptitle(), *(axes.get_title("left") for axes in figure.axes)]
        assert any("member 2" in title for title in titles)
    with pytest.raises(evo.InputError, match="no member 0; use one from 1"):
        evo.gantt(result, member=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "tabu"}, "works on one objective.*auto, nsga2 or gde3"),
        ({"objective": "makespan,makespan"}, "given 2 times"),
        ({"objective": "makespan,"}, "an objective is missing"),
        ({"objective": "makespan,tardy"}, "unknown objective 'tardy'"),
        ({"objective": "makespan", "settings": {"algorithm": "scalarizing"}}, "needs several"),
        (
            {"objective": ["makespan", last_end], "settings": {"algorithm": "scalarizing"}},
            "cannot call an objective of your own",
        ),
    ],
)
def test_what_cannot_serve_is_refused(options, message):
    with pytest.raises(evo.InputError, match=message):
        solve(**options)
