"""Turns a window of a schedule into a network of pairs, with all outside it held in place.

A window is a stretch of the schedule's operations in order of their starts. Its operations are the
nodes. The free ones among them may change places with their neighbours; the others keep their
order.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Flags, Indices, Times, copy, fill
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below
from evo.shop.improvers.propagation.network import (
    MOST_NODES,
    SLOTS,
    Network,
    add_pair,
    new_network,
    reset_node,
)
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, clear_front, earliest_start, new_front, place
from evo.shop.timing.rules import NOWHERE, fit_window_backward, job_cost, travel

# An operation of a random subset has about this many times the open pairs of one in a window, so a
# subset gets that many times fewer.
_SUBSET_THINNING = 3
_ON_JOB, _ON_MACHINE = 0, 1


class Window(NamedTuple):
    """The operations order[first:stop] of a schedule."""

    order: Indices
    starts: Times
    first: int
    stop: int


class Workspace(NamedTuple):
    network: Network
    front: Front
    # The time that each job and machine needs between the window and the deadline.
    job_tail: Times
    machine_tail: Times
    # The machine that each job visits first after the window.
    job_destination: Indices
    # Scratch, with an entry for each job or machine.
    job_flags: Flags
    job_numbers: Indices
    machine_numbers: Indices
    # [node, _ON_JOB or _ON_MACHINE]: the node before it there, or -1.
    previous: Indices
    is_free: Flags
    # The most operations of one job, and of one machine, whose neighbours all have a slot.
    job_room: int
    machine_room: int


def new_workspace(shop: Shop) -> Workspace:
    jobs, machines = len(shop.release), len(shop.period)
    longest_job, fullest_machine = (
        int(np.diff(f).max()) for f in (shop.job_first, shop.machine_first)
    )
    # A node's neighbours are the others of its job and of its machine; on a route, two of its job.
    job_room = min(longest_job, max(SLOTS // 2 + 1, SLOTS + 2 - fullest_machine))
    return Workspace(
        network=new_network(jobs),
        front=new_front(shop),
        job_tail=np.zeros(jobs, np.int64),
        machine_tail=np.zeros(machines, np.int64),
        job_destination=np.zeros(jobs, np.int32),
        job_flags=np.zeros(jobs, np.bool_),
        job_numbers=np.zeros(jobs, np.int32),
        machine_numbers=np.zeros(machines, np.int32),
        previous=np.zeros((MOST_NODES, 2), np.int32),
        is_free=np.zeros(MOST_NODES, np.bool_),
        job_room=MOST_NODES if shop.routed else job_room,
        machine_room=SLOTS - 1 if shop.routed else SLOTS + 2 - job_room,
    )


def is_exact(shop: Shop) -> bool:
    """Whether the network admits every schedule, so that it can prove that there is none.

    It keeps the transport time between any two operations of an open job, not just consecutive
    ones. That rules nothing out unless a detour through another operation is quicker.
    """
    if shop.routed or not shop.has_transport:
        return True
    for table, (first, stop) in zip(shop.transport_table, pairwise(shop.job_first), strict=True):
        direct = shop.transport[table][np.ix_(shop.machine[first:stop], shop.machine[first:stop])]
        np.fill_diagonal(direct, 0)
        for via, length in enumerate(shop.length[first:stop]):
            if (direct[:, via, np.newaxis] + length + direct[via] < direct).any():
                return False
    return True


@inline
def choose_window(
    shop: Shop, space: Workspace, stream: Stream, order: Indices, wanted: int
) -> tuple[int, int]:
    """Up to `wanted` operations around a random one, few enough for their neighbours' slots."""
    job_count, machine_count = space.job_numbers, space.machine_numbers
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


