"""Crossovers that order a child's operations by a weighted mean of the parents' start times."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from evo.kernels.arrays import Flags, Floats
from evo.shop.encodings.orders import OperationPermutation
from evo.shop.parts import (
    ANY_FEATURE,
    Crossover,
    Encoding,
    Genome,
    Genomes,
    Search,
    Unsuitable,
    parameter,
)
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.precedence import UNUSED

# A splice keeps at least this share of the schedule's length on each side of its cut.
_LEAST_SIDE = 0.2
_LEAST_OVERLAP = 0.01


class MeanOfStarts(Crossover):
    """The order sorts w * start_a + (1 - w) * start_b, with a weight w for each operation.

    A job whose parents differ in its plan takes the plan and the times of one of them.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("permutation",)

    @abstractmethod
    def weigh(self, middles: Floats, rng: np.random.Generator) -> tuple[Floats, Flags]:
        """Each operation's w, and whether it runs on parent a's machine, from its mean start."""

    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        super().check_encoding(encoding, problem)
        if not isinstance(encoding, OperationPermutation):
            raise Unsuitable("mixes schedules, and so needs the encoding 'permutation'")

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        problem, encoding = search.problem, OperationPermutation()
        daughters, sons = np.empty_like(mothers), np.empty_like(fathers)
        for row, genomes in enumerate(zip(mothers, fathers, strict=True)):
            mother, father = (encoding.decode(each, problem) for each in genomes)
            daughters[row] = encoding.encode(self.child(father, mother, search), problem)
            sons[row] = encoding.encode(self.child(mother, father, search), problem)
        return daughters, sons

    def child(self, one: Schedule, other: Schedule, search: Search) -> Schedule:
        problem, rng = search.problem, search.rng
        starts = one[: problem.operations], other[: problem.operations]
        choices = problem.choices_of(one), problem.choices_of(other)
        weights, is_ones = self.weigh((starts[0] + starts[1]) / 2, rng)
        is_shared = (choices[0] != UNUSED) & (choices[1] != UNUSED)
        plan_is_ones = (rng.random(problem.jobs) < weights.mean())[problem.shop.job]
        weights = np.where(is_shared, weights, plan_is_ones)
        order = np.argsort(weights * starts[0] + (1 - weights) * starts[1], kind="stable")
        is_ones = np.where(is_shared, is_ones, plan_is_ones)
        return problem.build(order, choices=np.where(is_ones, *choices))


class Blend(MeanOfStarts):
    """A child lies about midway between its parents, from the first operation to the last.

    With one w drawn around `share`, the order sorts w * start_a + (1 - w) * start_b. It keeps every
    order that the parents agree on, so the child lies on a shortest path of swaps between them,
    where path relinking (Peng, Lü and Cheng 2015) would get step by step. Each job takes its
    plan, and each operation its machine, from parent a with the chance w.
    """

    share: float = parameter(0.5, "The mean weight of one parent.", low=0, high=0.5)
    spread: float = parameter(
        0.4, "How far the weight may stray, as a part of the share.", low=0, high=1
    )

    def weigh(self, middles: Floats, rng: np.random.Generator) -> tuple[Floats, Flags]:
        weight = self.share * rng.uniform(1 - self.spread, 1 + self.spread)
        return np.full(len(middles), weight), rng.random(len(middles)) < weight


class Splice(MeanOfStarts):
    """A child begins as one parent and ends as the other, and blends them around a cut in time.

    Let t be an operation's mean start in the parents, scaled to run from 0 to 1. The order sorts
    w * start_a + (1 - w) * start_b with w = 1/2 + (cut - t) / width, held within 0..1. The cut and
    the width are drawn for each child. An operation before the cut takes parent a's machine.
    So the stretches that a local search has packed tightly pass to the child whole.
    """

    overlap: float = parameter(
        1.0,
        "The greatest width of the blend, as a share of the schedule's length.",
        low=_LEAST_OVERLAP,
        high=100,
    )

    def weigh(self, middles: Floats, rng: np.random.Generator) -> tuple[Floats, Flags]:
        times = (middles - middles.min()) / max(1.0, np.ptp(middles))
        cut = rng.uniform(_LEAST_SIDE, 1 - _LEAST_SIDE)
        width = rng.uniform(_LEAST_OVERLAP, self.overlap)
        return np.clip(0.5 + (cut - times) / width, 0, 1), times < cut
