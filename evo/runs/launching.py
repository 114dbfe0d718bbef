"""From a caller's arguments to a finished run, whether it begins or is resumed."""

import os
import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from evo.cluster.connection import checked_address
from evo.cluster.run_state import RunState
from evo.core.calls import CALLS
from evo.core.domain import Subject
from evo.core.result import RESULT
from evo.core.settings import Settings, flatten, overlay
from evo.core.stop import Stop
from evo.errors import InputError
from evo.files.documents import load_toml
from evo.functions.domain import Resupplied
from evo.runs.arguments import AnyPath as AnyPath
from evo.runs.arguments import CarryOnArguments, spelt_out
from evo.runs.assembly import parameters_of
from evo.runs.call_rules import with_rules_prefixed
from evo.runs.checkpoints.files import LATEST, PREVIOUS, load_checkpoint
from evo.runs.domains import domain_of
from evo.runs.plan import Plan, make_plan
from evo.runs.run import Run
from evo.runs.watching import Watchers, generation_callback
from evo.storage import exclusive_folder, slug
from evo.tracking.journal import is_delivered

_PLACEMENT = ("islands", "executor", "address", "workers")
# Every other argument is a short way to give the setting of its name.
_NOT_SETTINGS = (
    *("config", "settings", "start_from", "args"),
    *("output", "tracking", "progress", "on_generation"),
)


def launch(
    subject: Subject,
    arguments: Mapping[str, Any],
    watchers: Watchers | None = None,
    *,
    all_cpus: bool = False,
) -> Any:
    """Carry out a run with the `RunArguments` given, and return its result."""
    config, start_from = arguments.get("config"), arguments.get("start_from")
    plan = prepare(subject, config, settings_from(arguments), start_from, all_cpus=all_cpus)
    output, tracking = arguments.get("output"), arguments.get("tracking", True)
    return carry_out(plan, output, tracking, watchers or _watchers_in(arguments))


def settings_from(arguments: Mapping[str, Any]) -> Settings:
    """Arguments override `settings`. `algorithm` names presets, or is an algorithm itself."""
    given = {k: v for k, v in arguments.items() if v is not None and k not in _NOT_SETTINGS}
    if isinstance(given.get("algorithm"), list | tuple) or _names_preset(given):
        given["preset"] = given.pop("algorithm")
    return overlay(
        flatten(arguments.get("settings") or {}), flatten(with_rules_prefixed(given, given))
    )


def _watchers_in(arguments: Mapping[str, Any]) -> Watchers:
    return Watchers(arguments.get("progress"), generation_callback(arguments.get("on_generation")))


def _names_preset(arguments: Mapping[str, Any]) -> bool:
    algorithm = arguments.get("algorithm")
    return isinstance(algorithm, str) and ":" not in algorithm


def prepare(
    subject: Subject,
    config: AnyPath | None,
    settings: Settings,
    start_from: Any = None,
    *,
    all_cpus: bool = False,
) -> Plan:
    """Read and check everything that a run needs.

    With `all_cpus`, a timed `auto` that is told nothing of where to run gets an island on each.
    """
    folder, domain = Path(), domain_of(subject)
    if config is not None:
        from_file, folder = flatten(load_toml(Path(config))), Path(config).parent
        if "preset" in settings or settings.get("algorithm") in list(domain.presets()):
            from_file = {k: v for k, v in from_file.items() if k not in ("preset", "algorithm")}
        settings = overlay(from_file, settings)
    try:
        plan = make_plan(subject, settings, folder, has_start=start_from is not None)
        if all_cpus and not settings.keys() & _PLACEMENT and _gains_from_threads(plan):
            settings = settings | {"executor": "threads"}
            plan = make_plan(subject, settings, folder, has_start=start_from is not None)
    except InputError as error:
        if config is None:
            raise
        raise InputError(f"with {config}: {error}") from None
    if start_from is None:
        return plan
    return plan.starting_from(domain.starting_solution(plan.problem, start_from))


def _gains_from_threads(plan: Plan) -> bool:
    """A counted run must not depend on the machine, and a user's Python would hold the GIL."""
    stop = plan.model.stop
    is_timed = stop.time_limit is not None and not stop.is_counted
    return plan.presets == ("auto",) and is_timed and not plan.plugin_digests


def carry_out(plan: Plan, output: AnyPath | None, tracking: bool, watchers: Watchers) -> Any:
    if plan.options.executor == "ray":
        checked_address(plan.options.address)
    state = RunState.begin(plan.model)
    if output is not None:
        with exclusive_folder(folder := Path(output)):
            if any((folder / name).exists() for name in (RESULT, LATEST, PREVIOUS, CALLS)):
                raise InputError(
                    f"{folder} already holds a run; continue it with `evo resume`, "
                    "or choose another folder"
                )
            return Run(plan, state, folder, True, tracking, watchers).execute()
    scratch = Path(tempfile.mkdtemp(prefix="evo-run-"))
    try:
        return Run(plan, state, scratch, False, tracking, watchers).execute()
    finally:
        if is_delivered(scratch):
            shutil.rmtree(scratch)


@spelt_out
def resume(
    folder: AnyPath,
    *,
    function: Any = None,
    space: Any = None,
    **arguments: Unpack[CarryOnArguments],
) -> Any:
    """Continue the run in a folder. Stops given here replace the run's own, and count in total.

    Parameters
    ----------
    folder
        The run's `output`.
    function
        A checkpoint holds no code. So pass the run's function again if it cannot be imported, as
        a lambda from another process cannot.
    space
        Likewise, if a `Choice` in it has options that are no plain data.
    """
    function = function if space is None else Resupplied(function, space)
    changes, watchers = settings_from(arguments), _watchers_in(arguments)
    return carry_on(Path(folder), changes, watchers, function, arguments.get("args"))


def carry_on(
    folder: Path, changes: Settings, watchers: Watchers, function: Any = None, args: Any = None
) -> Any:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give the folder of an `evo solve` run")
    has_new_stops = any(key.startswith("stop.") for key in changes)
    if has_new_stops:
        changes = {f"stop.{each.name}": None for each in parameters_of(Stop)} | changes
    if changes.get("stop.stagnation") is not None:
        changes["migration.mode"] = "synchronous"
    if changes.keys() & {"executor", "address"}:
        changes = {"executor": None, "address": None} | changes
    if changes.get("executor") in ("local", "threads"):
        changes = {"calls.resources": None} | changes
    with exclusive_folder(folder):
        checkpoint = load_checkpoint(folder)
        stored = checkpoint.record["options"]
        has_lone_island = (stored["executor"], stored["islands"]) == ("local", 1)
        if has_lone_island and any(
            key.startswith(("workers", "calls.resources.")) for key in changes
        ):
            changes = {"executor": None} | changes
        plan = checkpoint.plan(changes, function, args)
        state = checkpoint.state(plan.problem)
        if has_new_stops:
            state.next_barrier = 0
        return Run(plan, state, folder, True, checkpoint.record["tracking"], watchers).execute()


def new_run_folder(name: str) -> Path:
    """A name under `runs/` that no other run will have."""
    return Path("runs") / f"{time.strftime('%Y%m%d-%H%M%S')}-{slug(name)}-{os.urandom(2).hex()}"
