"""The heuristics that pick one of a job's operations: the paper's eight, and one for due dates."""

from typing import Literal, get_args

from evo.kernels.arrays import NEVER
from evo.kernels.jit import inline
from evo.kernels.random import Stream, below

Heuristic = Literal["lpt", "spt", "ef-lpt", "ef-spt", "ef-btr", "sg-lpt", "lrg", "srg", "due-date"]
HEURISTICS: tuple[Heuristic, ...] = get_args(Heuristic)
LPT, SPT, EF_LPT, EF_SPT, EF_BTR, SG_LPT, LRG, SRG, DUE_DATE = range(len(HEURISTICS))
PAPERS_HEURISTICS = DUE_DATE
# In place of a heuristic: the gene before each job gene names the operation, or the heuristic.
OPERATION_GENE, HEURISTIC_GENE = -1, -2
# For an operation that would not lie between two others on its machine.
NO_GAP = -1
_LOTS = 2**30


@inline
def merit(
    heuristic: int, length: int, start: int, left_over: int, delay: int, ties: Stream
) -> tuple[int, int]:
    """A heuristic picks the operation for which this pair is least.

    `left_over` is what the operation leaves of its gap, or NO_GAP. `delay` is how late the job
    would be if all its remaining work began at `start`. The due-date heuristic is LPT among the
    operations that make the job least late.
    """
    if heuristic == LPT:
        return 0, -length
    if heuristic == SPT:
        return 0, length
    if heuristic == EF_LPT:
        return start, -length
    if heuristic == EF_SPT:
        return start, length
    if heuristic == EF_BTR:
        return start, below(ties, _LOTS)
    if heuristic == DUE_DATE:
        return max(0, delay), -length
    if left_over == NO_GAP:
        return NEVER, -length
    if heuristic == SG_LPT:
        return 0, -length
    return -left_over if heuristic == LRG else left_over, below(ties, _LOTS)
