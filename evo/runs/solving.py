"""The two ways into a run: `solve` and `resume`."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from evo.cluster.archipelago import Voyage
from evo.cluster.connection import checked_address
from evo.cluster.stop import Stop
from evo.core.settings import Settings, flatten, overlay
from evo.errors import InputError
from evo.files.documents import load_toml
from evo.runs.assembly import parameters_of
from evo.runs.checkpoint import LATEST, PREVIOUS, load_checkpoint
from evo.runs.outcome import starting_schedule
from evo.runs.plan import Plan, make_plan
from evo.runs.run import Progress, Run
from evo.shop.instances import read
from evo.shop.model.instance import Instance
from evo.shop.presets import descriptions
from evo.shop.result import RESULT, Result, read_schedule
from evo.storage import exclusive_folder, slug
from evo.tracking.journal import is_delivered

AnyPath = str | os.PathLike[str]


def solve(
    instance: Instance | AnyPath,
    *,
    objective: str | None = None,
    algorithm: str | Sequence[str] | None = None,
    config: AnyPath | None = None,
    settings: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    seed: int | None = None,
    islands: int | None = None,
    executor: str | None = None,
    address: str | None = None,
    start_from: Result | AnyPath | None = None,
    output: AnyPath | None = None,
    tracking: bool = True,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Search for the best schedule, and return it verified.

    Arguments override `settings`, which override the `config` file, which overrides the preset
    named by `algorithm`. With `output`, the result, charts and checkpoints go in that folder.
    Ctrl-C saves them and raises `Interrupted`.
    """
    arguments = _given(
        objective=objective,
        preset=algorithm,
        time_limit=time_limit,
        generations=generations,
        target=target,
        stagnation=stagnation,
        seed=seed,
        islands=islands,
        executor=executor,
        address=address,
    )
    plan = prepare(instance, config, overlay(flatten(settings or {}), arguments), start_from)
    return carry_out(plan, None if output is None else Path(output), tracking, progress)


def resume(
    folder: AnyPath,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    executor: str | None = None,
    address: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Continue the run in a folder. Stops given here replace the run's own, and count in total."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give the folder of an `evo solve` run")
    changes = _given(
        time_limit=time_limit, generations=generations, target=target, stagnation=stagnation
    )
    with exclusive_folder(folder):
        checkpoint = load_checkpoint(folder)
        if changes:
            changes = {f"stop.{each.name}": None for each in parameters_of(Stop)} | changes
            checkpoint.voyage.meeting = 0
        if stagnation is not None:
            changes["migration.mode"] = "synchronous"
        if executor or address:
            changes |= {"executor": executor, "address": address}
        plan = checkpoint.plan(changes)
        tracking = checkpoint.header["tracking"]
        return Run(plan, checkpoint.voyage, folder, True, tracking, progress).execute()


def prepare(
    instance: Instance | AnyPath,
    config: AnyPath | None,
    settings: Settings,
    start_from: Result | AnyPath | None,
) -> Plan:
    """Read and check everything that a run needs."""
    instance = instance if isinstance(instance, Instance) else read(instance)
    if config is None:
        plan = make_plan(instance, settings)
    else:
        from_file = flatten(load_toml(Path(config)))
        if "preset" in settings or settings.get("algorithm") in list(descriptions()):
            from_file = {k: v for k, v in from_file.items() if k not in ("preset", "algorithm")}
        try:
            plan = make_plan(instance, overlay(from_file, settings), Path(config).parent)
        except InputError as error:
            raise InputError(f"with {config}: {error}") from None
    if start_from is None:
        return plan
    if isinstance(start_from, Result):
        operations, source = list(start_from.operations), "start_from"
    else:
        operations, source = read_schedule(Path(start_from))[0], str(start_from)
    return plan.starting_from(starting_schedule(plan.mission.problem, operations, source))


def carry_out(
    plan: Plan, folder: Path | None, tracking: bool, progress: Callable[[Progress], None] | None
) -> Result:
    if plan.options.executor == "ray":
        checked_address(plan.options.address)
    voyage = Voyage.begin(plan.mission)
    if folder is not None:
        with exclusive_folder(folder):
            if any((folder / name).exists() for name in (RESULT, LATEST, PREVIOUS)):
                raise InputError(
                    f"{folder} already holds a run; continue it with `evo resume`, "
                    "or choose another folder"
                )
            return Run(plan, voyage, folder, True, tracking, progress).execute()
    scratch = Path(tempfile.mkdtemp(prefix="evo-run-"))
    try:
        return Run(plan, voyage, scratch, False, tracking, progress).execute()
    finally:
        if is_delivered(scratch):
            shutil.rmtree(scratch)


def new_run_folder(instance_name: str) -> Path:
    """A name under `runs/` that no other run will have."""
    return (
        Path("runs")
        / f"{time.strftime('%Y%m%d-%H%M%S')}-{slug(instance_name)}-{os.urandom(2).hex()}"
    )


def _given(**arguments: Any) -> Settings:
    return flatten({name: value for name, value in arguments.items() if value is not None})
