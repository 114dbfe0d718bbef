"""Sets up the executor that a plan asks for."""

import copy
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from evo import limits
from evo.cluster.connection import checked_address
from evo.cluster.cpus import available_cpus
from evo.cluster.executor import Executor, LocalExecutor
from evo.cluster.island import IslandModel
from evo.cluster.ray_executor import ray_executor, starting_ray
from evo.cluster.spreading import SpreadScorer
from evo.cluster.threads import Handover, ThreadExecutor
from evo.cluster.warm_up import warm_up
from evo.errors import PartFailure
from evo.runs.plan import Plan


@contextmanager
def executor_for(plan: Plan, interrupted: Callable[[], bool]) -> Iterator[Executor]:
    """Islands run on the workers. A lone island with a user's function shares out its calls."""
    model, meter = plan.model, plan.problem.meter
    _warm_up(model)
    if plan.options.executor == "local":
        yield LocalExecutor(model, interrupted)
    elif meter is not None and model.islands == 1:
        own_scorer = meter.scorer
        with _evaluators(plan) as workers:
            meter.scorer = SpreadScorer(own_scorer, workers)
            try:
                yield LocalExecutor(model, interrupted)
            finally:
                meter.scorer = own_scorer
    elif plan.options.executor == "threads":
        with _threads(plan, model.for_another_thread, model.islands) as threads:
            yield threads
    else:
        with _islands_on_ray(plan) as executor:
            yield executor


def _threads(plan: Plan, make_context: Callable[[], Any], most: int) -> ThreadExecutor:
    return ThreadExecutor(make_context, min(most, plan.options.workers or available_cpus()))


@contextmanager
def _evaluators(plan: Plan) -> Iterator[Executor]:
    options, make_problem = plan.options, partial(copy.copy, plan.problem)
    most = options.workers or limits.WORKERS
    if options.executor == "threads":
        with _threads(plan, make_problem, most) as threads:
            yield threads
        return
    is_private = checked_address(options.address) == "local"
    wanted = options.workers or (available_cpus() if is_private else None)
    arguments = make_problem, wanted or most, options.address, options.resource_timeout
    if wanted is None:
        # Nobody has said how many, so their number follows the tasks.
        with ray_executor(*arguments) as executor:
            executor.wait_until_ready()
            yield executor
    else:
        with starting_ray(*arguments) as ray:
            yield ray.wait()


@contextmanager
def _islands_on_ray(plan: Plan) -> Iterator[Executor]:
    """A timed run begins on threads while a private cluster comes up, which takes seconds.

    A user's code may not be safe on threads, and a user's cluster may be meant for all the work.
    """
    model, options = plan.model, plan.options
    workers = min(model.islands, options.workers or model.islands)
    begins_here = (
        model.stop.time_limit is not None
        and not plan.plugin_digests
        and checked_address(options.address) == "local"
    )
    make_model = partial(warm_up, model)
    with starting_ray(make_model, workers, options.address, options.resource_timeout) as ray:
        if begins_here:
            with _threads(plan, model.for_another_thread, workers) as threads:
                yield Handover(threads, ray.executor)
        else:
            yield ray.wait()


def _warm_up(model: IslandModel) -> None:
    try:
        warm_up(model)
    except (MemoryError, PartFailure):
        raise
    except Exception:
        raise PartFailure(traceback.format_exc()) from None
