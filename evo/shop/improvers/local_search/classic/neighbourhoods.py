"""The four neighbourhoods of section 4a of Bräsel et al. (2006), as changes to the trial order.

API interchanges an adjacent pair of operations of a job or a machine, and crit-API such a pair on a
critical path. k-API makes up to k interchanges, and h-reinsertion puts up to h operations of one
job back where they cost least.
"""

from typing import NamedTuple

from evo.kernels.arrays import Indices, Times, move, swap
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below, two_below
from evo.kernels.widening import wide
from evo.shop.improvers.local_search.classic.timed_order import TimedOrder
from evo.shop.model.arrays import Shop
from evo.shop.timing.beam import Sons, forget_sons
from evo.shop.timing.graph import Followers, reverse_arc
from evo.shop.timing.insertion import Insertion, Paths, insert, offer_insertions
from evo.shop.timing.rules import travel

NEIGHBOURHOODS = ("api", "crit-api", "k-api", "h-reinsertion")
API, CRIT_API, K_API, H_REINSERTION = range(len(NEIGHBOURHOODS))
NONE = -1
# The first and last position changed, and a number that the move shares with its reversal.
Move = tuple[int, int, int]


class Reinsertion(NamedTuple):
    paths: Paths
    sons: Sons


class Neighbourhood(NamedTuple):
    kind: int
    # The k of k-API, or the h of h-reinsertion.
    depth: int
    followers: Followers


@routine
def propose(
    shop: Shop,
    timed: TimedOrder,
    hood: Neighbourhood,
    reinsertion: Reinsertion | None,
    stream: Stream,
) -> Move:
    """Turn the trial into a random neighbour. If none is found, the move's number is NONE.

    Numba compiles the insertion machinery only for callers that hand it in.
    """
    if reinsertion is not None:
        return _reinsert(shop, timed.trial, hood, reinsertion, stream)
    if shop.permutation:
        return _shift_jobs(shop, timed.trial, hood, stream)
    first, last, number = len(timed.trial), 0, NONE
    for _ in range(1 + below(stream, hood.depth) if hood.kind == K_API else 1):
        if hood.kind == CRIT_API:
            tail, head = _critical_arc(shop, timed.order, timed.starts, stream)
        else:
            tail, head = _any_arc(shop, timed.trial, stream)
        if head != NONE:
            pair = _pair(shop, timed.trial[tail], timed.trial[head])
            if reverse_arc(shop, timed.trial, tail, head, hood.followers):
                first, last, number = min(first, tail), max(last, head), pair
    return first, last, number


@inline
def _pair(shop: Shop, one: int, other: int) -> int:
    return min(one, other) * len(shop.job) + max(one, other)


@inline
def _any_arc(shop: Shop, order: Indices, stream: Stream) -> tuple[int, int]:
    """The positions of a random operation and of the next on its machine, or in its job."""
    resource = shop.machine if shop.routed or below(stream, 2) else shop.job
    tail = below(stream, len(order))
    for head in range(tail + 1, len(order)):
        if resource[order[head]] == resource[order[tail]]:
            return tail, head
    return tail, NONE


@routine
def _critical_arc(shop: Shop, order: Indices, starts: Times, stream: Stream) -> tuple[int, int]:
    """A random arc at either end of a block of a critical path. No other can shorten the path."""
    arc, eligible = (0, NONE), 0
    head, later = _path_end(shop, order, starts, stream), NONE
    tail = _critical_predecessor(shop, order, starts, head, stream)
    while tail != NONE:
        earlier = _critical_predecessor(shop, order, starts, tail, stream)
        on_machine = shop.job[order[tail]] != shop.job[order[head]]
        resource = shop.machine if on_machine else shop.job
        is_inner = (
            NONE not in (earlier, later)
            and resource[order[earlier]] == resource[order[later]] == resource[order[tail]]
        )
        if not is_inner and (on_machine or not shop.routed):
            eligible += 1
            if below(stream, eligible) == 0:
                arc = tail, head
        later, head, tail = head, tail, earlier
    return arc


