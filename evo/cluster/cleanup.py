"""A small process that ends a private Ray cluster when its driver says so, or dies.

Ray's own farewell would hold up Ctrl-C, and after SIGKILL its agents linger for a minute.
"""

import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import psutil


def hire_janitor(
    processes: Iterable["subprocess.Popen[bytes]"], folder: Path
) -> Callable[[], None]:
    """Returns the function that ends the processes, with their descendants, and waits for that."""
    watched = [process for process in processes if process.poll() is None]
    command = [sys.executable, "-P", __file__, str(folder), *(str(each.pid) for each in watched)]
    janitor = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
    )

    def clear_up() -> None:
        if janitor.poll() is None:
            janitor.communicate(b"\n")
        for process in watched:
            process.kill()
            process.wait()

    return clear_up


def _with_descendants(roots: Iterable[psutil.Process | int]) -> set[psutil.Process]:
    family = set()
    for root in roots:
        with suppress(psutil.Error):
            process = psutil.Process(root) if isinstance(root, int) else root
            family |= {process, *process.children(recursive=True)}
    return family


if __name__ == "__main__":
    # Noted now, while they have parents. psutil will not mistake a reused number for one of them.
    noted = _with_descendants(map(int, sys.argv[2:]))
    sys.stdin.readline()
    for member in _with_descendants(noted):
        with suppress(psutil.Error):
            member.kill()
    shutil.rmtree(sys.argv[1], ignore_errors=True)
