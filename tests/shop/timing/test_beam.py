import pytest

from evo.shop.timing.beam import FATHER, SCORE, consider, house_sons, new_sons


def kept(one_per_father, fathers):
    sons = new_sons(2, one_per_father)
    sons.size[0] = fathers
    for father, scores in enumerate([(7, 3, 4), (9, 5)][:fathers]):
        for score in scores:
            consider(sons, score, 0, father, (0, 0, 0))
    assert house_sons(sons) == 2
    assert sorted(sons.home) == [0, 1]
    return sons.rows[:, [FATHER, SCORE]].tolist()


def test_the_best_sons_of_all_may_be_brothers():
    assert kept(one_per_father=False, fathers=2) == [[0, 3], [0, 4]]


@pytest.mark.parametrize(("fathers", "sons"), [(2, [[0, 3], [1, 5]]), (1, [[0, 3], [0, 4]])])
def test_each_father_keeps_one_son_once_the_beam_is_full(fathers, sons):
    assert kept(one_per_father=True, fathers=fathers) == sons
