"""The way into a run for a function."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from evo.functions.function import Function
from evo.functions.result import FunctionResult
from evo.functions.spaces import Space
from evo.runs.launching import AnyPath, carry_out, prepare, settings_from
from evo.runs.watching import Progress, Watchers, generation_callback

Code = Callable[..., Any] | str


def minimize(
    function: Code,
    space: Space,
    *,
    constraints: Code | Sequence[Code] = (),
    vectorized: bool = False,
    objectives: int = 1,
    reference: Sequence[float] | None = None,
    name: str | None = None,
    algorithm: Any = None,
    config: AnyPath | None = None,
    settings: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    seed: int | None = None,
    islands: int | None = None,
    executor: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    start_from: Any = None,
    output: AnyPath | None = None,
    tracking: bool = True,
    progress: Callable[[Progress], None] | None = None,
    on_generation: Callable[..., object] | None = None,
) -> FunctionResult:
    """Search a space for the point x at which `function(x)` is least.

    Each constraint is a function of x that is at most 0 where it is met. If `vectorized`, all of
    them take a 2-D array with a point in each row. With `workers`, the calls of each generation
    are shared among that many Ray workers. With several `objectives`, the function returns a
    number for each, and the result has a `front`. The other arguments are those of `solve`.
    """
    subject = Function.given(
        function,
        space,
        name=name,
        constraints=constraints,
        vectorized=vectorized,
        objectives=objectives,
    )
    settings = settings_from(
        settings,
        reference=reference,
        algorithm=algorithm,
        time_limit=time_limit,
        generations=generations,
        evaluations=evaluations,
        target=target,
        stagnation=stagnation,
        seed=seed,
        islands=islands,
        executor=executor,
        workers=workers,
        address=address,
    )
    plan = prepare(subject, config, settings, start_from)
    watchers = Watchers(progress, generation_callback(on_generation))
    result: FunctionResult = carry_out(plan, output, tracking, watchers)
    return result
