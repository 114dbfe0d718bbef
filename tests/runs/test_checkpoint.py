import numpy as np
import pytest

import evo
from evo.runs.checkpoints.files import load_checkpoint
from evo.storage import exclusive_folder
from tests.plugins import GATE

SHOP = "tight-6x6-2"


class Stop(Exception):
    pass


def stop(_):
    raise Stop


def begin(**options):
    """Leaves a folder as a crash after the first epoch would."""
    options = {"algorithm": "ga", "generations": 12, "seed": 3, "tracking": False} | options
    options |= {"islands": 2, "executor": "local"}
    options["settings"] = {"checkpoint_seconds": 0, **options.get("settings", {})}
    epochs = iter(range(3))
    with pytest.raises(Stop):
        evo.solve(SHOP, output="run", progress=lambda p: next(epochs) == 2 and stop(p), **options)
    return evo.solve(SHOP, **options)


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("ga", {"crossover": "deap.cxPartialyMatched"}),
        ("de", {}),
        ("ant-colony", {}),
        ("annealing", {"improver.moves": 50}),
        ("dispatch", {}),
        ("auto", {}),
    ],
)
def test_every_algorithm_resumes_to_the_undisturbed_schedule(folder, preset, settings):
    undisturbed = begin(algorithm=preset, settings=settings, objective="total-completion")
    resumed = evo.resume("run")
    assert resumed.operations == undisturbed.operations
    assert resumed.evaluations == undisturbed.evaluations


def test_a_long_generation_shows_progress_and_its_best_schedule_is_saved(folder):
    (folder / "parts.py").write_text(GATE)
    (closed := folder / "closed").touch()
    gate = {"name": "parts:Gate", "closed": str(closed), "at": 0}
    options = {"algorithm": "ga", "seed": 3, "tracking": False, "generations": 5, "time_limit": 99}
    options["settings"] = {"improver": gate, "checkpoint_seconds": 0}
    seen = []
    with pytest.raises(Stop):
        evo.solve(SHOP, output="run", progress=lambda now: stop(seen.append(now)), **options)
    state = load_checkpoint(folder / "run").state(evo.Problem(evo.read(SHOP)))
    assert state.islands[0].generation == -1
    assert state.unfinished.score == seen[0].value
    assert seen[0].evaluations > 0
    closed.unlink()
    assert evo.resume("run").operations == evo.solve(SHOP, **options).operations


def test_a_finished_run_can_be_given_more_generations(folder):
    options = {"algorithm": "ga", "seed": 3, "tracking": False}
    evo.solve(SHOP, generations=5, output="run", **options)
    longer = evo.resume("run", generations=40)
    assert longer.operations == evo.solve(SHOP, generations=40, **options).operations


@pytest.mark.parametrize("damage", [lambda d: d[:200], lambda d: d[:900] + b"x" * 9 + d[909:]])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(folder, caplog, damage):
    undisturbed, latest = begin(), folder / "run/checkpoint.npz"
    latest.write_bytes(damage(latest.read_bytes()))
    assert evo.resume("run").operations == undisturbed.operations
    assert "is damaged" in caplog.text


class Trap:
    def __reduce__(self):
        return open, ("sprung", "w")


def test_a_checkpoint_is_never_unpickled(folder):
    np.savez(folder / "checkpoint.npz", header=np.array([Trap()]))
    with pytest.raises(evo.InputError, match="is damaged"):
        evo.resume(folder)
    assert not (folder / "sprung").exists()


def test_a_folder_in_use_is_refused(folder):
    begin()
    with exclusive_folder(folder / "run"), pytest.raises(evo.InputError, match="in use"):
        evo.resume("run")
