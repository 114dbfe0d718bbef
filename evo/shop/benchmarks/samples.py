"""Small random shops that have whichever awkward features are asked for."""

import random
from collections.abc import Collection, Iterator
from itertools import product

from evo.shop.benchmarks.sample_features import SAMPLE_FEATURES, with_features
from evo.shop.model.instance import SHOP_KINDS, Instance, Job, Machine, Operation, ShopKind
from evo.shop.model.objectives import CLASSIC_OBJECTIVES, OBJECTIVES
from evo.shop.problem import Problem

_SIZES = ((4, 3), (3, 5), (1, 1), (5, 4), (1, 3), (4, 1), (6, 2), (2, 2), (8, 6), (3, 3), (2, 6))


_WEIGHTED_SUMS = ("makespan+2*total-completion", "0.5*maximum-lateness+total-changeover")


def sample_problems(*, features: bool = False) -> Iterator[Problem]:
    """Every kind of shop under every objective, with and without each awkward feature.

    They keep to format 1 and its five objectives. With `features`, shops beyond it follow.
    """
    yield from _classic_problems()
    if features:
        yield from _problems_with_features()


def _problems_with_features() -> Iterator[Problem]:
    """Each feature alone, and all at once, while the objectives take turns."""
    objectives = (*OBJECTIVES, *_WEIGHTED_SUMS)
    feature_sets = [*((name,) for name in SAMPLE_FEATURES), SAMPLE_FEATURES, SAMPLE_FEATURES]
    for seed, (shop, features) in enumerate(product(SHOP_KINDS, feature_sets)):
        objective = objectives[seed % len(objectives)]
        if features == ("shifts",):
            objective = "makespan"
        instance = sample_instance(
            shop,
            *_SIZES[(seed + seed // len(_SIZES)) % len(_SIZES)],
            seed,
            missing=seed % 2 == 0,
            releases=seed % 3 == 0,
            breaks="pausable" in features,
            transport="starting-state" in features,
            features=(*features, "planned") if objective == "plan-distance" else features,
        )
        yield Problem(instance, objective)


def _classic_problems() -> Iterator[Problem]:
    cases = product(SHOP_KINDS, (False, True), (False, True), (*CLASSIC_OBJECTIVES, "makespan"))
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
    features: Collection[str] = (),
) -> Instance:
    """A small random shop. `missing` also brings zero times on routes, and repeat visits.

    `features` are any of options, plans, changeovers, after, deadline, pausable, shifts,
    starting-state, and planned for an earlier plan.
    """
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

    instance = Instance(
        f"sample-{shop}-{jobs}x{machines}-{seed}",
        shop,
        tuple(map(job, range(jobs))),
        tuple(map(machine, range(machines))),
    )
    return with_features(instance, features, seed)
