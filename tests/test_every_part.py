"""One property suite over every registered part, and over each choice that a part offers."""

from contextlib import suppress

import pytest

from evo import Unsuitable
from evo.runs import catalogue
from evo.runs.assembly import Assembly, parameters_of
from evo.runs.registry import find
from evo.testing import check_part, sample_problems

# The parts for functions, toolboxes or fronts alone are tested with those.
BUILT_IN = {
    kind: [
        n
        for n, place in names.items()
        if not place.startswith(("functions.", "toolboxes.", "shop.fronts.")) and n != "step"
    ]
    for kind, names in catalogue.BUILT_IN.items()
}
PROBLEMS = list(sample_problems(features=True))
# Small budgets, for each part or inner part that has a parameter of that name.
EFFORTS = {"moves": 60, "population": 6, "samples": 3, "ants": 2, "passes": 5, "patience": 3}
HOLDERS = ("", "improver.", "first.", "second.", "improver.first.", "improver.second.")
BUDGETS = {holder + key: value for holder in HOLDERS for key, value in EFFORTS.items()}


def declared(kind, name):
    return {each.name: each for each in parameters_of(find(kind, name, None))}


def suited(kind, name, settings):
    """The problems that a part accepts."""
    part, accepted = find(kind, name, None), []
    for problem in PROBLEMS:
        with suppress(Unsuitable):
            Assembly(settings, problem, None).build(part, f"{kind}.").check(problem)
            accepted.append(problem)
    return accepted


PARTS = [(kind, name) for kind, names in BUILT_IN.items() for name in names]
CHOICES = [
    (kind, name, key, choice)
    for kind, name in PARTS
    for key, parameter in declared(kind, name).items()
    for choice in parameter.choices or ((False, True) if parameter.annotation is bool else ())
    if choice != parameter.default
]


@pytest.mark.parametrize(("kind", "name"), PARTS)
def test_a_part_keeps_the_promises_of_its_kind(kind, name):
    check_part(name, kind, settings=BUDGETS, problems=PROBLEMS)


@pytest.mark.parametrize(("kind", "name", "key", "choice"), CHOICES)
def test_so_does_each_of_its_choices(kind, name, key, choice):
    check_part(name, kind, settings=BUDGETS | {key: choice}, problems=PROBLEMS[::5])


@pytest.mark.parametrize("algorithm", ["genetic", "differential", "ant-colony"])
@pytest.mark.parametrize(
    ("kind", "name"), [part for part in PARTS if part[0] in ("constructor", "improver")]
)
def test_any_constructor_seeds_and_any_improver_hybridises(algorithm, kind, name):
    settings = BUDGETS | {kind: name}
    problems = suited(kind, name, settings)
    check_part(
        algorithm, "algorithm", settings=settings, problems=problems[:: len(problems) // 4 + 1]
    )
