"""Each objective, written once for both plain numbers and CP-SAT's expressions."""

from fractions import Fraction
from typing import Any, NamedTuple

from experiments.comparison.peer.shop import in_time_order


class Measures(NamedTuple):
    """What objectives are made of, in ticks."""

    completions: list[Any]
    workloads: list[Any]
    changeover: Any


class Numbers:
    """The two operations that are not linear. `HintedModel` has them for expressions."""

    maximum = staticmethod(max)

    @staticmethod
    def is_positive(number):
        return int(number > 0)


def terms_of(objective):
    """The weight of each name in a sum such as "makespan+2*total-completion"."""
    terms = [term.rpartition("*") for term in objective.replace(" ", "").split("+")]
    return [(Fraction(weight or 1), name) for weight, _, name in terms]


def weighted_terms(shop, objective, measures, algebra):
    """Pairs of a fraction and a whole-numbered total. The value is the sum of their products."""
    for weight, name in terms_of(objective):
        total, divisor = _term(shop, name, measures, algebra)
        yield weight / divisor, total


def overrun(shop, measures, algebra):
    jobs = zip(shop.jobs, measures.completions, strict=True)
    return sum(
        algebra.maximum([0, end - job.deadline]) for job, end in jobs if job.deadline is not None
    )


def score(shop, objective, schedule):
    """A schedule's overrun of deadlines and its value, in the user's units. Less is better."""
    completions = [job.release for job in shop.jobs]
    workloads, last, changeover = [0] * len(shop.hours), {}, 0
    for visit, _, end in in_time_order(schedule):
        completions[visit.job] = max(completions[visit.job], end)
        workloads[visit.machine] += visit.length
        changeover += shop.changeover(last.get(visit.machine), visit)
        last[visit.machine] = visit
    measures = Measures(completions, workloads, changeover)
    terms = weighted_terms(shop, objective, measures, Numbers)
    late = Fraction(overrun(shop, measures, Numbers), shop.instance.time_scale)
    return late, sum(factor * total for factor, total in terms)


def _term(shop, name, measures, algebra):
    """A total, and what it is divided by to give the value."""
    ticks, weight_scale = shop.instance.time_scale, shop.instance.weight_scale
    jobs = list(zip(shop.jobs, measures.completions, strict=True))
    lateness = [(job.weight, end - job.due) for job, end in jobs if job.due is not None]
    match name:
        case "makespan":
            return algebra.maximum([end for job, end in jobs if job.operations]), ticks
        case "total-completion":
            return sum(measures.completions), ticks
        case "mean-flow-time":
            return sum(end - job.release for job, end in jobs), ticks * len(jobs)
        case "weighted-mean-completion":
            weights = sum(job.weight for job in shop.jobs)
            return sum(job.weight * end for job, end in jobs), ticks * weights
        case "total-weighted-tardiness":
            tardiness = (weight * algebra.maximum([0, late]) for weight, late in lateness)
            return sum(tardiness), ticks * weight_scale
        case "maximum-lateness":
            return algebra.maximum([late for _, late in lateness]), ticks
        case "weighted-tardy-jobs":
            tardy = (weight * algebra.is_positive(late) for weight, late in lateness)
            return sum(tardy), weight_scale
        case "total-changeover":
            return measures.changeover, ticks
        case "total-workload":
            return sum(measures.workloads), ticks
        case "largest-workload":
            return algebra.maximum(measures.workloads), ticks
    raise ValueError(f"the peer has no objective {name!r}")
