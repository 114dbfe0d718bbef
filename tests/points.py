"""Problems whose solutions are plain points, so that a test can work out every cost itself."""

import numpy as np

import evo
from evo.core.problem import Problem
from evo.functions.function import Function
from evo.runs.plan import make_plan
from tests.searches import search_on

CUBE = evo.Reals(-5, 5, 3)


class Numbers(Problem):
    """A solution is one whole number, which is its own cost. Nothing meters it."""

    package, size, worst_cost = "functions", 1, 10**9
    name = "value"

    def __init__(self):
        self.objective = self

    def value(self, cost):
        return cost

    def cost_at_most(self, value):
        return value

    def cost(self, solution):
        return int(solution[0])

    def random_solutions(self, count, rng):
        return rng.integers(100, size=(count, 1))

    def usual_part(self, role):
        raise LookupError(role)


def column(*numbers):
    """A solution of `Numbers` in each row."""
    return np.array(numbers)[:, np.newaxis]


def sphere(x):
    return float(x @ x)


def model_of(settings, function=sphere, space=CUBE, objectives=1):
    subject = Function.given(function, space, objectives=objectives)
    return make_plan(subject, {"seed": 1, **settings}).model


def started(settings, function=sphere, space=CUBE, objectives=1, **fields):
    """An algorithm, its search, and the state of generation 0."""
    model = model_of(settings, function, space, objectives)
    [algorithm], search = model.algorithms, search_on(model.problem, generation=1, **fields)
    return algorithm, search, algorithm.start(search)


def spy_on(monkeypatch, owner, name):
    """A list that gets the arguments and the answer of each call. The call itself is unchanged."""
    calls, original = [], getattr(owner, name)

    def spy(*arguments, **keywords):
        answer = original(*arguments, **keywords)
        calls.append((arguments, answer))
        return answer

    monkeypatch.setattr(owner, name, spy)
    return calls
