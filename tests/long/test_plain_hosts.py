"""`cluster/hosts.sh` over real ssh."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

from experiments.faults.commands import saved_generation
from experiments.faults.nodes import wait_for
from tests.long.hosts import ADDRESSES, ROOT
from tests.long.programs import SURVEY, GatedRun, surveyed

SCRIPT = ROOT / "cluster/hosts.sh"
HOSTS = ("n1", "n2", "n3")
SERVER = """
HostKey {folder}/key
AuthorizedKeysFile {folder}/key.pub
PasswordAuthentication no
StrictModes no
PermitUserRC no
PidFile none
SetEnv {variables}
"""
CLIENT = """
Host alias
    HostName n3
Host *
    IdentityFile {folder}/key
    IdentitiesOnly yes
    UserKnownHostsFile {folder}/known
"""


@pytest.fixture
def launch(hosts):
    """Starts the script on n1, from where ssh reaches n2 and n3. Its output is in `launch.log`."""
    (folder := hosts.base / "ssh").mkdir()
    subprocess.run(
        ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "key"], check=True
    )
    variables = " ".join(f'"{name}={value}"' for name, value in hosts.environment.items())
    (folder / "server").write_text(SERVER.format(folder=folder, variables=variables))
    (folder / "client").write_text(CLIENT.format(folder=folder))
    (folder / "known").write_text("n2,n3 " + (folder / "key.pub").read_text())
    for name in ("n2", "n3"):
        hosts[name].run("mkdir", "/run/sshd")
        hosts[name].start("/usr/sbin/sshd", "-De", "-f", folder / "server", log=folder / "sshd.log")
    wait_for(lambda: (folder / "sshd.log").read_text().count("listening on 0.0.0.0") == 2)
    hosts.environment["EVO_SSH"] = f"ssh -F {folder}/client"

    def start(*arguments, under=(), **options):
        return hosts["n1"].start(*under, SCRIPT, *arguments, log=start.log, **options)

    start.log = hosts.base / "launch.log"
    return start


def test_a_script_runs_on_hosts_that_share_neither_its_folder_nor_its_python(launch, hosts, folder):
    (hosts["n1"].private / "survey.py").write_text(SURVEY)
    (python := folder / "it's a python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    options = {"cwd": hosts["n1"].private, "env": {"EVO_REMOTE_PYTHON": str(python)}}
    assert launch("root@n2,alias", "survey.py", folder, **options).wait(300) == 0
    nodes, callers = surveyed(folder)
    assert (nodes.keys(), callers) == ({"n1", "root@n2", "alias"}, set(HOSTS))
    hosts.wait_until_clean(*HOSTS)


def test_the_head_and_the_driver_contact_only_their_own_hosts(launch, hosts, folder):
    trace = ["strace", "--follow-forks", "--seccomp-bpf", "--trace=connect", "--output=trace"]
    command = ["solve", "tai-os-7x7-1", "--algorithm=ga", "--islands=4", "--generations=9"]
    assert launch("n2", *command, "--no-tracking", under=trace).wait(600) == 0
    pattern = r'(?:inet_addr\(|AF_INET6, )"(?:::ffff:)?([^"]+)"'
    contacted = set(re.findall(pattern, (folder / "trace").read_text()))
    assert contacted - {"127.0.0.1", "::1"} == {ADDRESSES["n1"], ADDRESSES["n2"]}


def test_a_host_that_cannot_be_reached_is_named(launch, folder):
    (folder / "survey.py").write_text(SURVEY)
    assert launch("login,n2", "survey.py", folder).wait(300) == 0
    assert "warning: login is missing" in launch.log.read_text()
    assert surveyed(folder)[1] == {"n1", "n2"}


def test_a_host_that_is_cut_off_changes_nothing_and_ends_its_own_node(launch, hosts, folder):
    run = GatedRun(folder, islands=6)
    launcher = launch("n2,n3", *run.command, "--output=run", "--no-tracking")
    wait_for(lambda: saved_generation("run") >= 20 and hosts["n3"].processes("ray::Worker"), 300)
    hosts["n3"].unplug()
    wait_for(lambda: "n3 was lost" in launch.log.read_text(), 300)
    run.open()
    assert launcher.wait(300) == 0
    assert run.is_as_if_undisturbed("run")
    hosts.wait_until_clean(*HOSTS)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_no_node_outlives_the_launcher(launch, hosts, folder, number):
    launch("n2", *GatedRun(folder).command, "--output=run", "--no-tracking")
    wait_for(lambda: saved_generation("run") >= 20, 300)
    [launcher] = hosts["n1"].processes("evo.cluster.launch")
    os.kill(launcher.pid, number)
    hosts.wait_until_clean(*HOSTS)
    wait_for(lambda: not hosts["n1"].processes("-m evo solve"))
    if number != signal.SIGKILL:
        assert json.loads((folder / "run/result.json").read_text())["stopped_by"] == "interrupted"


def test_ctrl_c_in_a_terminal_reaches_the_command_once(launch, folder):
    program = """
import signal
signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
print("ready", flush=True)
signal.sigwait({signal.SIGINT})
print("again:", signal.sigtimedwait({signal.SIGINT}, 3))
"""
    keyboard, terminal = os.openpty()
    in_terminal = ["sh", "-c", f'exec setsid --ctty --wait "$@" <{os.ttyname(terminal)}', "sh"]
    launcher = launch("n2", "python", "-c", program, under=in_terminal)
    wait_for(lambda: "ready" in launch.log.read_text(), 300)
    os.write(keyboard, b"\x03")
    assert launcher.wait(120) == 0
    assert "again: None" in launch.log.read_text()
    for end in (keyboard, terminal):
        os.close(end)
