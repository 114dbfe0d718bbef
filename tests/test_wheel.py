"""The wheel, unpacked outside the checkout, beside the dependencies of this environment."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from experiments.faults.commands import run_evo
from tests.stores import runs_in

ROOT = Path(__file__).parents[1]


def test_the_wheel_is_whole_and_runs_the_main_job_without_being_written_to(folder, store):
    source, installed = folder / "source", folder / "a folder with spaces"
    shutil.copytree(ROOT / "evo", source / "evo", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    expected = {f.relative_to(source).as_posix() for f in source.glob("evo/**/*") if f.is_file()}
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("evo/")} == expected
        assert any(name.endswith("/LICENSE") for name in wheel.namelist())
        wheel.extractall(installed)
    assert "evo/py.typed" in expected

    environment = os.environ | {"PYTHONPATH": str(installed), "PYTHONDONTWRITEBYTECODE": "1"}
    environment["NUMBA_CACHE_DIR"] = str(folder / "an empty cache")
    where = [sys.executable, "-c", "import evo; print(evo.__file__)"]
    assert str(installed) in subprocess.check_output(where, env=environment, text=True)
    before = set(installed.rglob("*"))
    command = "solve tai-os-7x7-1 --algorithm ga --islands 2 --generations 9"
    done = run_evo(command, env=environment)
    assert done.returncode == 0, done.stderr
    assert "Compiling" in done.stderr
    assert [run.info.status for run in runs_in(store)] == ["FINISHED"]
    assert set(installed.rglob("*")) == before
    assert (
        "Compiling"
        not in run_evo(f"{command} --executor local --no-tracking", env=environment).stderr
    )
