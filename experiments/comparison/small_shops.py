"""Seeded shops that mix every feature and objective, small enough for CP-SAT to prove optima."""

import random
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta

from evo import InputError
from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option
from evo.shop.model.real_time import Shift

# Each is in a shop with a chance of one in three, if the kind of shop allows it.
FEATURES = (
    *("options", "plans", "changeovers", "after", "deadline", "pausable", "shifts"),
    *("releases", "transport", "breaks", "setups", "zero-times", "fractions"),
)
OBJECTIVES = (
    *("makespan", "total-completion", "mean-flow-time", "weighted-mean-completion"),
    *("total-weighted-tardiness", "maximum-lateness", "weighted-tardy-jobs"),
    *("total-changeover", "total-workload", "largest-workload"),
)
_KINDS = ("open", "open", "job", "job", "job", "flow", "permutation-flow")
_LONGEST = 9
_SHIFT_HOURS = ((6, 18), (8, 20), (20, 8), (0, 0))


def small_shop(seed, most_jobs=5):
    """An instance of up to 16 operations a schedule, and an objective for it."""
    draw = random.Random(seed)
    kind = draw.choice(_KINDS)
    features = {feature for feature in FEATURES if draw.random() < 1 / 3}
    if kind not in ("open", "job"):
        features -= {"options", "plans"}
    # Which of two operations without length comes first at one instant is a mere convention.
    if kind == "open" or "changeovers" in features:
        features.discard("zero-times")
    instance = _Maker(draw, kind, features, most_jobs).instance(f"small-{seed}")
    return instance, _objective(draw, instance)


def _objective(draw, instance):
    varying = {
        "total-changeover": "changeovers" in instance.features,
        "total-workload": instance.has_choices,
        "largest-workload": instance.has_choices,
    }
    names = [name for name in OBJECTIVES if varying.get(name, True)]
    match draw.randrange(5):
        case 0:
            return "makespan"
        case 1:
            terms = draw.sample(names, draw.randint(2, 3))
            return "+".join(draw.choice(("", "2*", "0.5*", "10*")) + name for name in terms)
    return draw.choice(names)


class _Maker:
    def __init__(self, draw, kind, features, most_jobs):
        self.draw, self.kind, self.features = draw, kind, features
        self.jobs = draw.randint(min(3, most_jobs), most_jobs)
        self.machines = draw.randint(2, 3 if self.jobs > 4 else 4)

    def instance(self, name):
        draw = self.draw
        jobs = tuple(self._job(number) for number in range(self.jobs))
        families = {job.family_of(each) for job in jobs for plan in job.plans for each in plan}
        machines = tuple(self._machine(k, sorted(families)) for k in range(self.machines))
        dates = {}
        if "shifts" in self.features:
            start = datetime(2027, 1, 4) + timedelta(hours=draw.randrange(7 * 24))
            dates = {"start": start, "unit": "hours"}
        scales = (2, 10) if "fractions" in self.features else (1, 1)
        instance = Instance(name, self.kind, jobs, machines, *scales, **dates)
        for number in range(self.jobs):
            if self._has("deadline", 0.6):
                instance = self._with_deadline(instance, number)
        return instance

    def _has(self, feature, chance):
        return feature in self.features and self.draw.random() < chance

    def _job(self, number):
        draw, lines = self.draw, range(self.machines)
        plans = [self._plan() for _ in range(draw.randint(2, 3) if self._has("plans", 0.5) else 1)]
        release = draw.randint(0, 15) if self._has("releases", 0.7) else 0
        due = release + sum(each.length for each in plans[0]) + draw.randint(0, 12)
        trips = tuple(tuple(draw.randint(0, 5) * (a != b) for b in lines) for a in lines)
        return Job.from_plans(
            f"J{number + 1}",
            plans,
            weight=draw.randint(0 if number else 1, 4),
            release=release,
            due=due if not number or draw.random() < 0.8 else None,
            transport=trips if self._has("transport", 0.8) else None,
            family=draw.choice("AB") if self._has("changeovers", 0.6) else None,
            after=tuple(f"J{other + 1}" for other in range(number) if self._has("after", 0.25)),
        )

    def _plan(self):
        draw, lines = self.draw, range(self.machines)
        steps = draw.randint(1, self.machines) if draw.random() < 0.4 else self.machines
        revisits = self.kind == "job" and draw.random() < 0.3
        route = draw.choices(lines, k=steps) if revisits else draw.sample(lines, steps)
        return [self._operation(k) for k in (sorted(route) if "flow" in self.kind else route)]

    def _operation(self, machine):
        others = [k for k in range(self.machines) if k != machine and self._has("options", 0.4)]
        return Operation.from_options(
            map(self._option, [machine, *others]),
            pausable=self._has("pausable", 0.5),
            family="C" if self._has("changeovers", 0.15) else None,
        )

    def _option(self, machine):
        if self._has("zero-times", 0.2):
            return Option(machine, 0)
        setup, removal = int(self._has("setups", 0.5)), int(self._has("setups", 0.3))
        return Option(machine, self.draw.randint(1, _LONGEST), setup, removal)

    def _machine(self, number, families):
        draw, fields = self.draw, {}
        if self._has("shifts", 0.7):
            opens, closes = map(time, draw.choice(_SHIFT_HOURS))
            days = range(draw.randint(5, 7))
            fields["shifts"] = tuple(Shift(day, opens, closes) for day in days)
        elif self._has("breaks", 0.4) or self._has("pausable", 0.3):
            fields |= {
                "available": _LONGEST + draw.randint(2, 8),
                "unavailable": draw.randint(1, 5),
            }
        if self._has("breaks", 0.6) or self._has("pausable", 0.5):
            starts = draw.sample(range(35), draw.randint(1, 3))
            fields["breaks"] = tuple((start, start + draw.randint(1, 6)) for start in starts)
        if self._has("changeovers", 0.8):
            fields["changeovers"] = tuple(
                Changeover(before, after, draw.randint(1, 8))
                for before in (None, *families)
                for after in families
                if draw.random() < (0.1 if before == after else 0.7)
            )
        return Machine(f"M{number + 1}", **fields)

    def _with_deadline(self, instance, number):
        """The instance with a deadline that the job could meet alone, though perhaps only so."""
        jobs = list(instance.jobs)
        deadline = jobs[number].release + sum(each.length for each in jobs[number].operations)
        while True:
            deadline += self.draw.randint(0, 15)
            jobs[number] = replace(jobs[number], deadline=deadline)
            with suppress(InputError):
                return replace(instance, jobs=tuple(jobs))
