import numpy as np

from evo.shop.improvers.flow.scales import typical


def test_one_huge_value_hardly_moves_the_typical_one():
    times = np.arange(100)
    assert typical(times) == 50
    assert 50 < typical(np.append(times, 10**12)) < 52
