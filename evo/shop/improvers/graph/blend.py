"""A crossover whose children lie midway between their parents."""

from typing import ClassVar

import numpy as np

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


class Blend(Crossover):
    """A child takes its operations in the order of a weighted mean of the parents' start times.

    With w drawn around `share`, the order sorts w * start_a + (1 - w) * start_b. It keeps every
    order that the parents agree on, so the child lies on a shortest path of swaps between them,
    where path relinking (Peng, Lü and Cheng 2015) would get step by step. Each job takes its
    plan, and each operation its machine, from parent a with the chance w.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("permutation",)
    share: float = parameter(0.5, "The mean weight of one parent.", low=0, high=0.5)
    spread: float = parameter(
        0.4, "How far the weight may stray, as a part of the share.", low=0, high=1
    )

    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        super().check_encoding(encoding, problem)
        if not isinstance(encoding, OperationPermutation):
            raise Unsuitable("blends schedules, and so needs the encoding 'permutation'")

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
        weight = self.share * rng.uniform(1 - self.spread, 1 + self.spread)
        choices = problem.choices_of(one), problem.choices_of(other)
        is_shared = (choices[0] != UNUSED) & (choices[1] != UNUSED)
        plan_is_ones = (rng.random(problem.jobs) < weight)[problem.shop.job]
        is_ones = np.where(is_shared, rng.random(problem.operations) < weight, plan_is_ones)
        weights = np.where(is_shared, weight, plan_is_ones)
        starts = weights * one[: problem.operations] + (1 - weights) * other[: problem.operations]
        return problem.build(np.argsort(starts, kind="stable"), choices=np.where(is_ones, *choices))
