"""Keeping an order of operations in step with their start times."""

from evo.kernels.arrays import Indices, Times
from evo.kernels.jit import routine
from evo.shop.model.arrays import Shop


@routine
def sort_by_start(shop: Shop, order: Indices, starts: Times) -> None:
    """An insertion sort, as orders are nearly sorted. At one instant, zero times go first."""
    for position in range(1, len(order)):
        operation = order[position]
        key = 2 * starts[operation] + (shop.length[operation] > 0)
        slot = position
        while slot and 2 * starts[order[slot - 1]] + (shop.length[order[slot - 1]] > 0) > key:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = operation
