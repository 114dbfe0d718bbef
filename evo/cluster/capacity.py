"""How long to wait for the first worker of a Ray cluster."""

import json
import logging
import time
from contextlib import suppress

from evo.cluster.reservations import ONE_CPU, Reservation, require_room, room_for
from evo.errors import EvoError

log = logging.getLogger(__name__)

_NOTICE_SECONDS = 10.0
# A node that an autoscaler has been starting for this long is taken never to come.
_LONGEST_LAUNCH_SECONDS = 1200.0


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

    def __init__(self, patience: float, reservation: Reservation) -> None:
        self._patience, self._reservation = patience, reservation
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
        if self._reservation != ONE_CPU:
            require_room(self._reservation)
        cpus = room_for(ONE_CPU)
        raise EvoError(
            f"no CPU of the Ray cluster came free in {self._patience:g} s (it has {cpus}), or "
            "its workers cannot start; add a node, end other jobs, check that evoshop is on "
            "every node, or raise the setting 'resource_timeout'"
        )
