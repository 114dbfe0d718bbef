"""Our side: `auto` on two Ray islands, whose workers are started once for the whole comparison."""

from contextlib import contextmanager
from functools import partial

from evo.cluster.archipelago import Archipelago, Voyage
from evo.cluster.ray_executor import ray_executor
from evo.cluster.warm_up import warm_up
from evo.runs.outcome import result_of
from evo.runs.plan import make_plan

ISLANDS = 2


@contextmanager
def two_islands():
    """Yields `solve(instance, objective, seconds, seed, target)`. Its results are verified."""
    with ray_executor(dict, ISLANDS, None, 60) as executor:
        executor.wait_until_ready()

        def solve(instance, objective, seconds, seed=1, target=None):
            stops = {"stop.time_limit": seconds, "stop.target": target}
            plan = make_plan(
                instance, {"objective": objective, "seed": seed, "islands": ISLANDS} | stops
            )
            executor.change_context(partial(warm_up, plan.mission))
            voyage = Voyage.begin(plan.mission)
            return result_of(plan, voyage, Archipelago(plan.mission, voyage, executor).run())

        yield solve