@inline
def _path_end(shop: Shop, order: Indices, starts: Times, stream: Stream) -> int:
    """The position of the operation that ends last: of all, or under a sum of a random job."""
    job = shop.job[below(stream, len(order))]
    found, latest = 0, (-1, False)
    for position in range(len(order) - 1, -1, -1):
        operation = order[position]
        is_of_job = shop.job[operation] == job
        if is_of_job and not shop.is_makespan:
            return position
        if (starts[operation] + shop.length[operation], is_of_job) > latest:
            found, latest = position, (starts[operation] + shop.length[operation], is_of_job)
    return found


@routine
def _critical_predecessor(
    shop: Shop, order: Indices, starts: Times, position: int, stream: Stream
) -> int:
    """The position of the operation that this one waits for longest."""
    job, machine = shop.job[order[position]], shop.machine[order[position]]
    found, latest = NONE, shop.release[job] - 1
    job_is_open = machine_is_open = True
    for earlier in range(position - 1, -1, -1):
        operation = order[earlier]
        in_job = job_is_open and shop.job[operation] == job
        on_machine = machine_is_open and shop.machine[operation] == machine
        if in_job or on_machine:
            ready = starts[operation] + shop.length[operation]
            ready += travel(shop, job, shop.machine[operation], machine) if in_job else 0
            if ready > latest or (ready == latest and found != NONE and below(stream, 2)):
                found, latest = earlier, ready
            job_is_open, machine_is_open = (
                job_is_open and not in_job,
                machine_is_open and not on_machine,
            )
            if not (job_is_open or machine_is_open):
                break
    return found


@routine
def _reinsert(
    shop: Shop, order: Indices, hood: Neighbourhood, reinsertion: Reinsertion, stream: Stream
) -> Move:
    """Take up to h operations of one job out, and put each back where it costs least."""
    job = shop.job[below(stream, len(order))]
    left = shop.job_first[job + 1] - shop.job_first[job]
    size = len(order)
    for _ in range(1 + below(stream, min(hood.depth, left))):
        position, skip = -1, below(stream, left)
        while skip >= 0:
            position += 1
            skip -= shop.job[order[position]] == job
        size, left = size - 1, left - 1
        move(order, position, size)
    number, sons = wide(order[size]), reinsertion.sons
    for kept in range(size, len(order)):
        new = wide(order[kept])
        forget_sons(sons)
        offer_insertions(shop, reinsertion.paths, order[:kept], Insertion(new, False, 0), sons)
        insert(shop, order[: kept + 1], new, sons.rows[0], hood.followers)
    return 0, len(order) - 1, number


@routine
def _shift_jobs(shop: Shop, order: Indices, hood: Neighbourhood, stream: Stream) -> Move:
    """In a permutation shop, interchange neighbouring jobs or reinsert a job at random."""
    first, last, number = len(order), 0, NONE
    for _ in range(1 + below(stream, hood.depth) if hood.kind == K_API else 1):
        early, late = two_below(stream, len(order))
        begin, middle = _block(shop, order, early)
        if hood.kind != H_REINSERTION:
            late = min(middle, len(order) - 1)
        late_begin, stop = _block(shop, order, late)
        if late_begin == begin:
            continue
        number = _pair(shop, order[begin], order[late_begin])
        first, last = min(first, begin), max(last, stop - 1)
        # Three reversals rotate the span: its first job goes last, or its last job first.
        middle = middle if below(stream, 2) else late_begin
        for low, high in ((begin, middle), (middle, stop), (begin, stop)):
            for offset in range((high - low) // 2):
                swap(order, low + offset, high - 1 - offset)
    return first, last, number


@inline
def _block(shop: Shop, order: Indices, position: int) -> tuple[int, int]:
    """The span of the job at a position, in an order that goes job by job."""
    operation, job = order[position], shop.job[order[position]]
    shift = position - operation
    return shift + shop.job_first[job], shift + shop.job_first[job + 1]
