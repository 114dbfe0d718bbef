"""First schedules for shops whose work flows mostly one way."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import Floats
from evo.shop.model.plant import Plant
from evo.shop.parts import ANY_FEATURE, Constructor, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule

# The machines' mean positions in the routes spread by 0.25 in a shop of two stages, and by 0.3
# over the root of the number of jobs where routes are random.
_ONE_WAY = 0.15


class Johnson(Constructor):
    """Place whole jobs in the order of Johnson's rule (1954), with noise, filling gaps.

    The machines that come early in the routes count as Johnson's first machine, and the late ones
    as his second (Campbell, Dudek and Smith 1970). Jobs with less early than late work go first,
    by rising early work; the others follow by falling late work. Such a schedule is poor, but in
    a large shop a local search would take very long to find that order of the jobs by itself.
    """

    features = ANY_FEATURE
    noise: float = parameter(
        0.1,
        "The standard deviation of the logarithm of a factor on each job's work.",
        low=0,
        high=9,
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


def flows_one_way(problem: Problem) -> bool:
    """Whether some machines come early in most routes, and others late."""
    return bool(_stages(problem.plant).std() > _ONE_WAY)


def _early_and_late_work(plant: Plant) -> Floats:
    """Two rows with an entry for each job. Options and plans count by their means."""
    operations, jobs = plant.operations[plant.options["operation"]], plant.options["job"]
    work = plant.options["length"] / (operations["stop_option"] - operations["first_option"])
    work /= (plant.jobs["stop_plan"] - plant.jobs["first_plan"])[jobs]
    # In a shop of two stages, the machines' mean positions are a quarter and three quarters.
    late = np.interp(_stages(plant), (0.25, 0.75), (0, 1))
    return np.array([np.bincount(jobs, work * each, len(plant.jobs)) for each in (1 - late, late)])


def _stages(plant: Plant) -> Floats:
    """For each option, the mean position of its machine in the routes, from 0 to 1."""
    options, machines = plant.options, plant.options["machine"]
    plans = plant.plans[plant.operations["plan"][options["operation"]]]
    step = options["operation"] - plans["first_operation"]
    position = (step + 0.5) / (plans["stop_operation"] - plans["first_operation"])
    return np.asarray(np.bincount(machines, position)[machines] / np.bincount(machines)[machines])
