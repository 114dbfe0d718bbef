"""What a Ray node may offer of its host. Left to itself, Ray offers all that the host has."""

import os
import shutil
from contextlib import suppress

from evo.cluster.cpus import available_cpus

_MEBIBYTE = 2**20
# Ray's own share for its object store, and a little more than the least that it accepts.
_STORE_SHARE, _LEAST_STORE = 0.3, 80 * _MEBIBYTE


def node_resources() -> dict[str, int]:
    """Arguments for Ray's node. Ray finds out what is not named here, within a container too."""
    resources = {"num_cpus": available_cpus()}
    if "SLURM_JOB_ID" not in os.environ:
        return resources
    resources["num_gpus"] = _stated("SLURM_GPUS_ON_NODE")
    if memory := _slurm_memory(resources["num_gpus"]):
        store = int(_STORE_SHARE * memory)
        with suppress(OSError):
            store = min(store, shutil.disk_usage("/dev/shm").free // 2)
        resources["object_store_memory"] = store = max(store, _LEAST_STORE)
        resources["memory"] = max(memory - store, 0)
    return resources


def _slurm_memory(gpus: int) -> int:
    """In bytes. It is 0 if the job has all of the host's, or if Slurm does not allot memory."""
    for_node = _stated("SLURM_MEM_PER_NODE")
    for_cpus = _stated("SLURM_MEM_PER_CPU") * _stated("SLURM_CPUS_ON_NODE")
    for_gpus = _stated("SLURM_MEM_PER_GPU") * gpus
    return (for_gpus or for_node or for_cpus) * _MEBIBYTE


def _stated(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0
