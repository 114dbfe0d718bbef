import numpy as np
import pytest

from evo.campaigns.paired_test import PairedTest
from evo.campaigns.pairings import corrected_pairings, hochberg


def winning(count):
    """Its one-sided p-value is 2 ** -count."""
    return PairedTest(-np.arange(1, count + 1))


def test_hochbergs_correction_steps_up_from_the_largest_p():
    assert hochberg([0.01, 0.04, 0.03], 3) == pytest.approx([0.03, 0.04, 0.04])
    assert hochberg([0.01, 0.04, 0.03], 4) == pytest.approx([0.04, 0.08, 0.08])
    assert hochberg([0.02, 0.02, 0.9], 4) == pytest.approx([0.06, 0.06, 1])


def test_two_algorithms_need_no_correction():
    [pairing] = corrected_pairings({("a", "b"): winning(6)}, 2)
    assert (pairing.corrected_p, pairing.verdict) == (pairing.test.p, "better")


def test_each_algorithm_answers_for_its_own_claims():
    losing = PairedTest(np.arange(1, 8))
    tests = {("a", "b"): winning(7), ("a", "c"): winning(7), ("a", "d"): losing}
    tests |= {("b", "c"): winning(6), ("b", "d"): PairedTest([-1, 2, -3, 4, -5, 6, -7])}
    pairings = corrected_pairings(tests, 4)
    # Of its three possible claims, a makes two and d makes one.
    expected = [4 * 2 / 128, 4 * 2 / 128, 4 * 3 / 128, None, 1]
    assert [pairing.corrected_p for pairing in pairings] == pytest.approx(expected)
    assert pairings[0].test.verdict() == "better"
    assert [pairings[n].verdict for n in (0, 3)] == ["no clear difference", "too little data"]
