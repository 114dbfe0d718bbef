"""Comparisons of made-up results."""

import numpy as np

from evo.campaigns.manifest import Series, Stops
from evo.campaigns.statistics import Comparison

LINE = {"search_seconds": 1, "generations": 1, "evaluations": 1, "status": "feasible"}


def comparison(values, bound=100, stops=None, **series):
    """Each algorithm has an entry for each instance: a run, or a list of one for each seed.

    A run is its value, or a dictionary of what the ledger holds of it.
    """
    return Comparison(
        (
            Series(f"shop {number}", algorithm, "", stops or Stops(), **series),
            seed,
            LINE | {"lower_bound": bound} | (run if isinstance(run, dict) else {"value": run}),
        )
        for algorithm, each in values.items()
        for number, runs in enumerate(each)
        for seed, run in enumerate(np.atleast_1d(runs).tolist())
    )
