"""Which kernel builds schedules: the general one, or a faster one for a classic shop."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from evo.kernels.arrays import Indices
from evo.kernels.jit import kernel
from evo.shop.model.arrays import Shop
from evo.shop.timing import append, dense, gaps, non_delay
from evo.shop.timing.general import append as general_append
from evo.shop.timing.general import dispatching
from evo.shop.timing.general import gaps as general_gaps
from evo.shop.timing.rules import follow_routes

Builder = Literal["append", "gap-filling", "non-delay"]


class Implementation(NamedTuple):
    # It builds each row in turn, so the last row's schedule is left in the solution.
    build_each: Callable[..., None]
    new_workspace: Callable[[Any], Any]


GENERAL: dict[Builder, Implementation] = {
    "append": Implementation(general_append.append_each, general_append.new_workspace),
    "gap-filling": Implementation(general_gaps.fill_gaps_each, general_gaps.new_agenda),
    "non-delay": Implementation(dispatching.non_delay_each, dispatching.new_dispatcher),
}
CLASSIC: dict[Builder, Implementation] = {
    "append": Implementation(append.append_each, append.new_front),
    "gap-filling": Implementation(gaps.fill_gaps_each, gaps.new_agenda),
    "non-delay": Implementation(non_delay.non_delay_each, non_delay.new_queues),
}
DENSE_NON_DELAY = Implementation(dense.dense_each, dense.new_bit_sets)


@kernel
def follow_routes_each(shop: Shop, orders: Indices) -> Indices:
    """The classic builders take orders that already respect the routes."""
    routed, cursor = np.empty_like(orders), np.empty(len(shop.release), np.int32)
    for row in range(len(orders)):
        follow_routes(shop, orders[row], routed[row], cursor)
    return routed
