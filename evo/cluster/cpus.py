"""How many CPUs this process may use, which is often fewer than the machine has."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def available_cpus() -> int:
    """The least of what the CPU affinity, a container's quota and a Slurm allocation allow."""
    return max(1, min(_affinity(), *_slurm_allocation(), *cgroup_quotas(), os.cpu_count() or 1))


def _affinity() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _slurm_allocation() -> list[int]:
    """Slurm states an allocation in variables, even where it does not enforce it."""
    stated = (os.environ.get(name, "") for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"))
    return [int(count) for count in stated if count.isdecimal()]


def cgroup_quotas(root: Path = Path("/")) -> Iterator[int]:
    """The whole CPUs that Linux allows this process's control group, and each group above it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if not controllers:  # Version 2 has one tree for all controllers.
            tree, files = root / "sys/fs/cgroup", ["cpu.max"]
        elif "cpu" in controllers.split(","):
            tree, files = root / "sys/fs/cgroup/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        own = Path(group.lstrip("/"))
        for each in (own, *own.parents):
            # A group without a limit has the quota "max" or -1.
            with suppress(OSError, ValueError):
                text = " ".join((tree / each / name).read_text() for name in files)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield math.floor(quota / period)
