"""The property suite is worth something only if it catches broken parts."""

import itertools

import numpy as np
import pytest

from evo import Constructor, Improver, InputError, Mutation, Unsuitable
from evo.shop.encodings.orders import OperationPermutation
from evo.testing import check_part

TICKS = itertools.count()


class AllAtOnce(Constructor):
    def construct(self, search):
        yield np.zeros(search.problem.operations, np.int64)


class Unseeded(Constructor):
    def construct(self, search):
        problem = search.problem
        yield problem.build(np.roll(np.arange(problem.operations), next(TICKS)))


class Fussy(AllAtOnce):
    def check(self, problem):
        raise Unsuitable("suits nothing")


class Postponing(Improver):
    def improve(self, schedule, search):
        return schedule + 1


class Flattering(OperationPermutation):
    def costs(self, genomes, problem):
        return super().costs(genomes, problem) - 1


class InPlace(Mutation):
    def mutate(self, genomes, search):
        genomes[:] = genomes[:, ::-1].copy()
        return genomes


@pytest.mark.parametrize(
    ("part", "complaint"),
    [
        (AllAtOnce, "infeasible"),
        (Unseeded(), "same seed"),
        (Fussy, "refused every problem"),
        (Postponing, "made a schedule worse"),
        (Flattering, "fitness differs"),
        (InPlace(), "changed the parents"),
    ],
)
def test_a_broken_promise_is_named(part, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_part(part)


def test_a_name_needs_its_kind():
    with pytest.raises(InputError, match="give the kind of 'swap'"):
        check_part("swap")
