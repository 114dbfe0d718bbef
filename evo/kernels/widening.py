"""Numba compiles a routine anew for each literal and each width of integer. These spare it that."""

from collections.abc import Callable
from typing import cast

import numpy as np

wide = cast(Callable[[int], int], np.int64)
flag = cast(Callable[[bool], bool], np.bool_)
