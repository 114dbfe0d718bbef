"""The private Ray cluster, which listens on loopback and contacts nothing else.

A child process starts it, and ends it when the driver says so or dies. So the driver keeps its
own home folder and signal handlers, and can search while the cluster comes up.
"""

import os
import secrets
import shutil
import site
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evo.cluster.cpus import available_cpus
from evo.errors import EvoError
from evo.processes import Child, Parent

# Workers of the private cluster are started with another home, and find the real one here.
REAL_HOME = "EVO_REAL_HOME"
_FOLDER = "EVO_RAY_FOLDER"
# Ray adds about 70 characters to this folder's name, and a socket's path may have 107.
_LONGEST_TEMPORARY_FOLDER = 20
_STOP_SECONDS = 10.0
QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder and rebuild the environment per worker.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": os.environ.get("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0"),
}
# Ray keeps the first token that a process uses, so every private cluster here shares one.
AUTHENTICATION = {
    "RAY_AUTH_MODE": "token",
    "RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32),
}


def isolating_environment(home: Path) -> dict[str, str]:
    """The variables under which a Ray head listens on loopback and calls no one."""
    # Without this file, a head asks the cloud providers' metadata addresses where it runs.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {
        **QUIET,
        "HOME": str(home),
        REAL_HOME: os.path.expanduser("~"),  # noqa: PTH111
        # Python looks for the packages of `pip install --user` under the home folder.
        "PYTHONUSERBASE": site.getuserbase(),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        # No dashboard reads these, and every worker would spend time on them.
        "RAY_enable_metrics_collection": "0",
        "RAY_event_stats": "0",
        "RAY_task_events_report_interval_ms": "0",
    }


@contextmanager
def short_temporary_folder() -> Iterator[Path]:
    parent = tempfile.gettempdir()
    if len(parent) > _LONGEST_TEMPORARY_FOLDER and os.access("/tmp", os.W_OK):
        parent = "/tmp"
    with tempfile.TemporaryDirectory(prefix="evo", dir=parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


class PrivateHead:
    """Starts coming up at once. `home` is a temporary folder, which it removes when it ends."""

    def __init__(self, home: Path) -> None:
        variables = isolating_environment(home) | AUTHENTICATION | {_FOLDER: str(home)}
        self._child = Child(__name__, "serve", os.environ | variables)

    def address(self) -> str:
        """Wait until the cluster is up."""
        answer = self._child.receive() or {"error": "its process ended"}
        if "error" in answer:
            raise EvoError(
                f"cannot start a private Ray cluster: {answer['error']}\n"
                "With `--executor local`, the same work runs without Ray."
            )
        return str(answer["address"])

    def stop(self) -> None:
        self._child.stop(_STOP_SECONDS)


def serve() -> None:
    """The child process."""
    home = os.environ[_FOLDER]
    parent = Parent(clean_up=lambda: end_cluster(home))
    try:
        import ray
        from ray._private.node import Node

        # Without a dashboard, this server is there only for usage statistics, and takes seconds.
        Node.start_api_server = lambda *_, **__: None  # type: ignore[method-assign]
        ray.init(
            address="local",
            num_cpus=available_cpus(),
            include_dashboard=False,
            log_to_driver=False,
            _temp_dir=home,
        )
        parent.send(address=ray.get_runtime_context().gcs_address)
    except Exception as error:
        parent.send(error=str(error).strip() or type(error).__name__)
    # Linux ends Ray's processes with the thread that started them.
    threading.Event().wait()


def end_cluster(home: str) -> None:
    """Ray's own shutdown would hold up Ctrl-C, and leaves its agents running for a minute."""
    import psutil

    # They are stopped first, so that none starts another that then has no parent to be found by.
    family: set[psutil.Process] = set()
    while new := set(psutil.Process().children(recursive=True)) - family:
        for process in new:
            with suppress(psutil.Error):
                process.suspend()
        family |= new
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(home, ignore_errors=True)
