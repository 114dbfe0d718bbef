import numpy as np
import pytest

from evo.shop.encodings.positions import Positions
from tests.searches import from_times, random_schedule, sampled

SHAFTS = from_times([[3, 2], [4, 3]])


def test_the_papers_chromosome_starts_each_job_on_its_own_machine():
    assert Positions().decode(np.array([1, 3, 4, 2]) - 1, SHAFTS).tolist() == [0, 3, 3, 0]


def test_a_schedule_survives_the_round_trip():
    problem = sampled("open", 4, 3, breaks=True, transport=True)
    given = random_schedule(problem)
    assert (Positions().decode(Positions().encode(given, problem), problem) == given).all()


def test_a_repeated_position_is_refused():
    with pytest.raises(ValueError, match="once"):
        Positions().decode(np.array([0, 1, 1, 2]), SHAFTS)
