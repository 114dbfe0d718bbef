"""Starts a Ray cluster on some hosts, runs one command on it, and ends it.

The scripts in `cluster/`, at the top of the repository, differ only in how they reach a host:

    python -m evo.cluster.launch --hosts 'b c' --reach 'ssh {}' -- campaign study.toml

This host is the head, and runs the command. Each node lives for as long as its standard input is
open, so none outlasts this process, however it ends.
"""

import argparse
import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from evo.cluster.head import AUTHENTICATION, QUIET
from evo.cluster.node import LOOPBACK, own_ip_towards
from evo.errors import EvoError, InputError

_NODE = ["-P", "-m", "evo.cluster.node"]
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1)
_POLL_SECONDS, _STOP_SECONDS = 0.1, 15.0
_START_SECONDS = "120"
_INTERRUPTED = 130


class Cluster:
    """`reach` is the start of a command that runs the rest on the host `{}`."""

    def __init__(self, name: str, hosts: list[str], reach: str) -> None:
        self._name, self._hosts, self._reach = name, hosts, shlex.split(reach)
        self._ip = _head_ip(hosts)
        # Each node is told its address. This switch keeps Ray from probing a public one for it.
        self._variables = QUIET | AUTHENTICATION | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
        self._nodes: dict[str, subprocess.Popen[bytes]] = {}
        self._address = ""
        self._members: dict[str, dict[str, float]] = {}
        self.is_in_use = False

    @property
    def variables(self) -> dict[str, str]:
        """What a driver needs in its environment to find the cluster."""
        return self._variables | {"RAY_ADDRESS": self._address}

    def start(self, patience: float) -> None:
        """Wait for the head, and then at most this long for the other hosts."""
        head = self._start_node(self._name, [sys.executable, *_NODE], ip=self._ip)
        threading.Thread(target=self._follow, args=(head,), daemon=True).start()
        while not self._members:
            if head.poll() is not None:
                raise EvoError(f"the head of the cluster did not start on {self._name}")
            time.sleep(_POLL_SECONDS)
        for host in self._hosts:
            reach = [word.replace("{}", host) for word in self._reach]
            self._start_node(host, [*reach, *_NODE], head=self._address)
        deadline = time.monotonic() + patience
        while self._is_awaiting_a_host() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        self._tell_of_start(patience)
        self.is_in_use = True

    def close(self) -> None:
        self.is_in_use = False
        for node in self._nodes.values():
            assert node.stdin is not None
            with suppress(OSError):
                node.stdin.close()
        deadline = time.monotonic() + _STOP_SECONDS
        for node in self._nodes.values():
            with suppress(subprocess.TimeoutExpired):
                node.wait(max(0.0, deadline - time.monotonic()))
            node.kill()

    def _start_node(self, name: str, command: list[str], **orders: str) -> subprocess.Popen[bytes]:
        try:
            # Its own session keeps the terminal's Ctrl-C from it, so it outlasts the command.
            node = self._nodes[name] = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE if name == self._name else subprocess.DEVNULL,
                start_new_session=True,
            )
        except OSError as error:
            raise EvoError(f"cannot run {command[0]}: {error.strerror}") from None
        common = {"name": name, "variables": self._variables, "working_folder": str(Path.cwd())}
        assert node.stdin is not None
        with suppress(BrokenPipeError):
            node.stdin.write(json.dumps(common | orders).encode() + b"\n")
            node.stdin.flush()
        return node

    def _follow(self, head: subprocess.Popen[bytes]) -> None:
        for report in map(json.loads, head.stdout or ()):
            before = self._members
            self._address, self._members = report["address"], report["members"]
            if self.is_in_use:
                for host in sorted(before.keys() ^ self._members.keys()):
                    event = "was lost" if host in before else "has joined"
                    _say(f"{host} {event}. {self._size()}")

    def _is_awaiting_a_host(self) -> bool:
        absent = (node for host, node in self._nodes.items() if host not in self._members)
        return any(node.poll() is None for node in absent)

    def _tell_of_start(self, patience: float) -> None:
        for host, node in self._nodes.items():
            if host not in self._members:
                is_late = node.poll() is None
                why = (
                    f"it has not joined in {patience:g} s" if is_late else "its node did not start"
                )
                _say(f"warning: {host} is missing: {why}.")
        _say(self._size())

    def _size(self) -> str:
        members = self._members.values()

        def total(resource: str) -> float:
            return sum(member.get(resource, 0) for member in members)

        memory = (total("memory") + total("object_store_memory")) / 2**30
        return (
            f"The cluster at {self._address} has {len(members)} of {len(self._nodes)} hosts, "
            f"with {total('CPU'):g} CPUs, {total('GPU'):g} GPUs and {memory:.1f} GiB."
        )


