"""Ask and tell."""

import json
import math

import numpy as np
import pytest

import evo

SPACE = evo.Reals(-5, 5, 3)
MIXED = evo.Mixed(
    rate=evo.Reals(1e-5, 1, log=True), kind=evo.Choice(["a", "b"]), n=evo.Integers(0, 3)
)


def bowl(x):
    return float(((x - 1) ** 2).sum())


def loss(x):
    return abs(math.log(x["rate"]) + 4) + (x["kind"] == "a") + x["n"]


CASES = {
    "reals": (bowl, SPACE, {}),
    "ga": (bowl, SPACE, {"algorithm": "ga", "settings": {"population": 20}}),
    "bits": (bowl, evo.Integers(0, 1, 4), {}),
    "mixed": (loss, MIXED, {}),
    "front": (
        lambda x: (bowl(x), bowl(-x)),
        SPACE,
        {"objectives": 2, "settings": {"population": 20}},
    ),
}


@pytest.mark.parametrize("piecemeal", [False, True])
@pytest.mark.parametrize(("function", "space", "options"), CASES.values(), ids=CASES)
def test_it_asks_for_what_minimize_scores(function, space, options, piecemeal, folder):
    options = options | {"evaluations": 130, "seed": 3}
    optimizer, asked = evo.Optimizer(space, **options), []
    while points := optimizer.ask():
        asked += (points := points[::-2] if piecemeal else points)
        as_json = json.loads(json.dumps(points, default=np.ndarray.tolist))
        optimizer.tell(as_json, map(function, points))
        assert optimizer.result.evaluations == len(asked)
        if piecemeal:
            optimizer.save("saved")
            optimizer = evo.Optimizer.load("saved")
    expected = evo.minimize(function, space, record=True, tracking=False, **options)
    assert sorted(map(repr, asked)) == sorted(map(repr, expected.calls.x))
    result = optimizer.result
    assert (result.score, repr(result.x)) == (expected.score, repr(expected.x))
    assert (result.stopped_by, result.evaluations) == ("evaluations", 130)


def test_a_point_that_was_not_asked_for_counts_and_joins_the_population():
    optimizer = evo.Optimizer(SPACE, evaluations=60, maximize=True, seed=1)
    first, told = optimizer.ask(), 1
    optimizer.tell([[1, 1, 1]], [0])
    assert (optimizer.result.value, optimizer.result.stopped_by) == (0, "interrupted")
    assert np.array_equal(optimizer.ask(), first)
    while points := optimizer.ask(5):
        optimizer.tell(points, [-bowl(x) if x[0] < 4 else math.nan for x in points])
        told += len(points)
    assert (optimizer.result.evaluations, told, optimizer.result.x.tolist()) == (60, 60, [1, 1, 1])
    assert 0 in optimizer.result.population.values


def test_a_target_ends_the_asking():
    optimizer = evo.Optimizer(SPACE, evaluations=10**4, target=0.5, seed=1)
    while points := optimizer.ask():
        optimizer.tell(points, map(bowl, points))
    assert (optimizer.result.stopped_by, optimizer.result.value <= 0.5) == ("target", True)


@pytest.mark.parametrize(
    ("tell", "message"),
    [
        (lambda points: (points, [1]), "give a value for each"),
        (lambda points: ([points[0], [9, 9, 9]], [1, 2]), "is no point of Reals"),
        (lambda points: (points[:2], [1, "high"]), "is not 1 number"),
        (lambda points: (points[0], 1.0), "a list of points"),
    ],
)
def test_a_bad_answer_changes_nothing(tell, message):
    optimizer = evo.Optimizer(SPACE, evaluations=50)
    points = optimizer.ask()
    with pytest.raises(evo.InputError, match=message):
        optimizer.tell(*tell(points))
    assert np.array_equal(optimizer.ask(), points)
    with pytest.raises(evo.InputError, match="no result yet"):
        _ = optimizer.result


def test_what_an_optimizer_cannot_be_is_refused(folder):
    with pytest.raises(evo.InputError, match="give it a budget"):
        evo.Optimizer(SPACE)
    with pytest.raises(evo.InputError, match="has one island"):
        evo.Optimizer(SPACE, evaluations=9, settings={"islands": 2})
    evo.minimize(bowl, SPACE, evaluations=9, output="run", tracking=False)
    with pytest.raises(evo.InputError, match="no Optimizer"):
        evo.Optimizer.load("run/checkpoint.npz")
    with pytest.raises(evo.InputError, match="cannot read"):
        evo.Optimizer.load("run/result.json")
