"""A campaign under Ray's real autoscaler, whose local provider starts nodes as processes."""

import json
import sys
from pathlib import Path

import pytest

import evo
from experiments.faults.nodes import family_of, kill, wait_for
from tests.long.programs import cells_in
from tests.plugins import GATE

ADDRESS = "127.0.0.1:6379"
# The local provider knows its head by this.
HEAD_ID = "f" * 51 + "00000"
STUDY = """
instances = ["tai-os-7x7-1", "tai-os-10x10-1"]
seeds = 4
stop.generations = 60

[algorithms.ga]
population = 20
improver = "parts.py:Gate"
"improver.closed" = {closed}
"""


def allow_workers(most):
    """The autoscaler reads this file again at every step."""
    worker = {"CPU": 1, "object_store_memory": 10**8}
    configuration = {
        "cluster_name": "tests",
        "provider": {
            # Under its own name, the provider needs a file of defaults that Ray's wheel lacks.
            "type": "external",
            "module": "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider",
            "launch_multiple": True,
            "gcs_address": ADDRESS,
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "disable_launch_config_check": True,
        },
        "head_node_type": "ray.head.default",
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "worker": {"resources": worker, "node_config": {}, "max_workers": most},
        },
        "max_workers": most,
        "idle_timeout_minutes": 0.5,
        "upscaling_speed": 10,
        "auth": {},
        "file_mounts": {},
        "cluster_synced_files": [],
    }
    for stage in ("initialization", "setup", "head_setup", "worker_setup"):
        configuration[f"{stage}_commands"] = []
    configuration |= {"head_start_ray_commands": [], "worker_start_ray_commands": []}
    Path("next.json").write_text(json.dumps(configuration))
    Path("next.json").replace("autoscaler.json")


@pytest.fixture(params=["v1", "v2"])
def host(request, hosts, folder):
    """Its cluster has a head without CPUs, and may grow by three nodes."""
    hosts.environment |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "known to these hosts"}
    allow_workers(3)
    variables = {
        "RAY_FAKE_CLUSTER": "1",
        "RAY_CLOUD_INSTANCE_ID": HEAD_ID,
        "RAY_OVERRIDE_NODE_ID_FOR_TESTING": HEAD_ID,
        "RAY_enable_autoscaler_v2": str(int(request.param == "v2")),
        "AUTOSCALER_UPDATE_INTERVAL_S": "1",
    }
    command = [sys.executable, "-um", "ray.scripts.scripts", "start", "--head", "--block"]
    command += ["--node-ip-address=127.0.0.1", "--num-cpus=0", "--include-dashboard=false"]
    command += ["--object-store-memory=100000000", f"--autoscaling-config={folder}/autoscaler.json"]
    log = hosts.base / "head.log"
    head = hosts["n1"].start(*command, log=log, env=variables)
    wait_for(lambda: "will now block" in log.read_text() or head.poll() is not None)
    assert head.poll() is None
    yield hosts["n1"]
    print(hosts["n1"].run("sh", "-c", "tail -n 60 $TMPDIR/ray/session_latest/logs/monitor.*"))


def test_a_campaign_makes_the_cluster_grow_and_goes_on_while_it_shrinks(host, hosts, folder):
    def nodes():
        return [each for each in host.processes("raylet/raylet") if not is_head(each)]

    def wait_until(node_count, worker_count):
        def holds():
            assert driver.poll() is None or not node_count, "the campaign ended"
            return (len(nodes()), len(host.processes("ray::Worker"))) == (node_count, worker_count)

        wait_for(holds, 300, pause=0.5)

    def is_head(raylet):
        return "--head" in raylet.cmdline()

    (folder / "parts.py").write_text(GATE)
    (closed := folder / "closed").touch()
    (folder / "study.toml").write_text(STUDY.format(closed=json.dumps(str(closed))))
    assert not nodes()
    command = ["campaign", "study.toml", "--no-tracking", f"--address={ADDRESS}", "--output=scaled"]
    driver = host.start(sys.executable, "-m", "evo", *command, log=(log := hosts.base / "evo.log"))
    wait_until(3, 3)

    # The autoscaler takes two busy nodes away.
    allow_workers(1)
    wait_until(1, 1)

    # The last is pre-empted, which leaves no CPU until the autoscaler has started others.
    [last] = nodes()
    kill(family_of(last.pid))
    allow_workers(3)
    wait_for(lambda: last not in nodes())
    wait_until(3, 3)

    closed.unlink()
    assert driver.wait(300) == 0
    assert "A worker was lost" in log.read_text()
    evo.campaign("study.toml", output="undisturbed", executor="local", tracking=False)
    assert cells_in("scaled") == cells_in("undisturbed")
    assert len(cells_in("scaled")) == 8
    wait_until(0, 0)
