"""The scale of a shop's numbers, for temperatures and prices."""

import numpy as np

from evo.kernels.arrays import Array

# Values above this multiple of the median count as that multiple.
_OUTLIER = 4


def typical(values: Array) -> float:
    """The mean of the positive values, in which a few huge ones count no more than large ones."""
    positive = values[values > 0]
    if not len(positive):
        return 1.0
    return float(np.minimum(positive, _OUTLIER * np.median(positive)).mean())
