"""What the private Ray cluster may contact, and what it inherits from its user."""

import json
import os
import site
import subprocess
import sys
from types import ModuleType

import pytest

import evo
from evo.cluster.connection import checked_address, connected
from evo.cluster.cpus import available_cpus, cgroup_quotas
from evo.cluster.head import isolating_environment

# Python loads this into every process of the cluster. An audit hook runs before the call that it
# is told of, so a look-up or a connection beyond loopback is noted and never made.
GUARD = """
import os, sys

def note(line):
    with open(os.environ["GUARD_LOG"], "a") as log:
        print(line, file=log)

def guard(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in (None, "localhost", "127.0.0.1", "::1"):
        note(f"refused {host}")
        raise OSError("this test allows only loopback")

sys.addaudithook(guard)
note("guarding " + " ".join(map(os.path.basename, sys.orig_argv[1:3])))
"""
PROGRAM = """
import json, os, signal, site
from evo.cluster.connection import connecting

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
signals, homes = [], set()
signal.signal(signal.SIGTERM, lambda *_: signals.append("SIGTERM"))
with connecting() as connection:
    while not connection.done():
        homes.add(os.path.expanduser("~"))
        signal.sigtimedwait([signal.SIGUSR1], 0.05)
    connection.result()
    import ray
    user_base = ray.get(ray.remote(lambda: site.getuserbase()).remote())
    signal.raise_signal(signal.SIGTERM)
    print(json.dumps([ray.cluster_resources()["CPU"], user_base, signals, list(homes)]))
"""


@pytest.fixture(scope="module")
def guarded_run(tmp_path_factory):
    """The program's output and errors, and the guard's notes."""
    folder = tmp_path_factory.mktemp("guard")
    (folder / "sitecustomize.py").write_text(GUARD)
    environment = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
    environment["PYTHONPATH"] = os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])
    environment["GUARD_LOG"] = str(folder / "log")
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr, (folder / "log").read_text().splitlines()


@pytest.mark.xdist_group("private")
def test_no_process_of_the_cluster_looks_beyond_loopback(guarded_run):
    *_, notes = guarded_run
    assert any("agent.py" in note for note in notes), "the guard did not reach Ray's processes"
    assert [note for note in notes if note.startswith("refused")] == []


@pytest.mark.xdist_group("private")
def test_the_cluster_has_the_users_cpus_and_packages_and_leaves_the_driver_as_it_was(guarded_run):
    (cpus, user_base, signals, homes), errors, _ = guarded_run
    assert (cpus, user_base) == (1, site.getuserbase())
    assert (signals, homes, errors) == (["SIGTERM"], [os.path.expanduser("~")], "")  # noqa: PTH111


def test_ray_skips_its_look_up_of_the_cloud_in_the_private_home(tmp_path, monkeypatch):
    """The look-up itself is replaced, so no request is ever made."""
    from ray._common.usage import usage_lib

    asked = []
    monkeypatch.setattr(usage_lib, "get_cloud_from_metadata_requests", lambda: asked.append(1))
    monkeypatch.setattr(usage_lib, "requests", None)
    monkeypatch.setenv("HOME", isolating_environment(tmp_path)["HOME"])
    usage_lib.get_cluster_config_to_report(os.path.expanduser("~/ray_bootstrap_config.yaml"))  # noqa: PTH111
    assert not asked
    usage_lib.get_cluster_config_to_report(str(tmp_path / "no such file"))
    assert asked


def test_a_cluster_that_cannot_start_gets_a_message(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ray'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(evo.EvoError, match="cannot start a private Ray cluster"), connected():
        pass


def test_an_address_can_be_checked_while_ray_is_being_imported(monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", ModuleType("ray"))
    assert checked_address(None) == "local"


def test_a_slurm_allocation_limits_the_cpus(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "1")
    assert available_cpus() == 1


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/pod/app", {"pod/cpu.max": "350000 100000", "pod/app/cpu.max": "max 100000"}),
        ("1:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}),
    ],
)
def test_the_quota_of_a_control_group_above_ours_counts(tmp_path, membership, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(cgroup_quotas(tmp_path)) == [3]
