"""Fills the cache of kernels by running each preset for a moment on small problems of each kind."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import evo
from evo.cluster.cpus import available_cpus
from evo.cluster.executor import failure_of
from evo.cluster.warm_up import warm_up
from evo.errors import EvoError, InputError, unknown
from evo.kernels.cache import cache_root
from evo.processes import Child, Parent
from evo.runs.plan import make_plan
from evo.shop.benchmarks.families import FAMILIES, generate
from evo.shop.presets import descriptions

# Jobs and machines. `auto` chooses some parts only for small shops, and some only for large ones.
_SIZES = (6, 4), (60, 10)
# Breaks need other kernels in a flow shop, and no family of flow shops has them.
_FLOW_WITH_BREAKS = "flow with breaks"
_KINDS = (*FAMILIES, _FLOW_WITH_BREAKS)
# A maximum, a sum, a sum that needs due dates, and a front.
_OBJECTIVES = (
    "makespan",
    "total-completion",
    "total-weighted-tardiness",
    "makespan,total-completion",
)
_SPACES: dict[str, Callable[[], Any]] = {
    "reals": lambda: evo.Reals(0, 1, size=5),
    "integers": lambda: evo.Integers(0, 9, size=5),
    "permutations": lambda: evo.Permutations(5),
}
# Each process takes about 400 MB, and more of them would mostly wait for the same kernels.
_MOST_PROCESSES = 8
_MOMENT: dict[str, Any] = {
    "time_limit": 0.02,
    "islands": 2,
    "executor": "local",
    "tracking": False,
    "seed": 1,
}


class Case(NamedTuple):
    """`problem` is a user's instance, a family of shops if there is a `size`, or a space."""

    problem: str
    preset: str
    objective: str | None = None
    size: tuple[int, int] | None = None


def cases_for(instances: Sequence[str], presets: str | None, objective: str | None) -> list[Case]:
    known = list(descriptions())
    chosen = [name.strip() for name in presets.split(",")] if presets else known
    for name in set(chosen) - set(known):
        raise unknown("preset", name, known)
    for instance in instances:
        _shop(instance, None)
    shops: list[tuple[str, tuple[int, int] | None]] = [(name, None) for name in instances]
    shops = shops or [(family, size) for size in _SIZES for family in _KINDS]
    cases = [
        Case(name, preset, each, size)
        for preset in chosen
        for each in ([objective] if objective else _OBJECTIVES)
        for name, size in shops
        if preset == "auto" or size in (None, _SIZES[0])
    ]
    if not instances and not objective:
        cases += (Case(space, preset) for space in _SPACES for preset in chosen)
    return cases


def compile_all(cases: Sequence[Case], on_progress: Callable[[int], None]) -> Path:
    """Numba compiles one kernel at a time in a process, so the cases are shared among several."""
    folder = cache_root()
    if folder is None:
        raise EvoError("no cache folder can be written; set XDG_CACHE_HOME to one that can")
    count = min(available_cpus(), _MOST_PROCESSES, len(cases))
    refusals = []
    with ThreadPoolExecutor(count) as threads, ExitStack() as stack:
        idle = deque(Child(__name__, "serve") for _ in range(count))
        for child in idle:
            stack.callback(child.stop)
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)

        def run(case: Case) -> dict[str, Any]:
            child = idle.pop()
            child.send(case=case)
            answer = child.receive() or {"failure": "its process died"}
            idle.append(child)
            return answer

        answers = {threads.submit(run, case): case for case in cases}
        for done, future in enumerate(as_completed(answers), 1):
            answer, case = future.result(), answers[future]
            if "failure" in answer:
                raise EvoError(f"{case.preset} failed on {case.problem}: {answer['failure']}")
            refusals += [answer["refusal"]] if "refusal" in answer else []
            on_progress(done)
    if len(refusals) == len(cases):
        raise InputError(f"there was nothing to compile: {refusals[0]}")
    return folder


def serve() -> None:
    """The child process. Most presets suit only some problems, and refuse the others."""
    parent = Parent()
    while True:
        case = Case(*parent.receive()["case"])
        try:
            _run_for_a_moment(case)
            parent.send(done=True)
        except InputError as refusal:
            parent.send(refusal=str(refusal))
        except Exception as error:
            parent.send(failure=failure_of(error))


def _run_for_a_moment(case: Case) -> None:
    if case.objective is None:
        space = _SPACES[case.problem]()
        evo.minimize(lambda x: float(x[0]), space, algorithm=case.preset, **_MOMENT)
        return
    shop = _shop(case.problem, tuple(case.size) if case.size else None)
    # A preset may choose other parts for the usual budget than for a moment.
    warm_up(make_plan(shop, {"preset": case.preset, "objective": case.objective}).model)
    evo.solve(shop, algorithm=case.preset, objective=case.objective, **_MOMENT)


@cache
def _shop(name: str, size: tuple[int, int] | None) -> "evo.Instance":
    if size is None:
        return evo.read(name)
    if name != _FLOW_WITH_BREAKS:
        return generate(name, *size, seed=1)
    shop = generate("flow", *size, seed=1)
    machines = tuple(replace(machine, available=240, unavailable=30) for machine in shop.machines)
    return replace(shop, machines=machines)
