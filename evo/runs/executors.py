"""Sets up the executor that a plan asks for."""

import copy
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial

from evo import limits
from evo.cluster.calls.book import CallBook
from evo.cluster.calls.dispatcher import Dispatcher
from evo.cluster.calls.served import served
from evo.cluster.calls.spreading import SpreadScorer
from evo.cluster.connection import checked_address
from evo.cluster.cpus import available_cpus
from evo.cluster.executor import Executor, LocalExecutor
from evo.cluster.island import IslandModel
from evo.cluster.ray_executor import RayExecutor, starting_ray
from evo.cluster.reservations import ONE_CPU
from evo.cluster.sandbox.owner import SandboxExecutor
from evo.cluster.threads import Handover, ThreadExecutor
from evo.cluster.warm_up import warm_up
from evo.cluster.worker_pool import Demand
from evo.errors import PartFailure
from evo.runs.plan import Plan


def executor_for(
    plan: Plan, book: CallBook, interrupted: Callable[[], bool], *, avoids_threads: bool = False
) -> AbstractContextManager[Executor]:
    """Islands run on the workers, unless the calls of a user's function go there instead.

    With `avoids_threads`, calls under rules get processes where the plan says threads.
    """
    model, options = plan.model, plan.options
    _warm_up(model)
    if options.calls.follows_each_call:
        return _dispatching(plan, book, interrupted, avoids_threads)
    if options.executor == "local":
        return nullcontext(LocalExecutor(model, interrupted))
    if plan.problem.meter is not None and model.islands == 1:
        return _spreading(plan, interrupted)
    if options.executor == "threads":
        return ThreadExecutor(model.for_another_thread, min(model.islands, _cores(plan)))
    return _islands_on_ray(plan)


@contextmanager
def _dispatching(
    plan: Plan, book: CallBook, interrupted: Callable[[], bool], avoids_threads: bool
) -> Iterator[Executor]:
    options, islands = plan.options, plan.model.islands
    is_local = options.executor == "local"
    callers: AbstractContextManager[Executor]
    if options.executor == "ray":
        callers = _callers_on_ray(plan)
    elif options.calls.survives_calls or (avoids_threads and not is_local):
        callers = SandboxExecutor(copy.copy(plan.problem), 1 if is_local else _cores(plan))
    elif is_local:
        callers = nullcontext(LocalExecutor(copy.copy(plan.problem), interrupted))
    else:
        callers = ThreadExecutor(partial(copy.copy, plan.problem), _cores(plan))
    with callers as workers:
        vectorized = getattr(plan.subject, "vectorized", False)
        dispatcher = Dispatcher(workers, book, interrupted, vectorized)
        make_model = partial(served, plan.model, dispatcher, {})
        if is_local or islands == 1:
            yield LocalExecutor(make_model(), interrupted)
        else:
            # These threads mostly wait, so each island has one.
            with ThreadExecutor(make_model, islands) as threads:
                yield threads


@contextmanager
def _spreading(plan: Plan, interrupted: Callable[[], bool]) -> Iterator[Executor]:
    """With Ray no call is made in this process, however cheap, since a crash would end it."""
    model, make_problem = plan.model.for_another_thread(), partial(copy.copy, plan.problem)
    on_threads, meter = plan.options.executor == "threads", model.problem.meter
    assert meter is not None
    callers = ThreadExecutor(make_problem, _cores(plan)) if on_threads else _callers_on_ray(plan)
    with callers as workers:
        here = LocalExecutor(make_problem(), interrupted) if on_threads else None
        meter.scorer = SpreadScorer(meter, workers, here)
        yield LocalExecutor(model, interrupted)


@contextmanager
def _callers_on_ray(plan: Plan) -> Iterator[RayExecutor]:
    """Unless someone has said how many workers, their number follows the room and the tasks."""
    options = plan.options
    has_one_a_cpu = _is_private(plan) and options.calls.resources is None
    demand = _demand(plan, options.workers or (available_cpus() if has_one_a_cpu else None))
    with starting_ray(partial(copy.copy, plan.problem), demand, options.address) as ray:
        executor = ray.wait()
        if options.workers:
            executor.tell_of_missing_room()
        yield executor


@contextmanager
def _islands_on_ray(plan: Plan) -> Iterator[Executor]:
    """A timed run begins on threads while a private cluster comes up, which takes seconds.

    A user's code may not be safe on threads, and a user's cluster may be meant for all the work.
    """
    model, options = plan.model, plan.options
    workers = min(model.islands, options.workers or model.islands)
    is_timed = model.stop.time_limit is not None
    begins_here = is_timed and not plan.plugin_digests and _is_private(plan)
    with starting_ray(partial(warm_up, model), _demand(plan, workers), options.address) as ray:
        if begins_here:
            with ThreadExecutor(model.for_another_thread, min(workers, _cores(plan))) as threads:
                yield Handover(threads, ray.executor)
        else:
            yield ray.wait()


def _demand(plan: Plan, workers: int | None) -> Demand:
    rules = plan.options.calls
    demand = Demand(
        most_workers=workers or limits.WORKERS,
        patience=plan.options.resource_timeout,
        reservation={**ONE_CPU, **(rules.resources or {})},
        users_code="parts" if plan.plugin_digests else None,
        known_tasks=workers or 0,
    )
    if plan.problem.meter is None:
        return demand
    return demand._replace(users_code="killable function" if rules.timeout else "function")


def _cores(plan: Plan) -> int:
    return plan.options.workers or available_cpus()


def _is_private(plan: Plan) -> bool:
    """Ask before connecting, after which every cluster is the caller's."""
    return checked_address(plan.options.address) == "local"


def _warm_up(model: IslandModel) -> None:
    try:
        warm_up(model)
    except (MemoryError, PartFailure):
        raise
    except Exception:
        raise PartFailure(traceback.format_exc()) from None
