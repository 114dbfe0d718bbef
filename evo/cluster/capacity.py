"""How many workers a Ray cluster has room for, and how long to wait for the first."""

import json
import logging
import time
from contextlib import suppress

from evo.errors import EvoError

log = logging.getLogger(__name__)

_NOTICE_SECONDS = 10.0
# A node that an autoscaler has been starting for this long is taken never to come.
_LONGEST_LAUNCH_SECONDS = 1200.0


def cpus_of_nodes() -> list[int]:
    import ray

    nodes = ray.nodes()  # type: ignore[no-untyped-call]
    return [int(node["Resources"].get("CPU", 0)) for node in nodes if node["Alive"]]


def is_adding_nodes() -> bool:
    """Whether the cluster's autoscaler is starting a node. Its two versions say so differently."""
    import ray
    from ray.autoscaler.v2.sdk import get_cluster_status
    from ray.experimental.internal_kv import _internal_kv_get

    with suppress(Exception):
        report = json.loads(_internal_kv_get("__autoscaling_status"))["autoscaler_report"]
        if report["pending_nodes"] or report["pending_launches"]:
            return True
    with suppress(Exception):
        status = get_cluster_status(ray.get_runtime_context().gcs_address, timeout=2)
        return bool(status.pending_nodes or status.pending_launches)
    return False


class WaitForWorker:
    """Begins when there is no worker. It lasts `patience` seconds, or while nodes are starting."""

    def __init__(self, patience: float, cpus_per_worker: int) -> None:
        self._patience, self._cpus_per_worker = patience, cpus_per_worker
        self._began = time.monotonic()
        self._deadline = self._began + patience
        self._is_announced = False

    def check(self) -> None:
        """Raise if the wait is over."""
        now = time.monotonic()
        if now > self._began + _NOTICE_SECONDS and not self._is_announced:
            self._is_announced = True
            log.info("Waiting for the Ray cluster to start a worker.")
        if now <= self._deadline:
            return
        if now < self._began + _LONGEST_LAUNCH_SECONDS and is_adding_nodes():
            self._deadline = now + max(self._patience, _NOTICE_SECONDS)
            return
        cpus = cpus_of_nodes()
        if self._cpus_per_worker > 1:
            require_node_with(self._cpus_per_worker, cpus)
        raise EvoError(
            f"no CPU of the Ray cluster came free in {self._patience:g} s (it has {sum(cpus)}), or "
            "its workers cannot start; add a node, end other jobs, check that evoshop is on "
            "every node, or raise the setting 'resource_timeout'"
        )


def require_node_with(wanted: int, cpus: list[int]) -> None:
    if wanted > max(cpus, default=0):
        raise EvoError(
            f"each task needs {wanted} CPUs of one node, and the largest has "
            f"{max(cpus, default=0)}; ask for fewer, or use a larger node"
        )
