"""Toolboxes on Ray's workers, which have never heard of their classes."""

import pytest
from deap import creator

import evo
from evo.cluster.connection import connected
from tests.toolboxes import programs
from tests.toolboxes.programs import outcome, statistics

pytestmark = pytest.mark.xdist_group("toolboxes")

RUN = {"population": 20, "generations": 12, "seed": 3, "tracking": False}


@pytest.fixture(scope="module", autouse=True)
def ray_cluster():
    with connected():
        yield


@pytest.mark.parametrize(
    ("make", "placement"),
    [
        (programs.bits, {"islands": 2}),
        (programs.formula, {"islands": 3}),
        (programs.strategy, {"islands": 2}),
        (programs.basket, {"islands": 2}),
        (programs.dials, {"islands": 2}),
        (programs.classifier, {"islands": 1, "resources": {"CPU": 0.5}}),
    ],
)
def test_workers_give_the_result_of_one_process(make, placement):
    toolbox, run = make(), RUN | programs.STORED.get(make, {}) | {"stats": statistics()}
    own_class = creator.Individual
    here = evo.evolve(toolbox, islands=placement["islands"], executor="local", **run)
    there = evo.evolve(toolbox, executor="ray", workers=2, **placement, **run)
    assert outcome(there) == outcome(here)
    assert type(there.x) is own_class is creator.Individual


def test_a_class_that_has_since_been_created_anew_still_travels():
    toolbox = programs.matrix()
    programs.bits()
    there = evo.evolve(toolbox, islands=2, **RUN)
    assert outcome(there) == outcome(evo.evolve(toolbox, islands=2, executor="local", **RUN))
