from datetime import datetime, time

import pytest

from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option
from evo.shop.model.real_time import Shift
from evo.shop.model.schedule import ScheduledOperation


@pytest.fixture
def workshop():
    """A shop in hours from Monday 08:00 with a schedule. The saw works from 08:00 to 12:00."""
    saw = Machine(
        "saw",
        shifts=tuple(Shift(day, time(8), time(12)) for day in range(5)),
        changeovers=(Changeover("steel", "brass", 2),),
    )
    drilling = Operation.from_options([Option(0, 4), Option(1, 2, setup=1)])
    jobs = (
        Job("shaft", (Operation(0, 3), drilling), due=8, family="steel"),
        Job("bell", (Operation(0, 4, pausable=True),), due=40, deadline=60, family="brass"),
    )
    machines = saw, Machine("drill"), Machine("spare")
    instance = Instance("works", "job", jobs, machines, start=datetime(2027, 1, 4, 8), unit="hours")
    rows = ("shaft", "saw", 0, 3), ("shaft", "drill", 3, 6), ("bell", "saw", 25, 49)
    return instance, [ScheduledOperation(*row) for row in rows]
