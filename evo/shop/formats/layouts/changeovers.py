"""The matrices that may follow a shop: for each machine, [previous job][next job]."""

import re

from evo import limits
from evo.shop.formats.draft import ChangeoverDraft, Draft
from evo.shop.formats.layouts.lines import Lines

# Ruiz, Maroto and Alcaraz (2005) write "SSD" above their matrices, and "M0", "M1", ... above each.
_LABEL = re.compile(r"(ssd|sdst|(sequence.dependent )?set.?ups?|changeovers?)( times)? ?:?", re.I)


def changeovers_follow(lines: Lines, draft: Draft) -> bool:
    jobs, machines = len(draft.jobs), len(draft.machines)
    if (line := lines.peek()) and _LABEL.fullmatch(line.text):
        return True
    if jobs < 2 or not lines.has_block(jobs * machines, jobs):
        return False
    # With two jobs, further instances have lines of this length too, but no zeros on a diagonal.
    rows = map(lines.parse, lines.ahead(jobs * machines))
    return jobs > 2 or not any(row.values[place % jobs] for place, row in enumerate(rows))


def read_changeovers(lines: Lines, draft: Draft) -> None:
    """Each job is a family of its own."""
    names = [job.name for job in draft.jobs]
    count = len(draft.machines) * len(names) ** 2
    limits.require_at_most(count, limits.CHANGEOVERS, "changeovers", "split the shop")
    for machine in draft.machines:
        lines.take_labels()
        rows = lines.take_block(len(names), len(names), f"{machine.name}'s changeovers from job")
        machine.changeovers = [
            ChangeoverDraft(before, after, duration)
            for before, row in zip(names, rows, strict=True)
            for after, duration in zip(names, row.values, strict=True)
            if duration
        ]
    draft.account.layout += ", then a matrix of changeovers for each machine"
    # Such files are published for flow shops in which all machines take the jobs in one order.
    if draft.shop in ("open", "flow"):
        draft.shop = "permutation-flow"
        draft.assumption = (
            "times in one order with changeovers are taken for a permutation flow shop; "
            "--shop permutation-flow confirms it, and --shop flow or --shop open changes it"
        )
