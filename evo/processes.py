"""Child processes that run one function of this package, and never outlive their parent.

A child has a session of its own, so a Ctrl-C in the terminal reaches only the parent, which then
ends its children in good order. The two talk in lines of JSON over the child's standard input and
output. However the parent dies, that input closes, and the child takes this as the order to exit.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

Message = dict[str, Any]


class Child:
    """The parent's end. `function` is the name of a function without arguments in `module`."""

    def __init__(
        self, module: str, function: str, environment: Mapping[str, str] | None = None
    ) -> None:
        program = f"import sys; sys.path[:] = sys.argv[1:]; import {module}; {module}.{function}()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", program, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        self._input: IO[bytes] = self._process.stdin
        self._output: IO[bytes] = self._process.stdout

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, **message: Any) -> None:
        """A child that has ended shows in the next `receive`."""
        with suppress(OSError, ValueError):
            _write(self._input, message)

    def receive(self) -> Message | None:
        """Wait for the child's next message. None means that it has ended."""
        with suppress(OSError, ValueError):
            message: Message = json.loads(self._output.readline())
            return message
        return None

    def stop(self, seconds: float = 0.0) -> None:
        """Give the child this long to exit by itself, and then kill it."""
        with suppress(OSError):
            self._input.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        self._process.kill()
        self._process.wait()
        self._output.close()


class Parent:
    """The child's end. When the parent has gone, `clean_up` is called and the process exits."""

    def __init__(self, clean_up: Callable[[], None] = lambda: None) -> None:
        # Whatever a library prints must not be taken for a message.
        self._output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        self._messages: SimpleQueue[Message] = SimpleQueue()
        threading.Thread(target=self._listen, args=(clean_up,), daemon=True).start()

    def send(self, **message: Any) -> None:
        with suppress(OSError):
            _write(self._output, message)

    def receive(self) -> Message:
        return self._messages.get()

    def _listen(self, clean_up: Callable[[], None]) -> None:
        try:
            # A file of its own: a lock held on `sys.stdin` would hang the interpreter's exit.
            for line in os.fdopen(os.dup(sys.stdin.fileno()), "rb"):
                self._messages.put(json.loads(line))
        finally:
            try:
                clean_up()
            finally:
                os._exit(0)


def _write(pipe: IO[bytes], message: Message) -> None:
    pipe.write(json.dumps(message).encode() + b"\n")
    pipe.flush()
