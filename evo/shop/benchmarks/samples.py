"""Small random shops that have whichever awkward features are asked for."""

import random
from collections.abc import Iterator
from itertools import product

from evo.shop.model.instance import SHOP_KINDS, Instance, Job, Machine, Operation, ShopKind
from evo.shop.model.objectives import OBJECTIVES
from evo.shop.problem import Problem

_SIZES = ((4, 3), (3, 5), (1, 1), (5, 4), (1, 3), (4, 1), (6, 2), (2, 2), (8, 6), (3, 3), (2, 6))


def sample_problems() -> Iterator[Problem]:
    """Every kind of shop under every objective, with and without each awkward feature."""
    cases = product(SHOP_KINDS, (False, True), (False, True), (*OBJECTIVES, "makespan"))
    for seed, (shop, missing, constrained, objective) in enumerate(cases):
        instance = sample_instance(
            shop,
            *_SIZES[seed % len(_SIZES)],
            seed,
            missing=missing,
            releases=seed % 7 in (3, 5),
            breaks=constrained and seed % 5 != 0,
            transport=constrained and seed % 5 != 1,
        )
        yield Problem(instance, objective)


def sample_instance(
    shop: ShopKind,
    jobs: int,
    machines: int,
    seed: int,
    *,
    missing: bool = False,
    releases: bool = False,
    breaks: bool = False,
    transport: bool = False,
) -> Instance:
    """`missing` also brings zero times on routes, and repeat visits in job shops."""
    draw = random.Random(seed)

    def route(number: int) -> list[int]:
        visits = list(range(machines))
        if shop == "job":
            visits = draw.choices(visits, k=machines) if missing else draw.sample(visits, machines)
        return [k for k in visits if not (missing and number and draw.random() < 0.3)]

    def operation(machine: int) -> Operation:
        if missing and shop != "open" and draw.random() < 0.15:
            return Operation(machine, 0)
        return Operation(machine, draw.randint(1, 20), draw.randint(0, 2), draw.randint(0, 2))

    def job(number: int) -> Job:
        gaps = tuple(tuple(draw.choices((0, 1, 4, 15), k=machines)) for _ in range(machines))
        return Job(
            f"J{number + 1}",
            tuple(map(operation, route(number))),
            weight=draw.randint(1, 5),
            release=draw.randint(0, 25) if releases else 0,
            due=draw.randint(5, 15 * machines) if not number or draw.random() < 0.8 else None,
            transport=gaps if transport and draw.random() < 0.8 else None,
        )

    def machine(number: int) -> Machine:
        if not breaks:
            return Machine(f"M{number + 1}")
        closures = [draw.randint(0, 70) for _ in range(draw.randint(0, 3))]
        listed = tuple((start, start + draw.randint(1, 12)) for start in closures)
        return Machine(f"M{number + 1}", draw.randint(24, 50), draw.randint(0, 9), listed)

    return Instance(
        f"sample-{shop}-{jobs}x{machines}-{seed}",
        shop,
        tuple(map(job, range(jobs))),
        tuple(map(machine, range(machines))),
    )
