"""The priority rules of Bräsel et al. (2006)."""

from evo.kernels.arrays import Times
from evo.kernels.jit import routine
from evo.kernels.random import Stream, below
from evo.shop.model.arrays import Shop
from evo.shop.timing.waiting import Candidates

RULES = ("spt", "lpt", "fcfs", "ect", "random")
SPT, LPT, FCFS, ECT, RANDOM = range(len(RULES))


@routine
def apply_rule(
    shop: Shop,
    job_ready: Times,
    found: Candidates,
    count: int,
    rule: int,
    work: Times,
    stream: Stream,
) -> None:
    """Set the candidates' priorities. `work` is the processing time that the rules see."""
    for index in range(count):
        operation = found.operation[index]
        if rule == SPT:
            found.priority[index] = work[operation]
        elif rule == LPT:
            found.priority[index] = -work[operation]
        elif rule == FCFS:
            found.priority[index] = job_ready[shop.job[operation]]
        elif rule == ECT:
            found.priority[index] = found.start[index] + work[operation]
        else:
            found.priority[index] = below(stream, 2**30)
