"""The command as a process: what it prints, and its exit status."""

import json
import resource
import signal
import subprocess
import sys

import evo
from experiments.faults.commands import run_evo

QUICK = "solve tai-os-7x7-1 --algorithm ga --generations 3 --no-tracking"
KEYS = """format instance objective value lower_bound status stopped_by seed evaluations
search_seconds seconds_to_best mlflow_run_id operations"""


def test_json_alone_goes_to_standard_output_and_into_the_folder(folder):
    done = run_evo(f"{QUICK} --json --output run")
    assert json.loads(done.stdout).keys() >= set(KEYS.split())
    assert done.stdout == (folder / "run/result.json").read_text()


def test_bad_input_gets_one_line_and_status_2(folder):
    done = run_evo(f"{QUICK} --set populaton=5")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "error: unknown parameter 'populaton'; did you mean 'population'?\n"
    assert not list(folder.iterdir())


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "evo", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "ray", "mlflow", "optuna", "matplotlib", "pydantic"}


def test_a_full_disk_leaves_the_last_checkpoint_standing(folder):
    options = {"algorithm": "ga", "seed": 1, "tracking": False}
    evo.solve("tai-os-7x7-1", generations=3, output="run", **options)

    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    done = run_evo("resume run --generations 9", preexec_fn=fill_the_disk)
    assert done.returncode == 1
    assert done.stderr.startswith("error: cannot write run/checkpoint.npz")
    expected = evo.solve("tai-os-7x7-1", generations=9, **options)
    assert evo.resume("run", generations=9).operations == expected.operations


def test_a_folder_that_cannot_be_written_is_refused_at_once(folder):
    done = run_evo(f"{QUICK} --output /proc/run")
    assert done.returncode == 2
    assert done.stderr.startswith("error: cannot write to /proc/run")
