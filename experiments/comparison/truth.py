"""`auto` against CP-SAT's proven optima on small shops: python -m experiments.comparison.truth

Every schedule must pass the verifier, no bound may exceed the optimum, and no proof may be false.
1,000 shops take about five minutes on one core, and then two minutes, as the optima are stored.
"""

import argparse
import math
from collections import Counter
from pathlib import Path

import evo
from experiments.comparison.commands import overrun
from experiments.comparison.peer import solve_with_cp_sat
from experiments.comparison.small_shops import small_shop
from experiments.comparison.store import DEFAULT_FOLDER, Store

_PEER_SECONDS = 120
# Values are exact fractions, which the two sides round to floats by different routes.
_ROUNDING = 1e-9


def proven_optimum(instance, objective):
    """The least overrun of deadlines, and the least value with that overrun."""
    answer = solve_with_cp_sat(instance, objective, _PEER_SECONDS, workers=1)
    assert answer.proven, f"CP-SAT did not prove the optimum of {instance.name}"
    return answer.overrun, answer.value


def is_optimal(instance, result, optimum):
    found = overrun(instance, result.operations), result.value
    return all(math.isclose(*pair, abs_tol=_ROUNDING) for pair in zip(found, optimum, strict=True))


def untruths(instance, objective, result, optimum):
    """What the result says that the optimum shows to be false."""
    late, (least_late, least) = overrun(instance, result.operations), optimum
    verdict = evo.verify(instance, result.operations, objective)
    claims = {
        "the verifier disagrees": verdict.value != result.value,
        "it beats the optimum": (late, result.value + _ROUNDING) < (least_late, least),
        "the bound exceeds the optimum": result.lower_bound > least + _ROUNDING,
        "the proof is false": "optimal" in (result.status, result.stopped_by)
        and not is_optimal(instance, result, optimum),
        "the status hides or invents a missed deadline": (result.status == "deadline-missed")
        != (late > 0),
    }
    return [claim for claim, holds in claims.items() if holds]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first shop's seed")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--results", type=Path, default=DEFAULT_FOLDER)
    options = parser.parse_args()
    store, counts = Store.for_peer(options.results), Counter()
    for seed in range(options.first, options.first + options.shops):
        try:
            counts.update(_check(seed, store, options))
        except evo.EvoError as error:
            print(f"small-{seed}: {str(error).splitlines()[-1]}", flush=True)
            counts["refused or failed"] += 1
    for what in (
        "refused or failed",
        "untrue",
        "optimal",
        "proven",
        "with a deadline that none can meet",
    ):
        print(f"{what}: {counts[what]:,} of {options.shops:,}")
    raise SystemExit(counts["untrue"] + counts["refused or failed"] > 0)


def _check(seed, store, options):
    instance, objective = small_shop(seed)
    optimum = store.get((instance.digest, objective), lambda: proven_optimum(instance, objective))
    result = evo.solve(
        instance,
        objective=objective,
        algorithm=options.algorithm,
        time_limit=options.seconds,
        target=optimum[1],
        seed=seed,
        tracking=False,
    )
    faults, optimal = (
        untruths(instance, objective, result, optimum),
        is_optimal(instance, result, optimum),
    )
    if faults or not optimal:
        features = " ".join(sorted(instance.features))
        found = overrun(instance, result.operations), result.value
        print(
            f"{instance!r} {features}, {objective}: {found} for {tuple(optimum)}",
            *faults,
            sep="; ",
            flush=True,
        )
    return {
        "untrue": len(faults) > 0,
        "optimal": optimal,
        "proven": result.status == "optimal",
        "with a deadline that none can meet": optimum[0] > 0,
    }


if __name__ == "__main__":
    main()
