"""What the tests of calls share: functions that leave a trail, and scripts in processes."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

import evo

SPACE = evo.Reals(-5, 5, size=3)


def noting(folder, function):
    """The function, which first notes each point in a file, from whatever process."""
    trail = Path(folder) / "trail"

    def noted(x, *args):
        with trail.open("a") as file:
            file.write(json.dumps([os.getpid(), x.tolist()]) + "\n")
        return function(x, *args)

    return noted


def trail_in(folder):
    """The process and the point of each call so far."""
    trail = Path(folder) / "trail"
    lines = trail.read_text().splitlines() if trail.exists() else []
    return [(pid, tuple(x)) for pid, x in map(json.loads, lines)]


def points_in(folder):
    return [x for _, x in trail_in(folder)]


def start_script(folder, text, *arguments, environment=os.environ):
    (folder / "script.py").write_text(text)
    root = Path(evo.__file__).parents[1]
    return subprocess.Popen(
        [sys.executable, "script.py", *arguments],
        cwd=folder,
        env=environment | {"PYTHONPATH": str(root)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def eventually(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never came true")


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
