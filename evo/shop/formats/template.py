"""A small shop that shows every feature of the tables, for users to edit."""

from datetime import datetime, time

from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option
from evo.shop.model.real_time import Shift

_LATHE_1, _LATHE_2, _MILL, _OVEN = range(4)
_HOUR, _DAY = 60, 24 * 60
_DAY_SHIFTS = tuple(
    Shift(day, opens, closes)
    for opens, closes in ((time(8), time(12)), (time(12, 30), time(16, 30)))
    for day in range(5)
)
_TRANSPORT = ((0, 0, 0, 0), (0, 0, 0, 0), (0, 0, 0, 10), (0, 0, 10, 0))

TEMPLATE = Instance(
    "template",
    "job",
    jobs=(
        Job(
            "shaft",
            (
                Operation.from_options([Option(_LATHE_1, 40, 5, 3), Option(_LATHE_2, 55, 5, 3)]),
                Operation(_MILL, 25),
            ),
            weight=2,
            due=5 * _HOUR,
            transport=_TRANSPORT,
            family="steel",
        ),
        Job(
            "wheel",
            (Operation(_MILL, 300, 10, pausable=True), Operation(_OVEN, 90)),
            release=20,
            deadline=_DAY + 4 * _HOUR,
            transport=_TRANSPORT,
            family="brass",
        ),
        Job.from_plans(
            "gearbox",
            [[Operation(_LATHE_1, 30)], [Operation(_LATHE_2, 10), Operation(_OVEN, 10)]],
            due=2 * _DAY,
            transport=_TRANSPORT,
            family="brass",
            after=("shaft", "wheel"),
        ),
    ),
    machines=(
        Machine(
            "lathe-1",
            shifts=_DAY_SHIFTS,
            changeovers=(
                Changeover(None, "steel", 5),
                Changeover("steel", "brass", 15),
                Changeover("brass", "steel", 20),
            ),
        ),
        Machine("lathe-2", shifts=_DAY_SHIFTS),
        Machine("mill", breaks=((100, 130),), shifts=_DAY_SHIFTS),
        Machine("oven", available=8 * _HOUR, unavailable=30),
    ),
    start=datetime(2027, 1, 4, 8),
    unit="minutes",
)
