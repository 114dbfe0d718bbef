"""The Ray actor. It holds a context and no state of any island, so losing it loses nothing.

Arguments and answers cross as bytes, which Ray passes on at the least cost. They come from the
processes of this run, never from a file. Unpickling them here, and not in Ray, also turns a
missing import into a failure with its traceback.
"""

import os
import pickle
import threading
from collections import deque
from importlib.metadata import version
from typing import Any

from evo.cluster.executor import Channel, Task, attempt
from evo.cluster.head import REAL_HOME

# Ray sends an argument of up to 100 KiB with the call, and a larger one through its object store,
# which costs the driver more, unless the argument is far larger.
_PIECE_BYTES, _MOST_PIECES = 100_000, 10


def pickled(value: Any) -> bytes:
    """As `pickle.dumps`, but it also takes lambdas and the code of plug-ins."""
    from ray import cloudpickle

    return bytes(cloudpickle.dumps(value))  # type: ignore[no-untyped-call]


def in_pieces(content: bytes) -> list[bytes]:
    if len(content) > _MOST_PIECES * _PIECE_BYTES:
        return [content]
    return [content[at : at + _PIECE_BYTES] for at in range(0, len(content), _PIECE_BYTES)]


class Worker:
    """`prepare` and `run` answer with a pickled pair: the value, and the failure if any."""

    def __init__(self) -> None:
        if REAL_HOME in os.environ:
            os.environ["HOME"] = os.environ[REAL_HOME]
        self._context: Any = None
        self._halt = threading.Event()
        self._posts: deque[Any] = deque(maxlen=1)

    def version(self) -> bytes:
        return pickled(version("evoshop"))

    def prepare(self, make_context: bytes) -> bytes:
        self._halt.clear()
        self._context, failure = attempt(Task(_make_context, make_context), None, Channel())
        return pickled((None, failure))

    def run(self, *pieces_of_task: bytes) -> bytes:
        self._posts.clear()
        channel = Channel(self._halt.is_set, self._posts.append)
        task = Task(_do_task, b"".join(pieces_of_task))
        answer, failure = attempt(task, self._context, channel)
        return pickled((None, failure)) if answer is None else bytes(answer)

    def latest_post(self) -> bytes:
        """A list of what the running task has posted since the last call: one item or none."""
        try:
            return pickled([self._posts.pop()])
        except IndexError:
            return pickled([])

    def halt(self) -> None:
        self._halt.set()


def _make_context(_: None, channel: Channel, make_context: bytes) -> Any:
    return pickle.loads(make_context)()


def _do_task(context: Any, channel: Channel, task: bytes) -> bytes:
    work, argument = pickle.loads(task)
    return pickled((work(context, channel, argument), None))
