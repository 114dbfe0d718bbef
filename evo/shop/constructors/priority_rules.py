"""The priority rules of Bräsel et al. (2006).

They prefer the shortest or the longest processing time, the job that has waited longest (first
come, first served), the earliest completion time, or an operation at random.
"""

from typing import NamedTuple

from evo.kernels.arrays import Times
from evo.kernels.jit import routine
from evo.kernels.random import Stream, below
from evo.shop.model.arrays import Shop
from evo.shop.timing.waiting import Candidates

RULES = ("spt", "lpt", "fcfs", "ect", "random")
SPT, LPT, FCFS, ECT, RANDOM = range(len(RULES))
_LOTS = 2**30


class Rule(NamedTuple):
    # An index into RULES.
    number: int
    # The processing time that the rule sees for each operation.
    work: Times
    stream: Stream


@routine
def apply_rule(shop: Shop, rule: Rule, job_ready: Times, found: Candidates, count: int) -> None:
    """Set the priorities of the first `count` candidates."""
    for index in range(count):
        operation = found.operation[index]
        if rule.number == SPT:
            found.priority[index] = rule.work[operation]
        elif rule.number == LPT:
            found.priority[index] = -rule.work[operation]
        elif rule.number == FCFS:
            found.priority[index] = job_ready[shop.job[operation]]
        elif rule.number == ECT:
            found.priority[index] = found.start[index] + rule.work[operation]
        else:
            found.priority[index] = below(rule.stream, _LOTS)
