"""Which partial schedules a beam search keeps (Bräsel et al. 1993 and 2006).

In the papers' words, each partial schedule in the beam is a father, and each way to add one
operation to it is a son. The best sons become the next fathers.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, fill
from evo.kernels.jit import inline, routine

# A son is a row with these columns: his score, a tie-break, his father's slot, and from STEP on
# three numbers from which the constructor can make him.
SCORE, TIE, FATHER, STEP = range(4)
Step = tuple[int, int, int]
_FREE = -1


class Sons(NamedTuple):
    """The best sons so far. A beam's schedules fill its first `size[0]` slots."""

    rows: Times
    size: Times
    # The slot that each son takes, and the son in each slot.
    home: Indices
    tenant: Indices
    # In a full beam, keep the best son of each father and not the best sons of all.
    one_per_father: bool


def new_sons(width: int, one_per_father: bool) -> Sons:
    return Sons(
        rows=np.full((width, STEP + 3), NEVER, np.int64),
        size=np.ones(1, np.int64),
        home=np.zeros(width, np.int32),
        tenant=np.zeros(width, np.int32),
        one_per_father=one_per_father,
    )


@inline
def forget_sons(sons: Sons) -> None:
    for son in range(len(sons.rows)):
        sons.rows[son, SCORE] = NEVER


@inline
def consider(sons: Sons, score: int, tie: int, father: int, step: Step) -> None:
    """Keep a son who is among the best of all, or in a full beam the best of his father's."""
    rows = sons.rows
    by_father = sons.one_per_father and sons.size[0] == len(rows)
    son = father if by_father else len(rows) - 1
    if (score, tie) >= (rows[son, SCORE], rows[son, TIE]):
        return
    while not by_father and son and (score, tie) < (rows[son - 1, SCORE], rows[son - 1, TIE]):
        copy(rows[son - 1], rows[son])
        son -= 1
    rows[son, SCORE], rows[son, TIE], rows[son, FATHER] = score, tie, father
    rows[son, STEP], rows[son, STEP + 1], rows[son, STEP + 2] = step


@routine
def house_sons(sons: Sons) -> int:
    """Give each son a slot, and return their number.

    A father's first son inherits his slot, so only the others need a copy of him.
    """
    count = 0
    fill(sons.tenant, _FREE)
    while count < len(sons.rows) and sons.rows[count, SCORE] < NEVER:
        father = sons.home[count] = sons.rows[count, FATHER]
        if sons.tenant[father] == _FREE:
            sons.tenant[father] = count
        count += 1
    slot = 0
    for son in range(count):
        if sons.tenant[sons.home[son]] != son:
            while sons.tenant[slot] != _FREE:
                slot += 1
            sons.home[son], sons.tenant[slot] = slot, son
    sons.size[0] = count
    return count
