import threading

import evo
from evo.cluster.archipelago import Archipelago
from evo.cluster.executor import LocalExecutor
from evo.cluster.run_state import RunState
from evo.cluster.threads import Handover, ThreadExecutor
from evo.runs.launching import prepare
from evo.runs.plan import make_plan

SHOP = evo.read("tai-os-7x7-1")


def test_islands_move_to_another_executor_in_mid_run_and_nothing_changes():
    settings = {"preset": "ga", "seed": 1, "islands": 3, "stop.generations": 40}
    model = make_plan(SHOP, settings | {"migration.interval": 2}).model
    moved, undisturbed = RunState.begin(model), RunState.begin(model)
    Archipelago(model, undisturbed, LocalExecutor(model)).run()
    before = threading.active_count()
    with ThreadExecutor(model.for_another_thread, 2) as threads:
        successor = LocalExecutor(model)
        handover = Handover(threads, lambda: successor if moved.generation >= 10 else None)

        def drop_threads_once_idle(_):
            if moved.generation >= 14:
                threads.submit = None

        Archipelago(model, moved, handover, observe=drop_threads_once_idle).run()
    assert threading.active_count() == before
    for one, other in zip(moved.islands, undisturbed.islands, strict=True):
        assert (one.state["genomes"] == other.state["genomes"]).all()


def test_only_a_timed_auto_takes_every_cpu_unasked(monkeypatch):
    monkeypatch.setattr("evo.runs.options.available_cpus", lambda: 6)

    def placed(**settings):
        options = prepare(SHOP, None, settings, all_cpus=True).options
        return options.executor, options.islands

    assert placed() == placed(**{"stop.time_limit": 1}) == ("threads", 6)
    assert placed(**{"stop.generations": 9}) == placed(preset="ga") == ("local", 1)
    assert placed(islands=2) == ("ray", 2)
