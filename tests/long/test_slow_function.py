"""A function that hangs, raises and crashes, on real Slurm, with a host lost on the way."""

import evo
from evo.core.calls import read_calls
from tests.long.slurm import NODES
from tests.stores import runs_in

MODEL = """
import os, signal, socket, subprocess, time

def fate_of(x):
    return "timeout" if x[0] > 4 else "error" if x[0] < -4 else "died" if x[1] > 4 else "ok"

def simulate(x, centre):
    print(socket.gethostname())
    time.sleep(0.05)
    if fate_of(x) == "timeout":
        subprocess.run(["sleep", "1234"])
    if fate_of(x) == "error":
        raise ValueError("the mesh is inside out")
    if fate_of(x) == "died":
        os.kill(os.getpid(), signal.SIGSEGV)
    return (x - centre) @ (x - centre)
"""
SCRIPT = """
import os, sys
import numpy as np
import evo, model

os.chdir(sys.argv[1])

def cost(x, centre):
    return model.simulate(x, centre)

if os.path.exists("run/checkpoint.npz"):
    evo.resume("run", args=(np.ones(4),))
else:
    evo.minimize(
        cost, evo.Reals(-5, 5, 4), args=(np.ones(4),), workers=6, resources={"CPU": 0.5},
        asynchronous=True, timeout=3, on_failure="worst", retries=1, record=True,
        evaluations=3000, seed=1, output="run",
        start_from=[[5, 0, 0, 0], [-5, 0, 0, 0], [0, 5, 0, 0]],
    )
"""


def test_it_is_minimised_through_a_lost_host_and_a_requeue(slurm, hosts, folder, store):
    def hosts_of(calls):
        return {call.printed.strip() for call in calls}

    private, record = hosts["n1"].private, folder / "run"
    (private / "model.py").write_text(MODEL)
    (private / "search.py").write_text(SCRIPT)
    job = slurm.submit("search.py", folder, cwd=private)
    job.wait_for(
        lambda: hosts_of(read_calls(record)) >= set(NODES) and len(read_calls(record)) > 300
    )
    job.requeue()
    job.wait_for(lambda: job.output.count("has 3 of 3 hosts") == 2)
    before = len(read_calls(record))
    job.wait_for(lambda: "n3" in hosts_of(read_calls(record)[before:]))
    hosts["n3"].kill()
    job.wait_for("A worker was lost")
    assert job.wait() == 0

    result, model = evo.load(record), {}
    exec(MODEL, model)
    calls = result.calls
    assert (result.evaluations, result.stopped_by) == (3000, "evaluations")
    assert result.value == calls.value.min() < 1e-6
    assert list(calls.outcome) == [model["fate_of"](x) for x in calls.x]
    points = calls[calls.outcome == "ok"].x.map(tuple)
    assert set(points.loc[: before - 1]).isdisjoint(points.loc[before:])

    [run] = runs_in(store)
    assert run.info.status == "FINISHED"
    counts = calls.outcome.value_counts()
    assert len(counts) == 4
    assert {each: run.data.metrics[f"calls_{each}"] for each in counts.index} == counts.to_dict()
    failures = store.download_artifacts(run.info.run_id, "failures.txt", str(folder))
    assert "the mesh is inside out" in (folder / failures).read_text()
    hosts.wait_until_clean("n1", "n2")
    assert [hosts[name].processes("sleep 1234") for name in ("n1", "n2")] == [[], []]
