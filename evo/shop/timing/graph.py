"""The sequence graph of Bräsel et al. (1993), held as a topological order of its operations.

Arcs join consecutive operations of a job or of a machine. Both are resources, which do one thing
at a time: resource j is job j, and the machines follow the jobs. An operation's rank is the number
of operations on the longest chain that ends in it.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Flags, Indices, fill
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.widening import wide
from evo.shop.model.arrays import Shop
from evo.shop.timing.rules import follow_routes


@inline
def resources_of(shop: Shop, operation: int) -> tuple[int, int]:
    """The resources of an operation's job and of its machine."""
    return wide(shop.job[operation]), len(shop.release) + shop.machine[operation]


@inline
def resource_count(shop: Shop) -> int:
    return len(shop.release) + len(shop.period)


@routine
def rank_operations(shop: Shop, order: Indices, resource_rank: Indices, ranks: Indices) -> None:
    """Write the rank of each operation in the order. `resource_rank` is scratch."""
    fill(resource_rank, 0)
    for operation in order:
        job, machine = resources_of(shop, operation)
        rank = max(resource_rank[job], resource_rank[machine]) + 1
        ranks[operation] = resource_rank[job] = resource_rank[machine] = rank


def orders_by(keys: Array) -> Indices:
    """For each row of integer keys, the operations from the lowest key to the highest."""
    # NumPy sorts 16-bit integers by radix, several times faster than wider ones.
    if keys.size and keys.min() >= 0 and keys.max() < 2**16:
        keys = keys.astype(np.uint16)
    return np.argsort(keys, kind="stable").astype(np.int32)


@kernel
def rank_matrices(shop: Shop, orders: Indices) -> Indices:
    """The rank matrix of each order, flat and job by job. The routes are put right first."""
    matrices, routed = np.empty_like(orders), np.empty_like(shop.job)
    resource_rank, cursor = (
        np.empty(resource_count(shop), np.int32),
        np.empty(len(shop.release), np.int32),
    )
    for row in range(len(orders)):
        if shop.routed:
            follow_routes(shop, orders[row], routed, cursor)
        rank_operations(shop, routed if shop.routed else orders[row], resource_rank, matrices[row])
    return matrices


class Followers(NamedTuple):
    """The resources and the positions that `mark_followers` reached."""

    resource: Flags
    position: Flags
    held: Indices


def new_followers(shop: Shop) -> Followers:
    return Followers(
        resource=np.zeros(resource_count(shop), np.bool_),
        position=np.zeros(len(shop.job), np.bool_),
        held=np.zeros_like(shop.job),
    )


@inline
def mark_followers(
    shop: Shop, order: Indices, first: int, second: int, stop: int, followers: Followers
) -> None:
    """Mark positions `first` and `second` and all that descends from them, short of `stop`."""
    fill(followers.resource, False)
    for position in range(first, stop):
        job, machine = resources_of(shop, order[position])
        follows = (
            position in (first, second) or followers.resource[job] or followers.resource[machine]
        )
        followers.position[position] = follows
        if follows:
            followers.resource[job] = followers.resource[machine] = True


@inline
def overtake(order: Indices, first: int, last: int, followers: Followers) -> None:
    """Move the marked positions from `first` on to just after the operation at `last`."""
    held = 0
    for position in range(first, last):
        if followers.position[position]:
            followers.held[held] = order[position]
            held += 1
        else:
            order[position - held] = order[position]
    order[last - held] = order[last]
    for index in range(held):
        order[last - held + 1 + index] = followers.held[index]


@routine
def reverse_arc(shop: Shop, order: Indices, tail: int, head: int, followers: Followers) -> bool:
    """Interchange the neighbours at two positions, unless that would close a cycle."""
    mark_followers(shop, order, tail, tail, head, followers)
    job, machine = resources_of(shop, order[head])
    if followers.resource[job] and followers.resource[machine]:
        return False
    overtake(order, tail, head, followers)
    return True
