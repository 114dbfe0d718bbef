"""`cluster/slurm.sbatch` on real Slurm."""

import json
import re

import pytest

from experiments.faults.commands import saved_generation
from tests.long.hosts import ROOT
from tests.long.programs import SURVEY, GatedRun, cells_in, surveyed
from tests.long.slurm import NODES
from tests.stores import runs_in

MEBIBYTE = 2**20
SLOW_AT_FIRST = """
import os, time
from pathlib import Path
import evo

def simulate(x):
    time.sleep(0 if "SLURM_RESTART_COUNT" in os.environ else 1)
    return float(x @ x)

space = evo.Reals(-1, 1, 2)
"""


@pytest.mark.parametrize(
    ("options", "cpus", "gpus", "mebibytes"),
    [
        ([], 1, 0, 2000),
        (["--cpus-per-task=2", "--mem=1500", "--gres=gpu:1"], 2, 1, 1500),
        (["--ntasks-per-node=2", "--mem-per-cpu=600"], 2, 0, 1200),
    ],
)
def test_a_script_gets_the_allocation_and_no_more(slurm, folder, options, cpus, gpus, mebibytes):
    (folder / "my survey.py").write_text(SURVEY)
    assert slurm.submit("my survey.py", folder, options=options).wait() == 0
    nodes, callers = surveyed(folder)
    assert nodes.keys() == callers == set(NODES)
    for node in nodes.values():
        assert (node["CPU"], node.get("GPU", 0)) == (cpus, gpus)
        assert node["memory"] + node["object_store_memory"] == pytest.approx(mebibytes * MEBIBYTE)
    slurm.hosts.wait_until_clean(*NODES)


def test_a_job_runs_from_a_folder_that_only_its_first_host_has(slurm, hosts, folder):
    private = hosts["n1"].private
    (private / "survey.py").write_text(SURVEY)
    assert [hosts[name].run("ls", private) for name in NODES] == ["survey.py\n", "", ""]
    assert slurm.submit("survey.py", folder, cwd=private).wait() == 0
    assert surveyed(folder)[1] == set(NODES)


def test_a_node_that_does_not_start_is_named_and_the_job_goes_on(slurm, hosts, folder):
    hosts["n3"].run("mount", "-o", "remount,ro", "/dev/shm")
    (folder / "survey.py").write_text(SURVEY)
    job = slurm.submit("survey.py", folder)
    assert job.wait() == 0
    assert "warning: n3 is missing" in job.output
    assert "has 2 of 3 hosts" in job.output
    assert surveyed(folder)[1] == {"n1", "n2"}


def test_the_job_fails_as_its_command_does(slurm):
    job = slurm.submit("solve", "no-such-shop", options=["--nodes=1"])
    assert job.wait() == 2
    assert "no-such-shop" in job.output
    assert "Traceback" not in job.output


def test_a_lost_host_changes_nothing(slurm, hosts, folder, store):
    run = GatedRun(folder)
    job = slurm.submit(*run.command, "--output=run")
    job.wait_for(lambda: saved_generation("run") >= 20 and hosts["n3"].processes("ray::Worker"))
    hosts["n3"].kill()
    job.wait_for("n3 was lost")
    job.wait_for(lambda: "down" in slurm.run("sinfo", "--nodes=n3", "--format=%T"))
    run.open()
    assert job.wait() == 0
    assert job.field("Restarts") == "0"
    assert run.is_as_if_undisturbed("run")
    assert [each.info.status for each in runs_in(store)] == ["FINISHED"]
    hosts.wait_until_clean("n1", "n2")


def test_a_requeued_run_goes_on_as_the_same_run(slurm, folder, store):
    run = GatedRun(folder)
    job = slurm.submit(*run.command)
    [output] = job.wait_for(lambda: list(folder.glob("runs/*")))
    job.wait_for(lambda: saved_generation(output) >= 20)
    job.requeue()
    job.wait_for("goes on with it")
    run.open()
    assert job.wait() == 0
    assert "Interrupted" in job.output
    assert job.output.count("has 3 of 3 hosts") == 2
    assert list(folder.glob("runs/*")) == [output]
    assert run.is_as_if_undisturbed(output)
    assert [each.info.status for each in runs_in(store)] == ["FINISHED"]
    slurm.hosts.wait_until_clean(*NODES)


