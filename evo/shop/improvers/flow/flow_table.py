"""A flow shop as a table of floats, for evaluation in lanes.

Floats round beyond 2**24, so they only steer a search. A builder gives every cost that counts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo.shop.model.arrays import Shop

Singles = NDArray[np.float32]


class FlowTable(NamedTuple):
    # A row for each job and a column for each stop on the route.
    times: Singles
    release: Singles
    weight: Singles
    due: Singles


def is_regular_flow(shop: Shop) -> bool:
    """Whether the table tells all: every job visits every machine, with nothing in between."""
    jobs, machines = len(shop.release), len(shop.period)
    if len(shop.job) != jobs * machines or shop.has_breaks or shop.has_transport:
        return False
    route = shop.machine[:machines]
    return len(set(route)) == machines and bool((shop.machine == np.tile(route, jobs)).all())


def flow_table(shop: Shop) -> FlowTable:
    """Only for a regular flow shop."""
    columns = (shop.length.reshape(len(shop.release), -1), shop.release, shop.weight, shop.due)
    return FlowTable(*(column.astype(np.float32) for column in columns))
