import pytest

import evo
from evo.cluster import archipelago
from evo.cluster.executor import LocalExecutor
from evo.cluster.run_state import RunState
from evo.runs.plan import make_plan


def evolve(**settings):
    given = {"preset": "ga", "seed": 1, "islands": 3, "stop.generations": 12} | settings
    model = make_plan(evo.read("tai-os-7x7-1"), given).model
    state = RunState.begin(model)
    archipelago.Archipelago(model, state, LocalExecutor(model)).run()
    return state


@pytest.mark.parametrize("topology", ["ring", "full", "star", "torus", "random"])
@pytest.mark.parametrize("mode", ["synchronous", "asynchronous"])
def test_migrants_arrive(topology, mode):
    stop = {"stop.generations": 300} if mode == "asynchronous" else {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(archipelago, "EPOCH_SECONDS", 0.002)
        state = evolve(**{"migration.topology": topology, "migration.mode": mode}, **stop)
    assert all(island.accepted_migrants for island in state.islands)


def test_a_count_of_zero_isolates_the_islands():
    assert not any(island.accepted_migrants for island in evolve(**{"migration.count": 0}).islands)


def test_a_good_schedule_crosses_between_encodings():
    settings = {"preset": "dispatch,de", "islands": 2, "stop.generations": 6}
    apart, joined = (evolve(**settings, **{"migration.count": n}).islands[1] for n in (0, 1))
    assert joined.state["costs"].min() < apart.state["costs"].min()


def test_where_the_clock_cuts_epochs_changes_nothing(monkeypatch):
    whole = evolve()
    monkeypatch.setattr(archipelago, "EPOCH_SECONDS", 0.0)
    for one, other in zip(whole.islands, evolve().islands, strict=True):
        assert (one.state["genomes"] == other.state["genomes"]).all()
