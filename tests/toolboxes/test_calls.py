"""The rules for slow and failing functions hold for `evaluate`."""

import math
import os
import time

import pytest

import evo
from tests.toolboxes import programs
from tests.toolboxes.programs import bits, outcome

RUN = {"population": 12, "generations": 3, "seed": 2, "tracking": False}


def test_a_failure_names_the_individual():
    toolbox = bits(size=3, evaluate=lambda each: (1 / (3 - sum(each)),))
    with pytest.raises(evo.EvoError, match=r"(?s)failed at x = \[1, 1, 1\].*ZeroDivisionError"):
        evo.evolve(toolbox, **RUN | {"generations": 50})


def test_an_answer_of_the_wrong_length_is_named():
    with pytest.raises(evo.EvoError, match=r"must return one number, and returned \(1, 2\)"):
        evo.evolve(bits(evaluate=lambda each: (1, 2)), **RUN)


def test_calls_that_hang_raise_or_crash_get_the_worst_fitness():
    def fragile(each, bonus):
        if each == [1, 1, 1]:
            time.sleep(600)
        if each == [1, 1, 0]:
            os._exit(1)
        return 1 / (each != [1, 0, 1]) * sum(each) + bonus, {"first": each[0]}

    rules = {"timeout": 2, "on_failure": "worst", "retries": 1, "cache": True}
    result = evo.evolve(bits(3, evaluate=fragile), args=(10,), **RUN | {"population": 60}, **rules)
    calls = result.calls
    failed = calls[calls.outcome != "ok"]
    assert sorted(zip(failed.outcome, failed.x, strict=True)) == [
        *[("died", [1, 1, 0])] * 2,
        *[("error", [1, 0, 1])] * 2,
        ("timeout", [1, 1, 1]),
    ]
    assert set(failed.value) == {-math.inf}
    assert (result.x, result.value, result.evaluations) == ([0, 1, 1], 12, 8)
    assert calls["first"].max() == 1


@pytest.mark.parametrize("make", [programs.formula, programs.basket, programs.dials])
def test_a_cache_and_a_process_for_the_calls_change_nothing_but_their_number(make):
    run = RUN | programs.PLUS | {"islands": 2}
    plain = evo.evolve(make(), executor="local", **run)
    ruled = evo.evolve(make(), executor="threads", workers=2, cache=True, retries=1, **run)
    assert outcome(ruled)[:-1] == outcome(plain)[:-1]
    assert len(ruled.calls) == ruled.evaluations < plain.evaluations


def test_a_resumed_run_pays_for_no_call_twice(folder):
    seen = []

    def evaluate(each):
        if len(seen) == 20 and not (folder / "mended").exists():
            raise OSError("the licence has run out")
        seen.append(list(each))
        return (sum(each),)

    with pytest.raises(evo.EvoError, match="licence"):
        evo.evolve(bits(evaluate=evaluate), cache=True, output="run", **RUN)
    (folder / "mended").touch()
    resumed = evo.resume("run")
    assert len(seen) == len(set(map(tuple, seen))) == resumed.evaluations > 20
    assert outcome(resumed)[:-1] == outcome(evo.evolve(bits(), **RUN))[:-1]
    calls = evo.load("run").calls
    assert calls[calls.outcome == "ok"].x.tolist() == seen


def test_a_space_that_is_used_up_ends_a_run_with_a_cache():
    result = evo.evolve(bits(2), population=4, evaluations=99, cache=True, seed=1, tracking=False)
    assert (result.stopped_by, result.value) == ("finished", 2)
    assert result.evaluations <= 4
