"""One host's part of a cluster that `evo.cluster.launch` starts: python -m evo.cluster.node

Its orders, with the cluster's token, come on standard input, so they show in no list of processes
and in no file. When that input closes, it ends what it started and removes its folder. Its ports
are chosen by the system and its folder is new, so any number of clusters can share a host.
"""

import os
import signal
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from evo.cluster import worker_start
from evo.cluster.allocation import node_resources
from evo.cluster.head import end_cluster, isolating_environment, short_temporary_folder
from evo.processes import Message, Parent

LOOPBACK = "127.0.0.1"
_WATCH_SECONDS, _CALL_SECONDS = 0.5, 5.0
# By then the head has given the node up, and Ray takes none back.
_LONGEST_SILENCE_SECONDS = 90.0


def own_ip_towards(host: str) -> str:
    """This host's address on the way to another. Connecting a datagram socket sends nothing."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect((host, 1))
        return str(probe.getsockname()[0])


def serve() -> None:
    with short_temporary_folder() as folder:
        parent = Parent(clean_up=partial(end_cluster, str(folder)))
        orders = parent.receive()
        # Slurm signals all of a job's processes at once. The head stays while the command saves.
        is_head = "head" not in orders
        signal.signal(signal.SIGTERM, (lambda *_: None) if is_head else signal.default_int_handler)
        try:
            node = _start(orders, folder)
            if is_head:
                _report_members(node, parent)
            else:
                _stay_while_a_member(node)
        except KeyboardInterrupt:
            pass
        except Exception as error:
            print(f"{orders['name']}: {type(error).__name__}: {error}", file=sys.stderr, flush=True)
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            end_cluster(str(folder))


def _start(orders: Message, folder: Path) -> Any:
    head = orders.get("head")
    ip = own_ip_towards(head.rpartition(":")[0]) if head else orders["ip"]
    with suppress(OSError):
        os.chdir(orders["working_folder"])
    os.environ.update(isolating_environment(folder), **orders["variables"])

    from ray._private.node import Node
    from ray._private.parameter import RayParams

    class QuietNode(Node):
        def start_api_server(self, *_: Any, **__: Any) -> None:
            """Without a dashboard, this server is there only for usage statistics."""

    resources: dict[str, Any] = node_resources()
    parameters = RayParams(
        gcs_address=head,
        node_name=orders["name"],
        node_ip_address=ip,
        temp_dir=str(folder),
        min_worker_port=0,
        max_worker_port=0,
        dashboard_agent_listen_port=0,
        include_dashboard=False,
        no_monitor=True,
        **resources,
    )
    if head:
        return QuietNode(parameters, shutdown_at_exit=False)
    # A driver whose node ends is ended with it, or waits a minute, before it has saved its run.
    parameters.setup_worker_path = worker_start.__file__
    with _deaf_to_sigterm():
        return QuietNode(parameters, head=True, shutdown_at_exit=False)


@contextmanager
def _deaf_to_sigterm() -> Iterator[None]:
    """A process that is started meanwhile stays so."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _report_members(head: Any, parent: Parent) -> None:
    told = None
    while True:
        if (members := _members(head)) != told:
            parent.send(address=head.gcs_address, members=members)
            told = members
        time.sleep(_WATCH_SECONDS)


def _stay_while_a_member(node: Any) -> None:
    """On a host that is cut off, neither the input nor Ray's own connections close."""
    host, _, port = node.gcs_address.rpartition(":")
    heard = time.monotonic()
    while "raylet" not in dict(node.dead_processes()):
        try:
            socket.create_connection((host, int(port)), _CALL_SECONDS).close()
            heard = time.monotonic()
        except OSError:
            if time.monotonic() > heard + _LONGEST_SILENCE_SECONDS:
                return
        time.sleep(_CALL_SECONDS)


def _members(node: Any) -> dict[str, dict[str, float]]:
    """The resources of each living node, by its name."""
    known = node.get_gcs_client().get_all_node_info().values()
    return {
        each.node_name: dict(each.resources_total) for each in known if each.state == each.ALIVE
    }


if __name__ == "__main__":
    serve()
