"""Connects this process to a Ray cluster: the caller's, one at an address, or a private one."""

import logging
import os
import socket
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import Any
from urllib.parse import urlsplit

from evo.cluster.head import AUTHENTICATION, QUIET, PrivateHead, short_temporary_folder
from evo.errors import EvoError, InputError

_CONNECT_SECONDS = 4


@contextmanager
def connected(address: str | None = None) -> Iterator[None]:
    """Use the caller's cluster if there is one, else `address`, RAY_ADDRESS or a private one."""
    with connecting(address) as connection:
        connection.result()
        yield


@contextmanager
def connecting(address: str | None = None) -> Iterator["Future[None]"]:
    """As `connected`, but yields at once a future that is done when Ray can be used.

    `ray.init` runs in a thread, where it leaves the signal handlers alone.
    """
    address = checked_address(address)
    connection: Future[None] = Future()
    if address is None:
        connection.set_result(None)
        yield connection
        return
    with ExitStack() as stack:
        head = None
        if address == "local":
            head = PrivateHead(stack.enter_context(short_temporary_folder()))
            stack.callback(head.stop)
        driver = _Driver(address, head)
        stack.callback(driver.leave)
        threading.Thread(target=driver.join, args=(connection,), daemon=True).start()
        yield connection


def checked_address(address: str | None) -> str | None:
    """Where `connected` would go, if someone listens there. None means the caller's cluster."""
    # Another thread may be half way through Ray's import.
    is_initialized = getattr(sys.modules.get("ray"), "is_initialized", None)
    if is_initialized and is_initialized():
        return None
    address = address or os.environ.get("RAY_ADDRESS") or "local"
    if address not in ("auto", "local"):
        _require_listener(address)
    return address


class _Driver:
    """This process's membership of a cluster. It may be told to leave while it is joining."""

    def __init__(self, address: str, head: PrivateHead | None) -> None:
        self._address, self._head = address, head
        self._variables = QUIET | AUTHENTICATION if head else QUIET
        # Held during Ray's import and `ray.init`, neither of which can be abandoned half way.
        self._busy = threading.Lock()
        self._has_left = False

    def join(self, connection: "Future[None]") -> None:
        try:
            with self._busy, _environment(self._variables):
                if not self._has_left:
                    import ray
            address = self._head.address() if self._head else self._address
            with self._busy, _environment(self._variables):
                if not self._has_left:
                    self._initialise(ray, address)
            connection.set_result(None)
        except BaseException as error:
            connection.set_exception(error)

    def leave(self) -> None:
        self._has_left = True
        with self._busy:
            if "ray" in sys.modules:
                sys.modules["ray"].shutdown()

    def _initialise(self, ray: Any, address: str) -> None:
        # Ray reads these from the environment on import, which the caller may have done long ago.
        # The first keeps its handler off SIGTERM, and the second keeps the driver on loopback.
        switches = {"RAY_DISABLE_FAILURE_SIGNAL_HANDLER": True}
        if self._head:
            switches["ENABLE_RAY_CLUSTER"] = False
        constants = vars(ray._private.ray_constants)
        before = {name: constants[name] for name in switches}
        constants.update(switches)
        warnings.filterwarnings("ignore", category=FutureWarning, module=r"ray\.")
        # It warns, before it reads `logging_level`, that it sets no signal handler in a thread.
        logging.getLogger("ray").setLevel(logging.CRITICAL)
        try:
            ray.init(address=address, logging_level=logging.CRITICAL, log_to_driver=False)
        except Exception as error:
            raise EvoError(
                f"cannot join the Ray cluster at {address}: {str(error).strip()}\n"
                "The driver needs the cluster's versions of Ray and Python, and its token "
                "in RAY_AUTH_TOKEN with RAY_AUTH_MODE=token."
            ) from None
        finally:
            constants.update(before)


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
