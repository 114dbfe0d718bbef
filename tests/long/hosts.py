"""Hosts made of Linux namespaces, on a network that has no route out.

Each has its own address, name, processes, /run, /dev/shm and temporary folder. They share the rest
of the file system. A host lasts as long as a pipe from this process, so none outlives the tests.
"""

import os
import shlex
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from experiments.faults.nodes import alive, wait_for

ROOT = Path(__file__).parents[2]
ADDRESSES = {"login": "10.77.0.100", "n1": "10.77.0.1", "n2": "10.77.0.2", "n3": "10.77.0.3"}
_NAMESPACES = ["--net", "--mount", "--uts", "--pid"]
_TEMPORARY = "/run/tmp"
_INHERITED = ("LANG", "LC_", "LD_", "NUMBA_", "OPENBLAS_")


class Host:
    def __init__(self, name, network):
        self.name, self.address = name, ADDRESSES[name]
        self.private = network.base / "private" / name
        self._network = network
        self._started = []
        # The shell is the host's first process, and so collects its orphans.
        first = ["sh", "-c", "echo; cat; exit"]
        self._holder = subprocess.Popen(
            ["unshare", *_NAMESPACES, "--mount-proc", "--kill-child", *first],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert self._holder.stdout.readline(), "cannot make namespaces"
        [self._first] = psutil.Process(self._holder.pid).children()

    @property
    def pid(self):
        return self._first.pid

    def start(self, *command, log, cwd=None, env=None):
        """Start a command, with its output and errors added to the file `log`."""
        with Path(log).open("a") as output:
            process = subprocess.Popen(
                self._entering(command, cwd),
                env=self._network.environment | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self._started.append(process)
        return process

    def run(self, *command, cwd=None, env=None, check=True):
        """Run a command to its end, and return its output."""
        done = subprocess.run(
            self._entering(command, cwd),
            env=self._network.environment | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0 or not check, f"{command}: {done.stdout}{done.stderr}"
        return done.stdout

    def processes(self, containing=""):
        """The living processes whose command line contains this, as `psutil.Process`es."""
        found = []
        with suppress(OSError):
            own = Path(f"/proc/{self.pid}/ns/pid").readlink()
            for process in psutil.process_iter():
                with suppress(OSError, psutil.Error):
                    is_here = Path(f"/proc/{process.pid}/ns/pid").readlink() == own
                    if is_here and containing in " ".join(process.cmdline()):
                        found.append(process)
        return alive(found)

    def temporary_files(self):
        return sorted(each.name for each in Path(f"/proc/{self.pid}/root{_TEMPORARY}").iterdir())

    def unplug(self):
        """The host runs on, but no packet passes."""
        self.run("ip", "link", "set", "wire", "down")

    def kill(self):
        """As in a power cut, its peers are told nothing."""
        self.unplug()
        self.close()

    def close(self):
        self._holder.stdin.close()
        self._holder.stdout.close()
        for process in (self._holder, *self._started):
            process.wait()

    def _entering(self, command, cwd):
        enter = ["nsenter", f"--target={self.pid}", *_NAMESPACES]
        # Tests that were started in the background ignore Ctrl-C, and would pass that on.
        fresh = ["env", "--default-signal", f"--chdir={cwd or self._network.folder}"]
        return [*enter, *fresh, *map(str, command)]


class Network(dict):
    """The hosts by their names. `login` holds the bridge."""

    def __init__(self, base, folder):
        self.base, self.folder = base, folder
        self.environment = _environment(base / "home")
        lines = [f"{address} {name}\n" for name, address in ADDRESSES.items()]
        (base / "hosts").write_text("".join(["127.0.0.1 localhost\n", *lines]))
        (base / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
        for name in ADDRESSES:
            (base / "private" / name).mkdir(parents=True)

    def add(self, name):
        host = self[name] = Host(name, self)
        if name == "login":
            host.run("ip", "link", "add", "name", "wire", "type", "bridge")
            # A bridge would otherwise take the address of a link, and lose it with that host.
            host.run("ip", "link", "set", "wire", "address", "02:00:00:00:00:01")
        else:
            pair = ["name", name, "type", "veth", "peer", "name", "wire", "netns", str(host.pid)]
            # The login host's own processes cannot name one of another host.
            hub = ["nsenter", f"--target={self['login'].pid}", "--net", "ip", "link"]
            subprocess.run([*hub, "add", *pair], check=True)
            subprocess.run([*hub, "set", name, "master", "wire", "up"], check=True)
        hidden = [self.base / "private" / other for other in ADDRESSES if other != name]
        steps = [
            ["hostname", name],
            *(["mount", "-t", "tmpfs", "none", each] for each in ("/run", "/dev/shm", *hidden)),
            ["mkdir", _TEMPORARY],
            ["mount", "--bind", self.base / "hosts", "/etc/hosts"],
            ["mount", "--bind", self.base / "nsswitch.conf", "/etc/nsswitch.conf"],
            ["ip", "link", "set", "lo", "up"],
            ["ip", "address", "add", f"{host.address}/24", "dev", "wire"],
            ["ip", "link", "set", "wire", "up"],
        ]
        host.run("sh", "-ec", "\n".join(shlex.join(map(str, step)) for step in steps))

    def wait_until_clean(self, *names):
        """Wait until no process or folder of a cluster is left on these hosts."""
        for host in map(self.get, names):
            wait_for(lambda host=host: not _left_on(host), 180, pause=0.5)


def _left_on(host):
    processes = (
        host.processes(word) for word in ("ray::", "/ray/", "evo.cluster", "requeue_without")
    )
    return any(processes) or any(name.startswith("evo") for name in host.temporary_files())


def _environment(home):
    """That of a user who has activated the tests' Python, and none of the caller's services."""
    home.mkdir()
    # A Ray head that a test starts by hand then looks for no cloud provider or public address.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    kept = {name: value for name, value in os.environ.items() if name.startswith(_INHERITED)}
    path = [Path(sys.executable).parent, os.environ["PATH"], "/usr/sbin", "/sbin"]
    return kept | {
        "PATH": os.pathsep.join(map(str, path)),
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        "HOME": str(home),
        "TMPDIR": _TEMPORARY,
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    }


@contextmanager
def network(base, folder):
    hosts = Network(base, folder)
    try:
        for name in ADDRESSES:
            hosts.add(name)
        yield hosts
    finally:
        for host in hosts.values():
            host.close()
