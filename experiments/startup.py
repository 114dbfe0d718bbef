"""What a whole command takes when its search is over at once: python -m experiments.startup

Each figure is the median of three runs, but for the first run. It takes about two minutes. To
measure another checkout, such as the last release, give its folder as the argument.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from experiments.tables import print_table

SOLVE = [sys.executable, "-u", "-m", "evo", "solve", "tai-os-10x10-1", "--seed", "1"]
OPEN_STORE = [
    sys.executable,
    "-c",
    "import mlflow; mlflow.MlflowClient('sqlite:///mlflow.db').search_experiments()",
]


def timed(command, folder, checkout):
    """The seconds until the value is printed, and until the command ends."""
    environment = os.environ | {
        "PYTHONPATH": str(checkout),
        "XDG_CACHE_HOME": str(folder),
        "MLFLOW_DISABLE_TELEMETRY": "true",
    }
    for name in ("MLFLOW_TRACKING_URI", "NUMBA_CACHE_DIR"):
        environment.pop(name, None)
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    started, printed = time.perf_counter(), None
    with subprocess.Popen(command, cwd=folder, env=environment, **options) as process:
        for line in process.stdout:
            if line.startswith("value"):
                printed = time.perf_counter() - started
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    ended = time.perf_counter() - started
    return printed or ended, ended


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve() if sys.argv[1:] else Path(__file__).parents[1]
    commands = {
        "merely opening the store": OPEN_STORE,
        "later runs": SOLVE,
        "`--no-tracking`": [*SOLVE, "--no-tracking"],
        "`--islands 2`": [*SOLVE, "--islands", "2"],
    }
    with tempfile.TemporaryDirectory() as folder:
        figures = {"first run: compiles, and creates the store": timed(SOLVE, folder, checkout)}
        # The commands take turns, since a machine's speed drifts.
        rounds = [[timed(each, folder, checkout) for each in commands.values()] for _ in range(3)]
    for name, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        figures[name] = [statistics.median(column) for column in zip(*runs, strict=True)]
    store = figures["merely opening the store"][1]
    print_table(
        ["`evo solve tai-os-10x10-1`", "value printed s", "ended s", "times opening the store"],
        [[name, printed, ended, ended / store] for name, (printed, ended) in figures.items()],
    )
