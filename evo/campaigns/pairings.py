"""The tests of a whole field of algorithms, corrected so that together they keep the level.

Which algorithm leads is known only from the data, so each of the k gets an equal share of the
level, LEVEL / k, for its one-sided claims to be better than the k - 1 others (Bonferroni). Within
that share, its claims are corrected by Hochberg's step-up rule (1988), which holds for tests that
are positively dependent, as those with one algorithm in common are.

So an algorithm is better than all others if each two-sided p is below 2 LEVEL / k. A lone claim
needs k - 1 times less. With two algorithms, nothing is corrected.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from evo.campaigns.paired_test import LEVEL, PairedTest, Verdict

Pair = tuple[str, str]


class Pairing(NamedTuple):
    algorithm: str
    other: str
    test: PairedTest
    # None where the two differ in too few observations for any outcome to count.
    corrected_p: float | None

    @property
    def verdict(self) -> Verdict:
        if self.corrected_p is None:
            return "too little data"
        return self.test.verdict(self.corrected_p)


def fewest_differences(algorithms: int) -> int:
    """Winning all of n observations has the chance 2 ** -n, which must be below LEVEL / k."""
    return math.floor(math.log2(algorithms / LEVEL)) + 1


def corrected_pairings(tests: Mapping[Pair, PairedTest], algorithms: int) -> list[Pairing]:
    """The tests may be any of the field's pairs. Those left out count as claims that failed."""
    # The one-sided p-values, by the algorithm that they favour.
    claims: dict[str, dict[Pair, float]] = defaultdict(dict)
    for (algorithm, other), test in tests.items():
        if test.p is not None and test.wins + test.losses >= fewest_differences(algorithms):
            claims[algorithm if test.leads else other][algorithm, other] = test.p / 2
    corrected = {}
    for own in claims.values():
        for pair, p in zip(own, hochberg(list(own.values()), algorithms - 1), strict=True):
            corrected[pair] = min(1.0, algorithms * p)
    return [Pairing(*pair, test, corrected.get(pair)) for pair, test in tests.items()]


def hochberg(p_values: Sequence[float], family: int) -> list[float]:
    """The step-up correction for a family of this many tests, of which the rest have p = 1."""
    corrected, ceiling = {}, 1.0
    for smaller, p in reversed(list(enumerate(sorted(p_values)))):
        corrected[p] = ceiling = min(ceiling, p * (family - smaller))
    return [corrected[p] for p in p_values]
