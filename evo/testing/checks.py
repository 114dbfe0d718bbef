"""Checks one part on small shops of every kind, feature and objective that it accepts."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from evo.core import protocols
from evo.core.part import Part, Unsuitable, require_suitable
from evo.core.protocols import (
    Algorithm,
    Constructor,
    Crossover,
    Encoding,
    Improver,
    Mutation,
    Replacement,
    Selection,
    Walker,
)
from evo.core.search import Search
from evo.core.settings import flatten
from evo.errors import InputError
from evo.kernels.arrays import Array
from evo.operators.deap_bridge import DeapVariation
from evo.runs.assembly import Assembly
from evo.runs.catalogue import BUILT_IN
from evo.shop.benchmarks.samples import sample_problems
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem, Schedule

_ENCODINGS = ("permutation", "random-keys", "job-op", "rank-matrix")
_MEMBERS = 4


def check_part(
    part: Any,
    kind: str | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    problems: Iterable[Problem] | None = None,
) -> None:
    """Raise AssertionError unless the part keeps the promises of its kind.

    `part` is an instance or class of a part, or with `kind` a name or a DEAP-style function.
    Schedules must be feasible, fitness equal to the verified value, inputs unchanged, results
    the same for the same seed, and an improver's result never worse.
    """
    kind = kind or getattr(part, "kind", None)
    if kind not in BUILT_IN:
        raise InputError(f"give the kind of {part!r}, as one of {', '.join(BUILT_IN)}")
    protocol = getattr(protocols, kind.capitalize())
    accepted = 0
    for seed, problem in enumerate(
        sample_problems(features=True) if problems is None else problems
    ):
        try:
            built = _built(part, protocol, problem, settings or {})
            first, second = (
                _exercise(built, Search(problem, np.random.default_rng(seed), generation=1))
                for _ in range(2)
            )
            _require(_same(first, second), "the same seed gave different results")
        except Unsuitable:
            continue
        except AssertionError as error:
            error.add_note(f"on {problem.instance!r} with {problem.objective.name}")
            raise
        accepted += 1
    _require(accepted > 0, "the part refused every problem")


def _built(part: Any, protocol: type[Part], problem: Problem, settings: Mapping[str, Any]) -> Any:
    if isinstance(part, Part) and not inspect.isclass(part):
        require_suitable(part, problem)
        return part
    return Assembly(flatten(settings), problem, Path()).named(protocol, protocol.kind, part, "", {})


def _exercise(part: Any, search: Search) -> list[Array]:
    checks: dict[str, Callable[[Any, Search], list[Array]]] = {
        "encoding": _check_encoding,
        "constructor": _check_constructor,
        "improver": _check_improver,
        "selection": _check_selection,
        "replacement": _check_replacement,
        "crossover": _check_variation,
        "mutation": _check_variation,
        "algorithm": _check_algorithm,
    }
    return checks[part.kind](part, search)


def _check_encoding(encoding: Encoding, search: Search) -> list[Array]:
    problem = search.problem
    genomes = encoding.random(_MEMBERS, search)
    _require(genomes.ndim == 2 and len(genomes) == _MEMBERS, "random() must give one genome a row")
    schedule = _random_schedule(search)
    encoded = _leaving_unchanged([schedule], lambda: encoding.encode(schedule, problem))
    genomes = np.vstack((genomes, encoded)).astype(genomes.dtype)
    return [genomes, _check_fitness(encoding, genomes, problem)]


def _check_constructor(constructor: Constructor, search: Search) -> list[Array]:
    schedules = [each.copy() for each in islice(constructor.construct(search), 8)]
    _require(bool(schedules), "a constructor must yield a schedule")
    hurried = Search(search.problem, search.rng, deadline=0.0)
    for schedule in (*schedules, *islice(constructor.construct(hurried), 1)):
        _verified_cost(search.problem, schedule)
    return schedules


def _check_improver(improver: Improver, search: Search) -> list[Array]:
    problem, given = search.problem, _random_schedule(search)
    improved = _leaving_unchanged([given], lambda: improver.improve(given, search))
    cost = _verified_cost(problem, improved)
    _require(cost <= problem.cost(given), "the improver made a schedule worse")
    _require(search.bound <= cost, "the improver proved a bound above its own schedule")
    hurried = Search(problem, search.rng, deadline=0.0)
    cost = _verified_cost(problem, improver.improve(given, hurried))
    _require(cost <= problem.cost(given), "the improver made a schedule worse when time ran out")
    if isinstance(improver, Walker):
        best, last = (_verified_cost(problem, each) for each in improver.walk(given, search, 0, 0))
        _require(best <= last, "walk() must give the best schedule seen, then the last")
    return [improved]


def _check_selection(selection: Selection, search: Search) -> list[Array]:
    costs = search.problem.lower_bound + search.rng.integers(1, 50, 8)
    rows = _leaving_unchanged([costs], lambda: selection.select(costs, 4, search))
    _require(len(rows) == 4 and set(rows) <= set(range(8)), "select() must give `count` rows")
    return [rows]


def _check_replacement(replacement: Replacement, search: Search) -> list[Array]:
    orders = np.array([search.problem.order_of(_random_schedule(search)) for _ in range(7)])
    costs = search.problem.costs(orders)
    rows = _leaving_unchanged(
        [orders, costs], lambda: replacement.survivors(orders, costs, 4, search)
    )
    _require(len(rows) == 4 and set(rows) <= set(range(7)), "survivors() must give `size` rows")
    return [rows]


def _check_variation(operator: Crossover | Mutation, search: Search) -> list[Array]:
    problem, outputs = search.problem, []
    errors: list[Exception] = []
    for name in _ENCODINGS:
        try:
            encoding = _built(name, Encoding, problem, {})
            operator.check_encoding(encoding, problem)
        except Unsuitable:
            continue
        except Exception as error:
            if not isinstance(operator, DeapVariation):
                raise
            # A function cannot say which genomes it suits, and may fail on the others.
            errors.append(error)
            continue
        parents = [encoding.random(_MEMBERS, search) for _ in range(2)]
        before = [each.copy() for each in parents]
        if isinstance(operator, Crossover):
            children = np.vstack(operator.cross(parents[0], parents[1], search))
        else:
            children = operator.mutate(parents[0], search)
        _require(_same(before, parents), "the operator changed the parents")
        outputs += [children, _check_fitness(encoding, encoding.repair(children, problem), problem)]
    if errors and not outputs:
        raise AssertionError(f"the operator fails on every encoding: {errors[0]!r}") from errors[0]
    if not outputs:
        raise Unsuitable("suits no encoding of this problem")
    return outputs


def _check_algorithm(algorithm: Algorithm, search: Search) -> list[Array]:
    problem, state = search.problem, algorithm.start(search)
    if search.should_stop():
        return [state["costs"]]
    before = state
    state = _leaving_unchanged(list(before.values()), lambda: algorithm.step(before, search))
    assert search.best is not None
    _require(_verified_cost(problem, search.best) == search.best_cost, "the best cost is wrong")
    if not search.should_stop():
        state = algorithm.with_member(state, 0, _random_schedule(search), search)
        for member in (0, int(state["costs"].argmin())):
            cost = _verified_cost(problem, algorithm.solution_at(state, member, problem))
            _require(cost == state["costs"][member], "a member's fitness is not its own")
    return list(state.values())


def _check_fitness(encoding: Encoding, genomes: Array, problem: Problem) -> Array:
    costs: Array = _leaving_unchanged([genomes], lambda: encoding.costs(genomes, problem))
    verified = [_verified_cost(problem, encoding.decode(genome, problem)) for genome in genomes]
    _require(list(costs) == verified, "a genome's fitness differs from its verified value")
    return costs


def _verified_cost(problem: Problem, schedule: Schedule) -> int:
    operations = name_operations(problem.instance, schedule.tolist())
    verdict = verify(problem.instance, operations, problem.objective.name)
    _require(not verdict.violations, f"a schedule is infeasible: {verdict.violations[:1]}")
    cost = problem.cost(schedule)
    _require(verdict.value == problem.value(schedule), "a cost differs from the verifier's")
    return cost


def _random_schedule(search: Search) -> Schedule:
    return np.asarray(search.problem.random_solutions(1, search.rng)[0])


def _leaving_unchanged(inputs: list[Array], call: Callable[[], Any]) -> Any:
    before = [each.copy() for each in inputs]
    outcome = call()
    _require(_same(before, inputs), "the part changed an array that it was given")
    return outcome


def _same(first: list[Array], second: list[Array]) -> bool:
    return len(first) == len(second) and all(map(np.array_equal, first, second))


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)
