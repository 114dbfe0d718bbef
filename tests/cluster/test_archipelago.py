import pytest

import evo
from evo.cluster import archipelago
from evo.cluster.executor import LocalExecutor
from evo.runs.plan import make_plan


def sail(**settings):
    given = {"preset": "ga", "seed": 1, "islands": 3, "stop.generations": 12} | settings
    mission = make_plan(evo.read("tai-os-7x7-1"), given).mission
    voyage = archipelago.Voyage.begin(mission)
    archipelago.Archipelago(mission, voyage, LocalExecutor(mission)).run()
    return voyage


@pytest.mark.parametrize("topology", ["ring", "full", "star", "torus", "random"])
@pytest.mark.parametrize("mode", ["synchronous", "asynchronous"])
def test_migrants_arrive(topology, mode):
    stop = {"stop.generations": 300} if mode == "asynchronous" else {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(archipelago, "LEG_SECONDS", 0.002)
        voyage = sail(**{"migration.topology": topology, "migration.mode": mode}, **stop)
    assert all(island.accepted_migrants for island in voyage.islands)


def test_a_count_of_zero_isolates_the_islands():
    assert not any(island.accepted_migrants for island in sail(**{"migration.count": 0}).islands)


def test_a_good_schedule_crosses_between_encodings():
    settings = {"preset": "dispatch,de", "islands": 2, "stop.generations": 6}
    apart, joined = (sail(**settings, **{"migration.count": n}).islands[1] for n in (0, 1))
    assert joined.state["costs"].min() < apart.state["costs"].min()


def test_where_the_clock_cuts_legs_changes_nothing(monkeypatch):
    whole = sail()
    monkeypatch.setattr(archipelago, "LEG_SECONDS", 0.0)
    for one, other in zip(whole.islands, sail().islands, strict=True):
        assert (one.state["genomes"] == other.state["genomes"]).all()
