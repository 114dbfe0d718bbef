"""The fixtures of the long tests, which need root and the programs that `check-tools` names.

`hosts` maps "n1", "n2", "n3" and "login" to hosts that are new for each test. All of them see
the test's working folder, which is `folder` (so `store` is the MLflow store of their runs).

    hosts["n2"].kill()             a power cut: its processes end, and no peer is told
    hosts["n2"].unplug()           it runs on without a network
    hosts["n1"].private            a folder that only n1 and the test can see
    hosts["n2"].processes("ray::") its processes whose command line has this
    hosts["n1"].run("hostname")    a command's output; `start(..., log=FILE)` does not wait
    hosts.wait_until_clean("n1")   until no process or folder of a cluster is left there

`slurm` is real Slurm on these hosts. Each of n1, n2 and n3 has 4 CPUs, 2 GPUs and 8,000 MiB, of
which a job gets 1 CPU and 2,000 MiB unless it asks for more. A Ray node offers no more CPUs than
the machine really has. A job's command, and so the driver, runs on n1.

    job = slurm.submit("search.py", "--flag", options=["--cpus-per-task=2"],
                       cwd=hosts["n1"].private, env={"NAME": "value"})
    job.wait_for("has 3 of 3 hosts")   a text in its output, or a function; fails if it ends first
    job.requeue()
    job.wait()                         its exit status
    job.output                         all that it has printed, which a failing test shows
    slurm.run("scancel", job.number)

`submit` gives its arguments to `cluster/slurm.sbatch`, and `options` to `sbatch`.
"""

import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.long.hosts import network
from tests.long.slurm import Slurm


@pytest.fixture(scope="session")
def tools():
    done = subprocess.run(Path(__file__).with_name("check-tools"), capture_output=True, text=True)
    if done.returncode:
        pytest.fail(done.stderr, pytrace=False)


@pytest.fixture
def hosts(tools, folder):
    # Not under pytest's own folder, whose name is too long for a socket.
    with (
        tempfile.TemporaryDirectory(prefix="hosts", dir="/tmp") as base,
        network(Path(base), folder) as started,
    ):
        yield started
        for log in sorted(Path(base).rglob("*.log")):
            print(f"--- {log.name}", *log.read_text().splitlines()[-60:], sep="\n")


@pytest.fixture
def slurm(hosts):
    return Slurm(hosts)
