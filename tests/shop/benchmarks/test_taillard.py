import pytest

from evo.errors import InputError
from evo.shop.benchmarks.taillard import NAMES, taillard_instance


def times(job):
    return [operation.duration for operation in job.operations]


def test_the_catalogue_has_sixty_open_shops_and_120_flow_shops():
    kinds = [name.split("-")[1] for name in NAMES]
    assert (kinds.count("os"), kinds.count("fs")) == (60, 120)


def test_seeds_give_the_published_times():
    open_shop, flow_shop = map(taillard_instance, ("tai-os-4x4-1", "tai-fs-20x5-1"))
    assert (open_shop.shop, times(open_shop.jobs[0])) == ("open", [34, 2, 54, 61])
    assert (flow_shop.shop, times(flow_shop.jobs[0])) == ("permutation-flow", [54, 79, 16, 66, 58])


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'tai-os-4x4-1'"):
        taillard_instance("tai-os-4x4_1")
