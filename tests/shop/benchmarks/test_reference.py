from dataclasses import replace

import pytest

from evo.shop.benchmarks.reference import best_known
from evo.shop.benchmarks.taillard import taillard_instance

OPEN = taillard_instance("tai-os-4x4-1")
FLOW = taillard_instance("tai-fs-20x5-1")


def with_first_job(instance, **changes):
    return replace(instance, jobs=(replace(instance.jobs[0], **changes), *instance.jobs[1:]))


def test_an_instance_is_known_by_its_times():
    disguised = with_first_job(OPEN, name="A", operations=OPEN.jobs[0].operations[::-1])
    assert best_known(replace(disguised, name="mine"), "makespan") == 193
    assert best_known(FLOW, "total-completion") == 14033


@pytest.mark.parametrize(
    ("instance", "objective"),
    [
        (OPEN, "total-completion"),
        (FLOW, "makespan"),
        (replace(FLOW, shop="flow"), "total-completion"),
        (replace(OPEN, time_scale=10), "makespan"),
        (with_first_job(OPEN, release=5), "makespan"),
        (with_first_job(OPEN, operations=OPEN.jobs[1].operations), "makespan"),
    ],
)
def test_another_problem_has_no_value(instance, objective):
    assert best_known(instance, objective) is None
