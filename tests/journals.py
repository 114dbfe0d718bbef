"""Writes journals without running a search, and without delivering them."""

import math
from pathlib import Path

from evo.tracking import journal
from evo.tracking.destination import new_header
from evo.tracking.tracker import Point, Tracker


def recorder(folder="run", **header):
    """A tracker outside its context only records."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if journal.read_header(folder) is None:
        journal.append(folder, new_header("evoshop") | header)
    return Tracker(folder, "evoshop")


def record_run(folder="run", key="run", parent=None, value=7, **header):
    tracker = recorder(folder, **header)
    parameters = {"instance": "it's <b>", "instance_hash": "ab12", "preset": "ga", "seed": key}
    tracker.start(key, f"run {key}", parameters, parent)
    curve = [Point(step, step, {"best_cost": best}) for step, best in enumerate((math.inf, 9, 8))]
    tracker.points(key, [*curve, curve[0]], 1000.0)
    tracker.summary(key, {"value": value, "gap": math.nan, "/a//b?": -1, "none": None}, {"a": "b"})
    Path(folder, f"{key}.txt").write_text(key)
    tracker.artifacts(key, f"{key}.txt")
    tracker.end(key, "FINISHED", final=parent is not None)


def record_campaign(cells, folder="campaign"):
    """Opens the parent run, or opens it again, and adds a child for each of `cells`."""
    tracker = recorder(folder)
    tracker.start("campaign", "parent", {"campaign": "trial"})
    tracker.table("trial")
    for number in cells:
        record_run(folder, f"cell-{number}", "campaign", value=100 - number)
    tracker.describe("campaign", "[a](b) <i>", "report.html")
    tracker.end("campaign", "FINISHED")
