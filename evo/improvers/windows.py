"""Turns a window of a schedule into a network of pairs, with all outside it held in place."""

from typing import NamedTuple

import numpy as np

from evo.improvers.pairs import MOST_NODES, SLOTS, Network, add_node, add_pair, new_network
from evo.kernels.arrays import Flags, Indices, Times, fill
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below
from evo.shop.arrays import Shop
from evo.shop.builders.append import Front, clear_front, new_front, place


class Workspace(NamedTuple):
    network: Network
    front: Front
    job_tail: Times
    machine_tail: Times
    # The latest node of each job and machine, and for each node the one before it on either.
    job_last: Indices
    machine_last: Indices
    previous: Indices
    is_free: Flags
    # The most operations of one job, and of one machine, that a window can hold.
    job_room: int
    machine_room: int


def new_workspace(shop: Shop) -> Workspace:
    jobs, machines = len(shop.release), len(shop.period)
    longest_job, fullest_machine = (
        int(np.diff(f).max()) for f in (shop.job_first, shop.machine_first)
    )
    job_room = min(longest_job, max(SLOTS // 2 + 1, SLOTS + 2 - fullest_machine))
    return Workspace(
        network=new_network(),
        front=new_front(shop),
        job_tail=np.zeros(jobs, np.int64),
        machine_tail=np.zeros(machines, np.int64),
        job_last=np.zeros(jobs, np.int32),
        machine_last=np.zeros(machines, np.int32),
        previous=np.zeros((MOST_NODES, 2), np.int32),
        is_free=np.zeros(MOST_NODES, np.bool_),
        job_room=MOST_NODES if shop.routed else job_room,
        machine_room=SLOTS - 1 if shop.routed else SLOTS + 2 - job_room,
    )


@inline
def choose_window(
    shop: Shop, space: Workspace, stream: Stream, order: Indices, wanted: int
) -> tuple[int, int]:
    """Up to `wanted` operations around a random one, few enough for their neighbours' slots."""
    job_count, machine_count = space.job_last, space.machine_last
    fill(job_count, 0)
    fill(machine_count, 0)
    first = stop = below(stream, len(order))
    while stop - first < min(wanted, len(order), MOST_NODES):
        forward = first == 0 or (stop < len(order) and (stop - first) % 2 == 0)
        operation = order[stop if forward else first - 1]
        job, machine = shop.job[operation], shop.machine[operation]
        if job_count[job] == space.job_room or machine_count[machine] == space.machine_room:
            break
        job_count[job] += 1
        machine_count[machine] += 1
        first, stop = (first, stop + 1) if forward else (first - 1, stop)
    return first, stop


@routine
def add_nodes(
    shop: Shop, space: Workspace, order: Indices, starts: Times, first: int, stop: int
) -> None:
    """What lies before the window gives each node a head, and what lies after it a tail."""
    front = space.front
    clear_front(shop, front)
    for operation in order[:first]:
        place(shop, front, operation, starts[operation])
    fill(space.job_tail, 0)
    fill(space.machine_tail, 0)
    for position in range(len(order) - 1, first - 1, -1):
        operation = order[position]
        job, machine, length = shop.job[operation], shop.machine[operation], shop.length[operation]
        tail = max(space.job_tail[job], space.machine_tail[machine])
        if position >= stop:
            space.job_tail[job] = space.machine_tail[machine] = length + tail
        else:
            head = max(front.job_ready[job], front.machine_ready[machine])
            add_node(space.network, position - first, length, head, tail)


@routine
def add_pairs(shop: Shop, space: Workspace, window: Indices, rivals: Times) -> None:
    """A pair is open if the two rivals disagree on it, or without rivals if either node is free."""
    fill(space.job_last, -1)
    fill(space.machine_last, -1)
    for node, operation in enumerate(window):
        job, machine = shop.job[operation], shop.machine[operation]
        space.previous[node, 0], space.job_last[job] = space.job_last[job], node
        space.previous[node, 1], space.machine_last[machine] = space.machine_last[machine], node
        for resource in range(2):
            earlier = space.previous[node, resource]
            while earlier >= 0:
                other = window[earlier]
                on_route = shop.routed and shop.job[other] == job
                is_open = space.is_free[earlier] or space.is_free[node]
                if len(rivals):
                    is_open = (rivals[0, other] < rivals[0, operation]) != (
                        rivals[1, other] < rivals[1, operation]
                    )
                add_pair(space.network, earlier, node, is_open and not on_route)
                # On a route, the operation just before implies all those before it.
                earlier = -1 if shop.routed and resource == 0 else space.previous[earlier, resource]
