"""The objectives and their weighted sums, each as an integer cost that kernels compare exactly."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from evo import limits
from evo.errors import InputError, unknown
from evo.shop.model.instance import Instance, Job

# Every part takes these five. Each of the others is a feature that a part must list.
CLASSIC_OBJECTIVES = {
    "makespan": "When the last operation ends.",
    "total-completion": "The sum of the jobs' completion times.",
    "mean-flow-time": "The mean of completion minus release.",
    "weighted-mean-completion": "The mean of the completion times, weighted by job.",
    "total-weighted-tardiness": "The weighted sum of the time by which jobs miss their due dates.",
}
OBJECTIVES = CLASSIC_OBJECTIVES | {
    "maximum-lateness": "The largest completion minus due date; negative if all jobs are early.",
    "weighted-tardy-jobs": "The sum of the weights of the jobs that miss their due dates.",
    "total-changeover": "The sum of the changeover times on all machines.",
    "total-workload": "The sum of the operations' times on the machines chosen for them.",
    "largest-workload": "The sum of the operations' times on the busiest machine.",
    "plan-distance": "How far the operations have moved from an earlier plan, in replanning.",
}
_NEED_DUE_DATES = ("total-weighted-tardiness", "maximum-lateness", "weighted-tardy-jobs")
_FACTOR = r"(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?"
_TERM = re.compile(rf"(?:({_FACTOR})\s*\*\s*)?([^*]*?)(?:\s*\*\s*({_FACTOR}))?")
# A plus sign that is not part of an exponent, as in 1e+3.
_PLUS = re.compile(r"(?<![\d.][eE])\+")


class JobWeights(NamedTuple):
    """What a job adds to the cost, for each tick until it is complete and for being late."""

    completion: int
    tardiness: int
    tardy: int


@dataclass(frozen=True)
class Objective:
    """An objective's cost is the sum of its measures, in ticks, times their `multipliers`.

    The value that users see is `(cost - offset) / divisor`. The overrun, which is the sum of the
    ticks by which jobs miss their deadlines, is folded into the cost: each tick of it adds more
    than the objective can vary, so the schedule with the least overrun always costs least.
    """

    name: str
    multipliers: dict[str, int]
    job_weights: tuple[JobWeights, ...]
    # A classic objective other than the makespan is the sum of weight * max(0, completion - due).
    weights: tuple[int, ...]
    dues: tuple[int, ...]
    offset: int
    divisor: int
    # Before an overrun is folded in, the cost of every built schedule lies between these two.
    floor: int
    ceiling: int
    # The most overrun that a schedule can have.
    most_overrun: int

    @property
    def features(self) -> frozenset[str]:
        beyond = self.multipliers.keys() - CLASSIC_OBJECTIVES.keys()
        is_sum = self.name not in OBJECTIVES
        return frozenset(beyond | {"weighted-sum"} if is_sum else beyond)

    @property
    def overrun_price(self) -> int:
        return self.ceiling - self.floor + 1

    @property
    def priced_overrun(self) -> int:
        """The most overrun whose price fits 64 bits. Past it, a cost holds the overrun alone."""
        return max(0, (limits.NEVER - 1 - self.ceiling - self.most_overrun) // self.overrun_price)

    def folded(self, cost: int, overrun: int) -> int:
        """One cost for both. `timing.costs.folded` does the same for kernels."""
        priced = min(overrun, self.priced_overrun)
        if overrun > priced:
            return self.ceiling + priced * self.overrun_price + overrun - priced
        return min(cost, self.ceiling) + priced * self.overrun_price if overrun else cost

    def overrun(self, cost: float) -> int:
        """The overrun that is folded into a cost, in ticks."""
        if not self.most_overrun or cost <= self.ceiling:
            return 0
        unpriced = int(cost) - self.folded(self.ceiling, self.priced_overrun)
        if unpriced > 0:
            return self.priced_overrun + unpriced
        return (int(cost) - self.floor) // self.overrun_price

    def unfolded(self, cost: float) -> float:
        """A cost without its overrun."""
        overrun = self.overrun(cost)
        if overrun > self.priced_overrun:
            return self.ceiling
        return cost - overrun * self.overrun_price

    def value(self, cost: float) -> int | float:
        amount = self.unfolded(int(cost) if hasattr(cost, "__index__") else cost) - self.offset
        whole, rest = divmod(amount, self.divisor)
        return amount / self.divisor if rest else int(whole)

    def cost_at_most(self, value: float) -> int:
        """The largest cost that meets all deadlines and whose value does not exceed `value`."""
        cost = math.floor(Fraction(str(value)) * self.divisor) + self.offset
        if self.most_overrun and cost >= self.ceiling:
            return self.ceiling
        # A value copied from a result is rounded, and must still count as reached.
        return cost + 1 if self.value(cost + 1) <= value else cost


def terms_of(objective: str) -> dict[str, Fraction]:
    """The factor of each objective in a text such as `makespan+0.5*total-completion`."""
    factors: dict[str, Fraction] = {}
    for text in _PLUS.split(str(objective)):
        term = _TERM.fullmatch(text.strip())
        if term is None or (not term[2] and text != objective):
            raise InputError(
                f"cannot read the objective {objective!r}; write a sum with factors of 0 or more, "
                "such as 'makespan+2*total-completion'"
            )
        if term[2] not in OBJECTIVES:
            raise unknown("objective", term[2], OBJECTIVES)
        factor = Fraction(term[1] or 1) * Fraction(term[3] or 1)
        factors[term[2]] = factors.get(term[2], 0) + factor
    if not any(factors.values()):
        raise InputError(f"every factor in the objective {objective!r} is 0; raise one")
    return {name: factor for name, factor in factors.items() if factor}


def objective_for(instance: Instance, name: str) -> Objective:
    terms, jobs = terms_of(name), instance.jobs
    for term in terms:
        _require_data(instance, term)
    rates = {term: factor / _divisor(instance, term) for term, factor in terms.items()}
    divisor = math.lcm(*(rate.denominator for rate in rates.values()))
    multipliers = {term: int(rate * divisor) for term, rate in rates.items()}
    job_weights = tuple(_job_weights(job, multipliers) for job in jobs)
    flow_begins = sum(job.release for job in jobs) - instance.past.flow_time
    latest_due = max(job.due or 0 for job in jobs)
    deadlines = [job.deadline for job in jobs if job.deadline is not None]
    is_tardiness = name == "total-weighted-tardiness"
    objective = Objective(
        name=name,
        multipliers=multipliers,
        job_weights=job_weights,
        weights=tuple(
            each.completion + each.tardiness if name in _WEIGHTED else 1 for each in job_weights
        ),
        dues=tuple((job.due or 0) if is_tardiness else 0 for job in jobs),
        offset=multipliers.get("mean-flow-time", 0) * flow_begins,
        divisor=divisor,
        floor=-multipliers.get("maximum-lateness", 0) * latest_due,
        ceiling=_ceiling(instance, multipliers, job_weights),
        most_overrun=sum(max(0, instance.horizon - deadline) for deadline in deadlines),
    )
    if max(objective.ceiling - objective.floor, *multipliers.values()) > limits.COST:
        raise InputError(
            f"the values of {name!r} are too large or too fine to add up exactly; "
            "use factors with fewer digits, or a larger unit of time"
        )
    return objective


_WEIGHTED = ("weighted-mean-completion", "total-weighted-tardiness")


def _require_data(instance: Instance, term: str) -> None:
    if term == "weighted-mean-completion" and not any(job.weight for job in instance.jobs):
        raise InputError(f"{term} needs a job with a weight above 0; all weights are 0")
    if term in _NEED_DUE_DATES and all(job.due is None for job in instance.jobs):
        raise InputError(f"{term} needs due dates, and no job has one; add 'due' to the jobs")
    planned = (operation.planned for _, operation in instance.all_operations())
    if term == "plan-distance" and not (instance.under_way or any(planned)):
        raise InputError(f"{term} needs an earlier plan; use it with 'evo replan'")


def _divisor(instance: Instance, term: str) -> int:
    """By what an objective's measure is divided to give its value."""
    jobs, scale = instance.jobs, instance.time_scale
    return {
        "mean-flow-time": scale * len(jobs),
        "weighted-mean-completion": scale * sum(job.weight for job in jobs),
        "total-weighted-tardiness": scale * instance.weight_scale,
        "weighted-tardy-jobs": instance.weight_scale,
    }.get(term, scale)


def _job_weights(job: Job, multipliers: dict[str, int]) -> JobWeights:
    times = multipliers.get
    unweighted = times("total-completion", 0) + times("mean-flow-time", 0)
    weight_if_due = 0 if job.due is None else job.weight
    return JobWeights(
        completion=unweighted + times("weighted-mean-completion", 0) * job.weight,
        tardiness=times("total-weighted-tardiness", 0) * weight_if_due,
        tardy=times("weighted-tardy-jobs", 0) * weight_if_due,
    )


def _ceiling(
    instance: Instance, multipliers: dict[str, int], job_weights: tuple[JobWeights, ...]
) -> int:
    """No completion, changeover, workload or operation's move goes past the horizon."""
    past = instance.past
    longest = instance.horizon + past.changeover + sum(past.workloads)
    counts = dict.fromkeys(("makespan", "maximum-lateness", "total-changeover"), 1)
    counts |= {"total-workload": 1, "largest-workload": 1}
    counts |= {"plan-distance": instance.operation_count + 1}
    whole_shop = sum(count * multipliers.get(term, 0) for term, count in counts.items())
    by_job = sum((w.completion + w.tardiness) * instance.horizon + w.tardy for w in job_weights)
    return whole_shop * longest + by_job
