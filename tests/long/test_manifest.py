"""What can be checked of `cluster/` without Kubernetes or Docker."""

import shlex
import subprocess
from importlib.metadata import version

import pytest
import yaml
from typer.testing import CliRunner

from evo.cli.main import app
from tests.long.hosts import ROOT

CLAIM, JOB = yaml.safe_load_all((ROOT / "cluster/rayjob.yaml").read_text())
CLUSTER = JOB["spec"]["rayClusterSpec"]
GROUPS = [CLUSTER["headGroupSpec"], *CLUSTER["workerGroupSpecs"]]


@pytest.mark.parametrize("kubernetes", ["1.30", "1.35"])
def test_the_pods_and_the_claim_fit_the_published_schemas(kubernetes):
    from kubernetes_validate import ValidationError, validate

    validate(CLAIM, kubernetes, strict=True)
    for group in GROUPS:
        pod = {"apiVersion": "v1", "kind": "Pod", **group["template"]}
        validate(pod, kubernetes, strict=True)
        with pytest.raises(ValidationError):
            validate(pod | {"spec": pod["spec"] | {"volume": []}}, kubernetes, strict=True)


def test_rays_autoscaler_reads_the_cluster():
    from ray.autoscaler._private.kuberay import autoscaling_config

    resource = {"metadata": {"name": "evo-study", "namespace": "default"}, "spec": CLUSTER}
    read = autoscaling_config._derive_autoscaling_config_from_ray_cr(resource)
    kinds = read["available_node_types"].values()
    assert [(kind["resources"]["CPU"], kind["max_workers"]) for kind in kinds] == [(0, 0), (4, 16)]


def test_the_job_names_the_versions_and_files_of_the_image():
    assert f"ray=={CLUSTER['rayVersion']}" in (ROOT / "constraints.txt").read_text().split()
    dockerfile = (ROOT / "cluster/Dockerfile").read_text()
    [image] = {
        each["image"] for group in GROUPS for each in group["template"]["spec"]["containers"]
    }
    assert image.endswith(f":{version('evoshop')}")
    assert image in dockerfile
    copies = [line.split()[1:-1] for line in dockerfile.splitlines() if line.startswith("COPY")]
    assert {(ROOT / name).exists() for names in copies for name in names} == {True}


def test_the_entry_point_is_a_command(folder):
    study = 'instances = ["tai-os-4x4-1"]\nseeds = 3\n[algorithms.ga]\n'
    (folder / "study.toml").write_text(study)
    words = shlex.split(JOB["spec"]["entrypoint"].replace("/study/", ""))
    outcome = CliRunner().invoke(app, [*words[words.index("evo") + 1 :], "--dry-run"])
    assert "3 to run" in outcome.output


def test_the_scripts_pass_shellcheck(tools):
    subprocess.run(["shellcheck", "hosts.sh", "slurm.sbatch"], cwd=ROOT / "cluster", check=True)
