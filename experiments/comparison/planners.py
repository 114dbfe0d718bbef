"""Shops as planners bring them: due dates, releases, shifts, transport and skipped machines."""

import random
from datetime import datetime, time

import evo
from evo.shop.model.instance import Changeover, Option
from evo.shop.model.real_time import Shift

_TARDINESS, _WEIGHTED = "total-weighted-tardiness", "weighted-mean-completion"
CASES = (
    ("job", 30, 10, "releases breaks transport", _TARDINESS),
    ("job", 20, 15, "breaks transport", "makespan"),
    ("open", 15, 6, "releases", _TARDINESS),
    ("flow", 20, 5, "breaks", "makespan"),
    ("job", 10, 10, "", _TARDINESS),
    ("job", 20, 10, "skips", _WEIGHTED),
    ("job", 10, 10, "breaks", "makespan"),
    ("open", 7, 7, "breaks transport", "makespan"),
    ("open", 20, 10, "releases breaks", "makespan"),
    ("flow", 40, 6, "releases breaks skips", _TARDINESS),
)
_STEPS = 10
_FAMILIES = ("steel", "brass", "aluminium", "iron", "copper", "plastic")
_TWO_SHIFTS = tuple(Shift(day, time(6), time(22)) for day in range(5))


def planners_shop(kind, jobs, machines, features, seed):
    """Times are 1 to 99. Shifts last 240 or 480 with rests of 30, and trips 3 to 20."""
    draw, lines = random.Random(seed), range(machines)
    trips = tuple(tuple(draw.randint(3, 20) * (a != b) for b in lines) for a in lines)

    def job(number):
        route = draw.sample(lines, machines) if kind == "job" else lines
        visited = [k for k in route if "skips" not in features or draw.random() < 0.7] or route[:1]
        operations = tuple(evo.Operation(k, draw.randint(1, 99)) for k in visited)
        release = draw.randint(0, 25 * jobs) if "releases" in features else 0
        due = release + int(1.3 * sum(o.duration for o in operations)) + draw.randint(0, 10 * jobs)
        transport = trips if "transport" in features else None
        return evo.Job(f"J{number}", operations, draw.choice((1, 2, 4)), release, due, transport)

    def machine(number):
        shifts = (draw.choice((240, 480)), 30) if "breaks" in features else ()
        return evo.Machine(f"M{number}", *shifts)

    return evo.Instance(
        f"{kind}-{jobs}x{machines}", kind, tuple(map(job, range(jobs))), tuple(map(machine, lines))
    )


def plant(jobs, machines, seed):
    """A job shop in minutes with every feature, and ten operations in each job's first plan.

    An operation can run on one to three neighbouring machines, and a third are pausable. A tenth
    of the jobs have a second plan, a tenth come after another job, and a tenth have a deadline.
    Two in three machines work two shifts on weekdays, and each has one stop for maintenance.
    """
    draw, lines = random.Random(seed), range(machines)
    trips = tuple(tuple(draw.randint(3, 20) * (a != b) for b in lines) for a in lines)
    # About how long the plant takes, at some 100 minutes of the clock for an operation.
    length = 100 * _STEPS * max(jobs // machines, 2)

    def operation():
        first, usual = draw.choice(lines), draw.randint(10, 90)
        options = [
            Option((first + k) % machines, usual + k * draw.randint(0, 15), draw.choice((0, 0, 5)))
            for k in range(draw.randint(1, 3))
        ]
        return evo.Operation.from_options(options, pausable=draw.random() < 1 / 3)

    def job(number):
        sizes = (_STEPS, _STEPS - 1) if number % 10 == 3 else (_STEPS,)
        release = draw.randint(0, length // 4)
        return evo.Job.from_plans(
            f"J{number}",
            [[operation() for _ in range(size)] for size in sizes],
            weight=draw.choice((1, 2, 4)),
            release=release,
            due=release + draw.randint(length // 3, length),
            transport=trips if number % 5 == 0 else None,
            family=_FAMILIES[number % len(_FAMILIES)],
            after=(f"J{draw.randrange(number)}",) if number % 10 == 7 else (),
            deadline=release + length + 1000 if number % 10 == 5 else None,
        )

    def machine(number):
        stop = draw.randint(0, length)
        pairs = [(a, b) for a in _FAMILIES for b in _FAMILIES if a != b]
        return evo.Machine(
            f"M{number}",
            breaks=((stop, stop + 120),),
            shifts=_TWO_SHIFTS if number % 3 else (),
            changeovers=tuple(Changeover(*pair, draw.randint(5, 30)) for pair in pairs),
        )

    parts = tuple(map(job, range(jobs))), tuple(map(machine, lines))
    monday = datetime(2027, 1, 4, 6)
    return evo.Instance(f"plant-{jobs}x{machines}", "job", *parts, start=monday, unit="minutes")