def test_a_requeued_script_resumes_as_the_manual_says(slurm, folder):
    manual = (ROOT / "docs/cluster.md").read_text()
    [recipe] = re.findall(r"^if any\(.*?(?=```)", manual, re.MULTILINE | re.DOTALL)
    recipe = recipe.replace("workers=64, evaluations=10_000", "workers=3, evaluations=600")
    (folder / "search.py").write_text(f"{SLOW_AT_FIRST}{recipe}print('calls:', result.evaluations)")
    job = slurm.submit("search.py")
    job.wait_for(lambda: saved_generation("run") > 0)
    job.requeue()
    assert job.wait() == 0
    assert job.field("Restarts") == "1"
    assert "calls: 600" in job.output


def test_a_job_whose_first_host_is_lost_starts_again_on_others(slurm, hosts, folder, store):
    run = GatedRun(folder)
    job = slurm.submit(*run.command, "--output=run", options=["--nodes=2"])
    job.wait_for(lambda: saved_generation("run") >= 20)
    hosts[job.field("BatchHost")].kill()
    job.wait_for("goes on with it")
    run.open()
    assert job.wait() == 0
    assert run.is_as_if_undisturbed("run")
    assert [each.info.status for each in runs_in(store)] == ["FINISHED"]


def test_a_job_that_may_not_be_requeued_ends_with_its_first_host(slurm, hosts, folder):
    (folder / "wait.py").write_text("import time; print('waiting', flush=True); time.sleep(3600)")
    job = slurm.submit("wait.py", options=["--no-requeue"])
    job.wait_for("waiting")
    hosts["n1"].kill()
    job.wait(300)
    assert job.field("JobState") in ("CANCELLED", "NODE_FAIL")


def test_a_requeued_campaign_runs_only_its_missing_cells(slurm, folder):
    study = 'instances = ["tai-os-10x10-1"]\nseeds = 30\nstop.time_limit = 2\n[algorithms.ga]\n'
    (folder / "study.toml").write_text(study)
    job = slurm.submit("campaign", "study.toml", "--no-tracking")
    job.wait_for(lambda: len(list(folder.glob("runs/study/cells/*/result.json"))) >= 3)
    finished = {each: each.read_text() for each in folder.glob("runs/study/cells/*/result.json")}
    job.requeue()
    assert job.wait() == 0
    assert job.output.count("has 3 of 3 hosts") == 2
    assert {each: each.read_text() for each in finished} == finished
    cells = [(int(seed), error) for _, seed, *_, error in cells_in("runs/study")]
    assert sorted(cells) == [(seed, "") for seed in range(1, 31)]


def test_a_cancelled_job_saves_its_run(slurm, folder, store):
    job = slurm.submit(*GatedRun(folder).command, "--output=run")
    job.wait_for(lambda: saved_generation("run") >= 20 and runs_in(store))
    slurm.run("scancel", job.number)
    job.wait()
    assert json.loads((folder / "run/result.json").read_text())["stopped_by"] == "interrupted"
    assert [each.info.status for each in runs_in(store)] == ["KILLED"]
    slurm.hosts.wait_until_clean(*NODES)


def test_a_run_is_saved_before_the_jobs_time_is_up(slurm, folder):
    command = ["solve", "tai-os-10x10-1", "--algorithm=ga", "--islands=2", "--time-limit=3600"]
    job = slurm.submit(*command, "--output=run", "--no-tracking", options=["--time=3"])
    assert job.wait() == 130
    assert json.loads((folder / "run/result.json").read_text())["stopped_by"] == "interrupted"
    slurm.hosts.wait_until_clean(*NODES)
