"""First schedules for shops whose work flows mostly one way."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import Floats
from evo.shop.model.plant import Plant
from evo.shop.parts import ANY_FEATURE, Constructor, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule


class Johnson(Constructor):
    """Place whole jobs in the order of Johnson's rule (1954), with noise, filling gaps.

    The machines that come early in the routes count as Johnson's first machine, and the late ones
    as his second (Campbell, Dudek and Smith 1970). Jobs with less early than late work go first,
    by rising early work; the others follow by falling late work. Such a schedule is poor, but in
    a large shop a local search would take very long to find that order of the jobs by itself.
    """

    features = ANY_FEATURE
    noise: float = parameter(
        0.1, "The standard deviation of the logarithm of a factor on each job's work.", low=0, high=9
    )

    def check(self, problem: Problem) -> None:
        require_shop(problem, "job", "flow")

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem, rng = search.problem, search.rng
        work = problem.derived_from_plant(_early_and_late_work)
        while True:
            early, late = work * rng.lognormal(0, self.noise, work.shape)
            jobs = np.lexsort((np.where(early < late, early, -late), early >= late))
            search.evaluations += 1
            yield problem.build(
                problem.operations_of(jobs), "gap-filling", problem.random_choices(rng)
            )


def _early_and_late_work(plant: Plant) -> Floats:
    """Two rows with an entry for each job. Options and plans count by their means."""
    options = plant.options
    operations = plant.operations[options["operation"]]
    plans, jobs = plant.plans[operations["plan"]], plant.jobs[options["job"]]
    step = options["operation"] - plans["first_operation"]
    position = (step + 0.5) / (plans["stop_operation"] - plans["first_operation"])
    visits = np.maximum(1, np.bincount(options["machine"]))
    stage = (np.bincount(options["machine"], position) / visits)[options["machine"]]
    # In a shop of two stages, the machines' mean positions are a quarter and three quarters.
    lateness = np.interp(stage, (0.25, 0.75), (0, 1))
    work = options["length"] / (operations["stop_option"] - operations["first_option"])
    work /= jobs["stop_plan"] - jobs["first_plan"]
    shares = (1 - lateness, lateness)
    return np.array([np.bincount(options["job"], work * each, len(plant.jobs)) for each in shares])
