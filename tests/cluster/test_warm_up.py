from evo.algorithms.single import Trajectory
from evo.cluster.island import IslandModel
from evo.cluster.migration import Migration
from evo.cluster.warm_up import warm_up
from evo.core.protocols import Improver
from evo.core.stop import Stop
from evo.operators.chain import Chain
from evo.operators.plain_search import RandomSolutions
from tests.points import Numbers


class Recording(Improver):
    """It notes whether it had time to work, and then uses the time up."""

    had_time: list

    def improve(self, solution, search):
        self.had_time.append(not search.should_stop())
        search.deadline = 0
        return solution


def test_each_part_gets_a_moment_even_if_those_before_it_use_theirs_up(monkeypatch):
    for module in ("cluster.warm_up", "core.search"):
        monkeypatch.setattr(f"evo.{module}.now", lambda: 1000.0)
    first, second = Recording(had_time=[]), Recording(had_time=[])
    chain = Chain(first=first, second=second)
    algorithm = Trajectory(constructor=RandomSolutions(), improver=chain)
    warm_up(IslandModel(Numbers(), (algorithm,), 1, 1, Stop(), Migration()))
    assert all(first.had_time) and second.had_time == [True]
