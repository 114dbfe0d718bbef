"""Attach to a Ray cluster, or start a private one that contacts nothing beyond loopback."""

import logging
import os
import secrets
import signal
import socket
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from evo.cluster.cleanup import hire_janitor
from evo.errors import EvoError, InputError

_CONNECT_SECONDS = 4
# Ray adds about 70 characters to this folder's name, and a socket's path may have 107.
_LONGEST_TEMPORARY_FOLDER = 20
_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder and rebuild the environment per worker.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": os.environ.get("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0"),
}
# Workers of the private cluster are started with another home, and find the real one here.
REAL_HOME = "EVO_REAL_HOME"


@contextmanager
def connected(address: str | None = None) -> Iterator[None]:
    """Use the caller's cluster if there is one, else `address`, RAY_ADDRESS or a private one."""
    address = checked_address(address)
    if address is None:
        yield
        return
    with _embedded() if address == "local" else _attached(address):
        yield


def checked_address(address: str | None) -> str | None:
    """Where `connected` would go, if someone listens there. None means the caller's cluster."""
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        return None
    address = address or os.environ.get("RAY_ADDRESS") or "local"
    if address not in ("auto", "local"):
        _require_listener(address)
    return address


def isolating_environment(home: Path) -> dict[str, str]:
    """The variables under which a Ray head listens on loopback and calls no one."""
    # Without this file, a head asks the cloud providers' metadata addresses where it runs.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {**_QUIET, "HOME": str(home), "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}


@contextmanager
def short_temporary_folder() -> Iterator[Path]:
    parent = tempfile.gettempdir()
    if len(parent) > _LONGEST_TEMPORARY_FOLDER and os.access("/tmp", os.W_OK):
        parent = "/tmp"
    with tempfile.TemporaryDirectory(prefix="evo", dir=parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


@contextmanager
def _embedded() -> Iterator[None]:
    with short_temporary_folder() as home:
        variables = {
            **isolating_environment(home),
            REAL_HOME: os.path.expanduser("~"),  # noqa: PTH111
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": _TOKEN,
        }
        with _shut_down_afterwards():
            with _environment(variables), _signal_handlers_kept(), _sigterm_blocked():
                from ray._private import ray_constants

                # Ray reads the variable on import, which the caller may have done long ago.
                allowed, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
                try:
                    _init(address="local", include_dashboard=False, _temp_dir=str(home))
                finally:
                    ray_constants.ENABLE_RAY_CLUSTER = allowed
            node = sys.modules["ray"]._private.worker._global_node
            started = (info.process for infos in node.all_processes.values() for info in infos)
            clear_up = hire_janitor(started, home)
            node.kill_all_processes = lambda **_: clear_up()
            yield


# Ray keeps the first token that a process uses, so every private cluster here shares one.
_TOKEN = os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32)


@contextmanager
def _attached(address: str) -> Iterator[None]:
    with _shut_down_afterwards():
        with _environment(_QUIET), _signal_handlers_kept():
            try:
                _init(address=address)
            except Exception as error:
                raise EvoError(
                    f"cannot join the Ray cluster at {address}: {str(error).strip()}\n"
                    "The driver needs the cluster's versions of Ray and Python, and its token "
                    "in RAY_AUTH_TOKEN with RAY_AUTH_MODE=token."
                ) from None
        yield


def _require_listener(address: str) -> None:
    """Ray itself retries a dead address for minutes."""
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise InputError(f"address {address!r} is not HOST:PORT of a Ray head, 'auto' or 'local'")
    try:
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
    except OSError as error:
        raise EvoError(
            f"cannot reach a Ray cluster at {address}: {error.strerror or error}; "
            "check the address and that `ray start --head` is running there"
        ) from None


def _init(**options: object) -> None:
    import ray

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        ray.init(logging_level=logging.CRITICAL, log_to_driver=False, **options)  # type: ignore[arg-type]


@contextmanager
def _shut_down_afterwards() -> Iterator[None]:
    try:
        yield
    finally:
        if "ray" in sys.modules:
            sys.modules["ray"].shutdown()


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _sigterm_blocked() -> Iterator[None]:
    """Ray's processes inherit this, so a signal to our whole group lets us end them in order."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    """`ray.init` replaces the handler of SIGTERM."""
    handler = signal.getsignal(signal.SIGTERM)
    try:
        yield
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)