@inline
def choose_free(
    shop: Shop, space: Workspace, stream: Stream, window: Indices, free: int, of_jobs: bool
) -> None:
    """Free the whole window if it has at most `free` operations, and else random ones or jobs."""
    size, is_chosen = len(window), space.job_flags
    if of_jobs:
        for job in range(len(is_chosen)):
            is_chosen[job] = _SUBSET_THINNING * (below(stream, size) + len(shop.period)) < free
        is_chosen[shop.job[window[below(stream, size)]]] = True
    for node, operation in enumerate(window):
        if size <= free or of_jobs:
            space.is_free[node] = size <= free or is_chosen[shop.job[operation]]
        else:
            space.is_free[node] = _SUBSET_THINNING * below(stream, size) < free


@routine
def add_nodes(shop: Shop, space: Workspace, window: Window, deadline: int) -> int:
    """What lies before the window gives each node a head, and what lies after it a tail.

    Under a sum, no job that ends after the window may cost more than it does. Returns what the
    jobs that end in it cost.
    """
    order, starts, first, stop = window
    front, network, has_ended, cost = space.front, space.network, space.job_flags, 0
    clear_front(shop, front)
    for operation in order[:first]:
        place(shop, front, operation, starts[operation])
    copy(front.job_ready, network.job_floor)
    fill(space.job_tail, 0)
    fill(space.machine_tail, 0)
    fill(space.job_destination, NOWHERE)
    fill(has_ended, False)
    for position in range(len(order) - 1, first - 1, -1):
        operation = order[position]
        job, machine, length = shop.job[operation], shop.machine[operation], shop.length[operation]
        destination, end = space.job_destination[job], starts[operation] + length
        tail = space.machine_tail[machine]
        if destination != NOWHERE:
            tail = max(tail, travel(shop, job, machine, destination) + space.job_tail[job])
        elif position >= stop and not shop.is_makespan and shop.weight[job]:
            tail = max(tail, deadline - max(end, shop.due[job]))
        if position >= stop:
            latest = fit_window_backward(shop, machine, deadline - tail - length, length)
            space.job_tail[job] = space.machine_tail[machine] = deadline - latest
            space.job_destination[job] = machine
            continue
        node, is_last = position - first, destination == NOWHERE and not has_ended[job]
        reset_node(network, node, earliest_start(shop, front, operation), tail)
        known = network.nodes[node]
        known.operation, known.length, known.start = operation, length, starts[operation]
        known.may_end_job = is_last or (destination == NOWHERE and not shop.routed)
        network.job_floor[job] += length
        if is_last:
            cost += job_cost(shop, job, end)
            has_ended[job] = True
    return cost


@routine
def add_pairs(shop: Shop, space: Workspace, window: Indices, parents: Times) -> None:
    """A pair is open if either node is free or, given two parents, if they disagree on it.

    `parents` is empty, or has a row for each parent with the positions of its operations.
    """
    job_last, machine_last = space.job_numbers, space.machine_numbers
    fill(job_last, -1)
    fill(machine_last, -1)
    for node, operation in enumerate(window):
        job, machine = shop.job[operation], shop.machine[operation]
        space.previous[node, _ON_JOB], job_last[job] = job_last[job], node
        space.previous[node, _ON_MACHINE], machine_last[machine] = machine_last[machine], node
        for shared in range(2):
            earlier = space.previous[node, shared]
            while earlier >= 0:
                other = window[earlier]
                on_route = shop.routed and shop.job[other] == job
                is_open = space.is_free[earlier] or space.is_free[node]
                if len(parents):
                    is_open = (parents[0, other] < parents[0, operation]) != (
                        parents[1, other] < parents[1, operation]
                    )
                there = back = 0
                if shared == _ON_JOB:
                    there = travel(shop, job, shop.machine[other], machine)
                    back = travel(shop, job, machine, shop.machine[other])
                add_pair(space.network, earlier, node, is_open and not on_route, (there, back))
                # On a route, the operation just before implies all those before it.
                is_implied = shop.routed and shared == _ON_JOB
                earlier = -1 if is_implied else space.previous[earlier, shared]
