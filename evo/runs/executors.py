"""Sets up the executor that a plan asks for."""

import copy
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from evo import limits
from evo.cluster.cpus import available_cpus
from evo.cluster.executor import Executor, LocalExecutor
from evo.cluster.island import IslandModel
from evo.cluster.ray_executor import ray_executor
from evo.cluster.spreading import SpreadScorer
from evo.cluster.threads import ThreadExecutor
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
        make_problem, own_scorer = partial(copy.copy, plan.problem), meter.scorer
        with _workers(plan, make_problem, limits.WORKERS) as workers:
            meter.scorer = SpreadScorer(own_scorer, workers)
            try:
                yield LocalExecutor(model, interrupted)
            finally:
                meter.scorer = own_scorer
    else:
        on_threads = plan.options.executor == "threads"
        make_model = model.for_another_thread if on_threads else partial(warm_up, model)
        with _workers(plan, make_model, model.islands) as workers:
            yield workers


@contextmanager
def _workers(plan: Plan, make_context: Callable[[], Any], most: int) -> Iterator[Executor]:
    options = plan.options
    if options.executor == "threads":
        with ThreadExecutor(
            make_context, min(most, options.workers or available_cpus())
        ) as threads:
            yield threads
        return
    most = min(most, options.workers or most)
    with ray_executor(make_context, most, options.address, options.resource_timeout) as ray:
        ray.wait_until_ready()
        yield ray


def _warm_up(model: IslandModel) -> None:
    try:
        warm_up(model)
    except (MemoryError, PartFailure):
        raise
    except Exception:
        raise PartFailure(traceback.format_exc()) from None
