"""Cuts one of three nodes off mid-run: python -m experiments.faults.partition

Each node has a network namespace of its own, and none has a route out. It needs Linux, iproute2,
and the right to make namespaces.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import evo
from experiments.faults.commands import saved_generation, schedule_in, started_evo
from experiments.faults.nodes import cluster, family_of, wait_for, workers_among

SHOP, GENERATIONS, HEAD = "tai-os-10x10-1", 4000, "10.77.0.1"
SETTINGS = {"checkpoint_seconds": 0.2, "migration.interval": 100}


def ip(arguments, wrapper=()):
    subprocess.run([*wrapper, "ip", *arguments.split()], check=True)


def new_namespace(number, stack):
    """Joined to the head's bridge. Returns the command that runs another inside it."""
    holder = stack.enter_context(
        subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE)
    )
    ours = Path("/proc/self/ns/net").readlink()
    wait_for(lambda: Path(f"/proc/{holder.pid}/ns/net").readlink() != ours)
    inside = ["nsenter", "--net", f"--target={holder.pid}"]
    ip(f"link add link{number} type veth peer name wire netns {holder.pid}")
    ip(f"link set link{number} master hub up")
    for step in ("link set lo up", f"address add 10.77.0.{number}/24 dev wire", "link set wire up"):
        ip(step, inside)
    return inside


def main():
    for step in ("link set lo up", "link add name hub type bridge"):
        ip(step)
    ip(f"address add {HEAD}/24 dev hub")
    ip("link set dev hub up")
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        wrappers = {1: (), 2: new_namespace(2, stack), 3: new_namespace(3, stack)}
        nodes = stack.enter_context(cluster(HEAD))
        for number, wrapper in wrappers.items():
            nodes.add_node(host=f"10.77.0.{number}", wrapper=wrapper)
        flags = " ".join(f"--set {key}={value}" for key, value in SETTINGS.items())
        flags += f" --generations {GENERATIONS} --address {nodes.address} --output {folder}"
        command = f"solve {SHOP} --algorithm ga --islands 3 --seed 1 --no-tracking {flags}"
        driver = stack.enter_context(started_evo(command, env=nodes.environment))
        wait_for(lambda: saved_generation(folder) > 0 or driver.poll())
        print("workers on each node:", [len(workers_among(family_of(n.pid))) for n in nodes.nodes])
        ip("link set link3 down")
        cut_at, reached = time.monotonic(), saved_generation(folder)
        wait_for(lambda: saved_generation(folder) > reached + 200 or driver.poll(), 600)
        print(f"cut at generation {reached}; going on after {time.monotonic() - cut_at:.0f} s")
        errors = driver.communicate()[1]
        assert driver.returncode == 0 and "A worker was lost" in errors, errors
        options = {
            "algorithm": "ga",
            "islands": 3,
            "seed": 1,
            "executor": "local",
            "tracking": False,
        }
        expected = evo.solve(SHOP, generations=GENERATIONS, settings=SETTINGS, **options)
        same = schedule_in(folder) == [operation._asdict() for operation in expected.operations]
    print("identical to the undisturbed run" if same else "DIFFERENT")
    return same


if __name__ == "__main__":
    if sys.argv[1:] != ["--inside"]:
        os.execvp("unshare", ["unshare", "--net", sys.executable, "-m", __spec__.name, "--inside"])
    sys.exit(not main())
