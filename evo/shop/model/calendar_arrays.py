"""The machines' calendars as the arrays that `timing.open_time` reads.

A closure is a span in which a machine is closed: a listed break, or a rest of its cycle. The
first rests are listed along with the breaks, and an index leads from a time to the next listed
closure. So a look-up takes constant time, and only very late times need the cycle's arithmetic.
"""

from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times
from evo.shop.model.calendars import Calendar, Span, merged_spans
from evo.shop.model.instance import Instance
from evo.shop.model.records import Table, record

# Later than any time that a kernel asks about. Each machine's list ends with a closure there.
END_OF_TIME = 2**63 - 1
# The rests that are listed: for one calendar, years of shifts; for all of them, a few megabytes.
_MOST_RESTS = 2_048
_MOST_RESTS_IN_ALL = 200_000
# With this many buckets for each closure, the first closure of a bucket is nearly always the next.
_BUCKETS_PER_CLOSURE = 8

CLOSURE = record("start", "end")
CALENDAR = record(
    # Time t falls in bucket number min(t >> bucket_bits, last_bucket), counted from first_bucket.
    "first_bucket",
    "last_bucket",
    "bucket_bits",
    # Every rest that starts by this time is among the listed closures.
    "listed_until",
    # The cycle's length, its open time, and the row of its first rest.
    "period",
    "open_per_period",
    "first_rest",
)


class Calendars(NamedTuple):
    machines: Table  # CALENDAR
    # For each calendar, its listed closures in order, and then the rests of one cycle.
    closures: Table  # CLOSURE
    # For each bucket, the first listed closure that ends after the bucket begins.
    buckets: Indices


def calendar_arrays(instance: Instance) -> Calendars:
    """Machines with equal calendars share their rows."""
    distinct = dict.fromkeys(instance.calendars)
    most_rests = min(_MOST_RESTS, _MOST_RESTS_IN_ALL // len(distinct))
    rows: dict[Calendar, tuple[int, ...]] = {}
    closures: list[Span] = []
    buckets: list[int] = []
    for calendar in distinct:
        listed, listed_until = _listed(calendar, instance.horizon, most_rests)
        bucket_bits, index = _index(listed)
        first_rest = len(closures) + len(listed) + 1
        cycle = calendar.period, calendar.open_per_period, first_rest
        rows[calendar] = len(buckets), len(index) - 2, bucket_bits, listed_until, *cycle
        buckets += (len(closures) + index).tolist()
        closures += [*listed, (END_OF_TIME, END_OF_TIME)]
        # One more than a cycle has, so that the last ends after every offset into the cycle.
        closures += islice(calendar.rests(0), len(calendar.windows) + 1)
    return Calendars(
        machines=np.array([rows[calendar] for calendar in instance.calendars], CALENDAR),
        closures=np.array(closures, CLOSURE),
        buckets=np.array(buckets, np.int32),
    )


def _listed(calendar: Calendar, horizon: int, most_rests: int) -> tuple[list[Span], int]:
    """The breaks with the first rests, and the time until which no rest is missing."""
    if not calendar.period:
        return list(calendar.breaks), END_OF_TIME
    rests = list(takewhile(lambda rest: rest[0] <= horizon, islice(calendar.rests(0), most_rests)))
    return merged_spans([*calendar.breaks, *rests]), rests[-1][0] if rests else -1


def _index(listed: list[Span]) -> tuple[int, Times]:
    """The bits of time within a bucket, and each bucket's first closure. One more ends the list."""
    ends = np.array([end for _, end in listed], np.int64)
    last = int(ends.max(initial=0))
    bits = (last // (_BUCKETS_PER_CLOSURE * len(ends) + 1)).bit_length()
    beginnings = np.arange((last >> bits) + 2) << bits
    return bits, np.searchsorted(ends, beginnings, side="right")
