"""Brings a checkpoint of an earlier version up to the present schema."""

from typing import Any

import numpy as np

from evo.kernels.arrays import Array
from evo.runs.checkpoints.schema import Record


def from_format_1(header: Record, arrays: Any) -> Record:
    """Version 1 knew only shops, had one best schedule for an archive, and kept no history."""
    old = header.pop("voyage")
    islands = [_island(each) for each in old["islands"]]
    islands[0]["lost_evaluations"] = old["unfinished_evaluations"]
    return header | {
        "domain": "shop",
        "problem": {
            "instance": arrays["instance"].tobytes().decode(),
            "objective": header["options"]["objective"],
        },
        "start_from": arrays.get("start_from"),
        "state": {
            "islands": islands,
            "unfinished": _members([old["unfinished_best"]] if old["unfinished_best"] else []),
            "seconds": old["seconds"],
            "next_barrier": old["meeting"],
            "trace": old["trace"],
            "history": None,
        },
    }


def _island(old: Record) -> Record:
    state = dict(old["state"])
    if "schedule" in state:
        state["solutions"] = state.pop("schedule")[np.newaxis]
    return old | {
        "rng": old["rng_state"],
        "state": state,
        "lost_evaluations": 0,
        "archive": _members([] if old["best"] is None else [(old["best_cost"], old["best"])]),
        "immigrants": _members(old["immigrants"]),
    }


def _members(pairs: list[tuple[int, Array]]) -> Record | None:
    costs, schedules = [cost for cost, _ in pairs], [schedule for _, schedule in pairs]
    return {"costs": costs, "solutions": np.array(schedules)} if pairs else None
