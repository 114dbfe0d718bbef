"""A real MLflow server on loopback, and a proxy that makes it slow."""

import os
import select
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

from experiments.faults.nodes import family_of, free_port, kill, wait_for


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def mlflow_server(folder, store, *options, **variables):
    """Yields the port. The artifacts and the log lie in `folder`."""
    port, log = free_port(), folder / "server.log"
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port)]
    variables |= {
        "MLFLOW_BACKEND_STORE_URI": store,
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, "--workers", "1", *options],
            cwd=folder,
            env=os.environ | variables,
            stdout=output,
            stderr=output,
        )
    try:
        wait_for(lambda: is_listening(port) or server.poll() is not None, seconds=300)
        assert server.poll() is None, log.read_text()
        yield port
    finally:
        kill(family_of(server.pid))
        server.wait()


@contextmanager
def refusing_port():
    """A port that is ours, and where nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


class SlowProxy(ThreadingTCPServer):
    """Holds each request for `delay` seconds on its way to a port of this machine."""

    daemon_threads = True

    def __init__(self, server_port, delay):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.server_port, self.delay, self.port = server_port, delay, self.server_address[1]

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Relay(BaseRequestHandler):
    def handle(self):
        client, address = self.request, ("127.0.0.1", self.server.server_port)
        with suppress(OSError), socket.create_connection(address) as server:
            latest = server
            while True:
                source, *_ = select.select([client, server], [], [])[0]
                if not (data := source.recv(65536)):
                    return
                if source is client and latest is server:
                    time.sleep(self.server.delay)
                latest = source
                (server if source is client else client).sendall(data)