def _head_ip(hosts: list[str]) -> str:
    """The address at which the other hosts can reach this one. Ray would probe a public one."""
    if not hosts:
        return LOOPBACK
    if stated := os.environ.get("EVO_HEAD_IP"):
        return stated
    # A host may go by a name that only ssh or Slurm knows.
    for name in (*(host.rpartition("@")[2] for host in hosts), socket.gethostname()):
        with suppress(OSError, UnicodeError):
            if not (ip := own_ip_towards(name)).startswith("127."):
                return ip
    raise InputError("cannot tell at which address the other hosts reach this one; set EVO_HEAD_IP")


def _command_line(words: list[str], has_other_hosts: bool) -> list[str]:
    if words[:1] == ["evo"]:
        words = words[1:]
    if not words:
        raise InputError("give a command, such as `campaign study.toml` or `search.py`")
    if words[0] in ("python", "python3"):
        return [sys.executable, *words[1:]]
    if words[0].endswith(".py"):
        if not Path(words[0]).is_file():
            raise InputError(f"there is no script {words[0]} in {Path.cwd()}")
        return [sys.executable, *words]
    may_spread = any(hint in word for word in words for hint in ("islands", "workers", "--config"))
    if has_other_hosts and words[0] in ("solve", "replan") and not may_spread:
        _say("warning: a run uses a CPU for each island; give --islands to use all the hosts.")
    return [sys.executable, "-P", "-m", "evo", *words]


def _run(command: list[str], cluster: Cluster) -> int:
    """Returns the status as a shell would. Any signal to stop asks the command to save and end."""
    process = subprocess.Popen(command, env=os.environ | cluster.variables)

    def pass_on(number: int, _: Any) -> None:
        cluster.is_in_use = False
        if number != signal.SIGINT:
            process.terminate()
        elif not _is_in_foreground():
            process.send_signal(signal.SIGINT)

    _on_stop_signals(pass_on)
    status = process.wait()
    return status if status >= 0 else 128 - status


def _is_in_foreground() -> bool:
    """If so, the command gets Ctrl-C from the terminal, and a second would cut it short."""
    with suppress(OSError), Path("/dev/tty").open("rb") as terminal:
        return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    return False


def _on_stop_signals(handler: Any) -> None:
    for number in _STOP_SIGNALS:
        # One that is ignored, as under nohup, stays so.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def _say(text: str) -> None:
    with suppress(OSError):
        print(text, file=sys.stderr, flush=True)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m evo.cluster.launch")
    parser.add_argument("--name", default=socket.gethostname(), help="this host's name")
    parser.add_argument("--hosts", default="", help="the hosts, between commas or spaces")
    parser.add_argument("--reach", required=True, help="a command that runs Python on the host {}")
    parser.add_argument(
        "--patience",
        type=float,
        default=os.environ.get("EVO_START_SECONDS", _START_SECONDS),
        help="seconds to wait for the hosts (EVO_START_SECONDS)",
    )
    parser.add_argument("command", nargs="*", help="evo's arguments, or a script and its own")
    return parser.parse_args()


def main() -> int:
    arguments = _arguments()
    named = dict.fromkeys(arguments.hosts.replace(",", " ").split())
    hosts = [host for host in named if host not in (arguments.name, "localhost")]
    _on_stop_signals(signal.default_int_handler)
    try:
        command = _command_line(arguments.command, bool(hosts))
        with ExitStack() as stack:
            cluster = stack.enter_context(closing(Cluster(arguments.name, hosts, arguments.reach)))
            stack.callback(_on_stop_signals, signal.SIG_IGN)
            cluster.start(arguments.patience)
            return _run(command, cluster)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except EvoError as error:
        _say(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1


if __name__ == "__main__":
    sys.exit(main())
