import pandas

from experiments.records.__main__ import ablation_rows


def test_the_seeds_of_a_shop_are_one_observation():
    cells = pandas.DataFrame(
        {"set": "dmu", "instance": shop, "seed": seed, "algorithm": name, "above": above}
        for shop in range(7)
        for seed in range(3)
        for name, above in [("auto", 3), ("rival", 4 + (shop - 3) / 10 + (seed - 1) / 100)]
    )
    *_, (_, rival, _, _, closed, tally, p_value) = ablation_rows(cells)
    assert (rival, closed, tally, p_value) == ("rival", "25%", "7, 0, 0", 2 / 2**7)
