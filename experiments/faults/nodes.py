"""A real Ray cluster of several nodes on this machine, which contacts nothing beyond them."""

import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from evo.cluster.head import isolating_environment, short_temporary_folder

_READY = "This command will now block"
# One switch of Ray's both keeps it on loopback and makes its command refuse a second node.
# This turns it on for the command's own check alone.
_RAY = """
from types import SimpleNamespace
from ray.scripts import scripts
constants = vars(scripts.ray_constants) | {"ENABLE_RAY_CLUSTER": True}
scripts.ray_constants = SimpleNamespace(**constants)
scripts.main()
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def family_of(pid):
    """A process that we started, and all its descendants."""
    with suppress(psutil.Error):
        return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    return []


def kill(processes):
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def alive(processes):
    living = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


def workers_among(processes):
    found = []
    for process in processes:
        with suppress(psutil.Error):
            found += [process] * "".join(process.cmdline()).startswith("ray::Worker")
    return found


def wait_for(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{condition} never held")
        time.sleep(pause)
    return outcome


class Cluster:
    """`environment` is what a driver needs to attach to `address`."""

    def __init__(self, home, host):
        self._home = home
        self.nodes = []
        self.address = f"{host}:{free_port()}"
        self.environment = os.environ | {
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache")),  # noqa: PTH111
            # Ray's defaults take about half a minute to give a killed node up. A node that is
            # only short of processor time answers late, so the time for an answer stays long.
            "RAY_health_check_initial_delay_ms": "0",
            "RAY_health_check_period_ms": "1000",
            "RAY_health_check_timeout_ms": "10000",
            "RAY_health_check_failure_threshold": "3",
        }

    def add_node(self, cpus=1, host="127.0.0.1", wrapper=(), options=()):
        """The first node is the head. `wrapper` is a command that the node's runs under."""
        head = [f"--port={self.address.partition(':')[2]}", f"--temp-dir={self._home}"]
        role = (
            [f"--address={self.address}"]
            if self.nodes
            else ["--head", "--include-dashboard=false", *head]
        )
        command = [sys.executable, "-u", "-c", _RAY, "start", "--block", *role]
        command += [f"--num-cpus={cpus}", f"--node-ip-address={host}", "--disable-usage-stats"]
        command += ["--object-store-memory=100000000", "--min-worker-port=0", "--max-worker-port=0"]
        command += ["--dashboard-agent-listen-port=0", *options]
        log = self._home / f"node-{len(self.nodes)}.log"
        with log.open("w") as output:
            node = subprocess.Popen(
                [*wrapper, *command],
                env=isolating_environment(self._home)
                | self.environment
                | {"HOME": str(self._home)},
                cwd=self._home,
                stdout=output,
                stderr=output,
            )
        self.nodes.append(node)
        wait_for(lambda: _READY in log.read_text() or node.poll() is not None)
        assert node.poll() is None, log.read_text()
        return node


@contextmanager
def cluster(host="127.0.0.1"):
    with short_temporary_folder() as home:
        started = Cluster(home, host)
        try:
            yield started
        finally:
            for node in reversed(started.nodes):
                if node.poll() is None:
                    kill(family_of(node.pid))
                node.wait()
