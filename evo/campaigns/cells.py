"""A cell is one run of a campaign or sweep: an instance, an algorithm and a seed."""

import hashlib
import json
import time
from typing import NamedTuple

from evo.cluster.archipelago import Archipelago
from evo.cluster.executor import Channel, LocalExecutor
from evo.cluster.run_state import RunState
from evo.cluster.warm_up import kinds_of_parts, warm_up
from evo.core.result import RunResult
from evo.runs.outcome import result_of
from evo.runs.plan import Plan
from evo.runs.telemetry import Curves
from evo.tracking.tracker import Point

# Where and how a run is carried out does not change its result.
_CIRCUMSTANCES = (
    "seed",
    "executor",
    "address",
    "workers",
    "resource_timeout",
    "checkpoint_seconds",
    "experiment",
)
# A row of metrics costs MLflow more than a short cell can spare, so curves grow with the cell.
_POINTS_PER_SECOND, _FEWEST_POINTS, _MOST_POINTS = 4, 6, 100


class Cell(NamedTuple):
    plan: Plan
    algorithm: str
    # The fingerprint that all seeds of this instance and algorithm share.
    series: str
    seed: int
    # The tracker's key for the run above this one.
    parent: str

    @property
    def key(self) -> str:
        return cell_key(self.series, self.seed)


def cell_key(series: str, seed: int) -> str:
    return f"{series}-{seed}"


def fingerprint(*content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[
        :16
    ]


def series_of(plan: Plan, algorithm: str = "") -> str:
    """Changes with any setting, with the shop's data and with a plug-in's code."""
    instance = plan.subject
    settings = {key: value for key, value in plan.parameters.items() if key not in _CIRCUMSTANCES}
    return fingerprint(instance.name, instance.digest, algorithm, settings, plan.plugin_digests)


class Finished(NamedTuple):
    result: RunResult
    points: list[Point]
    # The processor time that the search was given, which shows whether cells competed for it.
    cpu_seconds: float


def run_cell(warmed: set[str], channel: Channel, cell: Cell) -> Finished:
    plan = cell.plan.with_seed(cell.seed)
    model = plan.model
    if kinds_of_parts(model) not in warmed:
        warmed.add(kinds_of_parts(warm_up(model)))
    state, curves = RunState.begin(model), Curves(model.problem.objective, model.islands)
    points: list[Point] = []
    started = time.thread_time()
    stopped_by = Archipelago(
        model,
        state,
        LocalExecutor(model, channel.halted),
        channel.halted,
        lambda samples: points.extend(curves.add(samples)),
    ).run()
    cpu_seconds = time.thread_time() - started
    wanted = min(_MOST_POINTS, _FEWEST_POINTS + int(_POINTS_PER_SECOND * state.seconds))
    points = _thinned(points + curves.last(), wanted)
    return Finished(result_of(plan, state, stopped_by, brief=True), points, round(cpu_seconds, 4))


def _thinned(points: list[Point], wanted: int) -> list[Point]:
    """About `wanted` points of each curve, with its first and last."""
    curves: dict[str, list[Point]] = {}
    for point in points:
        curves.setdefault(next(iter(point.metrics)), []).append(point)
    return [
        point
        for curve in curves.values()
        for point in (*curve[: -1 : max(1, len(curve) // (wanted - 1))], curve[-1])
    ]
