"""The launcher's parts that need no second host. tests/long has Slurm and ssh."""

import json
import os
import subprocess
import sys

import pytest

from evo.cli.jobs import continuing
from evo.cluster.allocation import node_resources
from experiments.faults.commands import run_evo

SOLVE = "solve tai-os-4x4-1 --algorithm ga --generations 2 --no-tracking --json"
LAUNCH = [sys.executable, "-m", "evo.cluster.launch", "--reach=false"]


@pytest.fixture(autouse=True)
def outside_slurm(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("stated", "mebibytes"),
    [
        ({"MEM_PER_NODE": 900}, 900),
        ({"MEM_PER_CPU": 300, "CPUS_ON_NODE": 4}, 1200),
        ({"MEM_PER_GPU": 500, "GPUS_ON_NODE": 2, "MEM_PER_CPU": 1, "CPUS_ON_NODE": 1}, 1000),
        ({"MEM_PER_NODE": 100}, 100),
        ({"MEM_PER_NODE": 0}, 0),
    ],
)
def test_a_node_offers_the_memory_and_gpus_that_slurm_allots(monkeypatch, stated, mebibytes):
    assert node_resources().keys() == {"num_cpus"}
    for name, value in (stated | {"JOB_ID": 7}).items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    offered = node_resources()
    assert offered["num_gpus"] == stated.get("GPUS_ON_NODE", 0)
    assert offered.get("memory", 0) + offered.get("object_store_memory", 0) == mebibytes * 2**20


def test_only_the_job_that_began_a_run_goes_on_with_it(folder):
    command = f"{SOLVE} --output run"
    first, again = (run_evo(command, env=os.environ | {"EVO_JOB": "7"}) for _ in range(2))
    assert "goes on with it" in again.stderr
    assert json.loads(again.stdout)["seed"] == json.loads(first.stdout)["seed"]
    assert continuing(command.split(), "8") == command.split()
    assert continuing([*command.split(), "--seed=2"], "7")[0] == "solve"
    assert continuing(command.split(), "7")[0] == "resume"


def test_each_command_of_each_job_has_a_folder_that_it_finds_again(folder):
    def given(command, job):
        return continuing(command.split(), job)[1]

    assert given(SOLVE, "../7") == given(SOLVE, "../7")
    assert len({given(SOLVE, "../7"), given(SOLVE, "8"), given(f"{SOLVE} --seed 2", "8")}) == 3
    assert len(list(folder.glob("runs/*"))) == 3


@pytest.mark.parametrize("command", ["campaign study.toml", "solve --help", "solve x --output", ""])
def test_other_commands_are_left_as_they_are(folder, command):
    assert continuing(command.split(), "7") == command.split()
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("command", "message"), [([], "give a command"), (["serach.py"], "no script serach.py")]
)
def test_a_command_that_cannot_run_starts_no_cluster(folder, command, message):
    done = subprocess.run([*LAUNCH, *command], capture_output=True, text=True)
    assert done.returncode == 2
    assert message in done.stderr
    assert done.stderr.count("\n") == 1


def test_a_script_gets_its_arguments_and_a_cluster_and_gives_its_status(folder):
    program = "import ray, sys; ray.init(); print(sys.argv[1:], len(ray.nodes())); sys.exit(5)"
    (folder / "a script.py").write_text(program)
    command = [*LAUNCH, "--hosts=absent", "--", "a script.py", "--hosts", "$HOME"]
    environment = os.environ | {"EVO_HEAD_IP": "127.0.0.1"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)
    assert (done.returncode, done.stdout) == (5, "['--hosts', '$HOME'] 1\n"), done.stderr
    assert "warning: absent is missing" in done.stderr
