"""A cluster of two nodes on loopback, with token authentication."""

import subprocess
import sys

import pytest

import evo
from experiments.faults.commands import run_evo, saved_state, schedule_in, started_evo
from experiments.faults.nodes import cluster, family_of, free_port, kill, wait_for, workers_among
from tests.plugins import FRAGILE, GATE, MIRROR

pytestmark = pytest.mark.xdist_group("attached")

RUN = "solve tai-os-10x10-1 --algorithm ga --seed 4 --no-tracking --output run"


@pytest.fixture(scope="module")
def head():
    """A head without CPUs; the tests add the nodes that work."""
    with cluster() as started:
        started.add_node(cpus=0)
        yield started


def test_a_cluster_without_cpus_is_refused(folder, head):
    done = run_evo(f"{RUN} --address {head.address} --set resource_timeout=1", env=head.environment)
    assert done.returncode == 1
    assert "no CPU of the Ray cluster came free" in done.stderr


def test_a_wrong_token_is_refused(folder, head):
    environment = head.environment | {"RAY_AUTH_TOKEN": "wrong"}
    done = run_evo(f"{RUN} --address {head.address}", env=environment)
    assert done.returncode == 1
    assert "RAY_AUTH_TOKEN" in done.stderr
    assert "Traceback" not in done.stderr


def test_another_version_of_ray_is_refused(folder, head):
    program = "import ray, evo.cli.main; ray.__version__ = '1.0'; evo.cli.main.main()"
    command = [sys.executable, "-c", program, *RUN.split(), "--address", head.address]
    done = subprocess.run(command, env=head.environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Version mismatch" in done.stderr


def test_a_lost_node_changes_nothing_and_plug_ins_travel(folder, head):
    nodes = [head.add_node(), head.add_node()]
    (folder / "parts.py").write_text(MIRROR + GATE)
    (closed := folder / "closed").touch()
    settings = {"mutation": "parts:mirror", "checkpoint_seconds": 0, "migration.interval": 20}
    settings |= {"population": 20, "improver": "parts:Gate", "improver.closed": str(closed)}
    options = " ".join(f"--set {key}={value}" for key, value in settings.items())
    environment = head.environment | {"RAY_ADDRESS": head.address}
    with started_evo(f"{RUN} --islands 2 --generations 90 {options}", env=environment) as driver:
        wait_for(lambda: saved_state("run").get("unfinished") or driver.poll())
        assert driver.returncode is None, driver.communicate()[1]
        assert [len(workers_among(family_of(node.pid))) for node in nodes] == [1, 1]
        kill(family_of(nodes[0].pid))
        closed.unlink()
        errors = driver.communicate()[1]
    assert driver.returncode == 0, errors
    assert "A worker was lost" in errors
    options = {"algorithm": "ga", "seed": 4, "islands": 2, "executor": "local", "tracking": False}
    expected = evo.solve("tai-os-10x10-1", generations=90, settings=settings, **options)
    assert schedule_in("run") == [operation._asdict() for operation in expected.operations]

    (folder / "parts.py").write_text(FRAGILE)
    done = run_evo(f"{RUN}2 --islands 3 --set improver=parts:Fragile", env=environment)
    assert done.returncode == 1
    assert done.stderr.count("RuntimeError: the spindle snapped") == 1


def test_work_beyond_the_clusters_cpus_is_asked_for_so_that_an_autoscaler_adds_nodes(head):
    """The program plays the autoscaler: it reads the demand, and says that it starts a node."""
    program = """
import json, sys, time
from evo.cluster import capacity
from evo.cluster.executor import Task
from evo.cluster.ray_executor import ray_executor
from evo.cluster.worker_pool import Demand
import ray
from ray.autoscaler.v2.sdk import get_cluster_status
from ray.experimental.internal_kv import _internal_kv_put

def demand():
    demands = get_cluster_status(sys.argv[1]).resource_demands.ray_task_actor_demand
    return sum(each.count for shape in demands for each in shape.bundles_by_count)

with ray_executor(dict, Demand(100, 60, {"CPU": 7}), sys.argv[1]) as executor:
    for _ in range(5):
        executor.submit(Task(print, None))
    while demand() != 5:
        executor.collect()
    assert not capacity.is_adding_nodes()
    status = {"autoscaler_report": {"pending_nodes": [], "pending_launches": {"worker": 1}}}
    _internal_kv_put("__autoscaling_status", json.dumps(status))
    capacity.WaitForWorker(0, {"CPU": 7}).check()
    _internal_kv_put("__autoscaling_status", "{}")
    capacity.WaitForWorker(0, {"CPU": 7}).check()
"""
    command = [sys.executable, "-c", program, head.address]
    done = subprocess.run(command, env=head.environment, capture_output=True, text=True, timeout=90)
    assert "each task needs 7 CPUs of one node" in done.stderr
    assert f"line {len(program.splitlines())}," in done.stderr


def test_an_unreachable_address_is_refused():
    with pytest.raises(evo.EvoError, match="cannot reach a Ray cluster"):
        evo.solve(
            "tai-os-4x4-1", algorithm="ga", address=f"127.0.0.1:{free_port()}", tracking=False
        )
