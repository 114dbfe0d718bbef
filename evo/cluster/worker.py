"""The Ray actor. It holds a context and no state of any island, so losing it loses nothing.

Arguments and answers cross as bytes, which Ray passes on at the least cost. They come from the
processes of this run, never from a file.
"""

import os
import pickle
import threading
import time
from functools import partial
from importlib.metadata import version
from typing import Any

from evo.cluster.executor import Channel, Task, attempt
from evo.cluster.head import REAL_HOME
from evo.cluster.parcels import Parcel, pickled
from evo.cluster.sandbox.messages import Answer, Order, Post, Printed, Terms
from evo.cluster.sandbox.owner import Sandbox
from evo.cluster.sandbox.runner import do

# Ray sends an argument of up to 100 KiB with the call, and a larger one through its object store,
# which costs the driver more, unless the argument is far larger.
_PIECE_BYTES, _MOST_PIECES = 100_000, 10
# A node that is being shut down kills its processes one by one. That is not the function's doing.
_SHUTDOWN_SECONDS, _SHUTDOWN_SIGNALS = 0.5, ("(SIGTERM)", "(SIGKILL)")

# What a task has posted or printed, each with its number.
News = list[tuple[int, Post | Printed]]


def in_pieces(content: bytes) -> list[bytes]:
    if len(content) > _MOST_PIECES * _PIECE_BYTES:
        return [content]
    return [content[at : at + _PIECE_BYTES] for at in range(0, len(content), _PIECE_BYTES)]


class Worker:
    def __init__(self) -> None:
        if REAL_HOME in os.environ:
            os.environ["HOME"] = os.environ[REAL_HOME]
        self._context: Any = None
        self._sandbox: Sandbox | None = None
        self._halt = threading.Event()
        self._news: News = []
        self._count, self._news_lock = 0, threading.Lock()

    def version(self) -> bytes:
        return pickle.dumps(version("evoshop"))

    def prepare(self, parcel: Parcel, is_sandboxed: bool) -> bytes:
        """The parcel holds the function that makes the context. Answers with any failure."""
        self._halt.clear()
        if self._sandbox is not None:
            self._sandbox.close()
        parcel.prepare_process()
        # The user's objects are made in the sandbox alone, since a GPU's do not survive a fork.
        self._sandbox = Sandbox(partial(_context_in, parcel)) if is_sandboxed else None
        if self._sandbox is not None:
            return pickle.dumps(self._answer(pickle.dumps((_nothing, None)), Terms()).failure)
        making = Task(lambda *_: _context_in(parcel), None)
        self._context, failure = attempt(making, None, Channel())
        return pickle.dumps(failure)

    def run(self, terms: bytes, *pieces_of_task: bytes) -> bytes:
        """Answers with an `Answer`, and the lasting news that the driver may not have heard."""
        answer = self._answer(b"".join(pieces_of_task), pickle.loads(terms))
        with self._news_lock:
            news, self._news = [each for each in self._news if _is_lasting(each[1])], []
        return pickle.dumps((answer, news))

    def news(self, heard: int) -> bytes:
        """What has come after the item of that number, which the driver has and is dropped here."""
        with self._news_lock:
            self._news = [each for each in self._news if each[0] > heard]
            return pickle.dumps(self._news)

    def halt(self) -> None:
        self._halt.set()
        if self._sandbox is not None:
            self._sandbox.halt()

    def _answer(self, task: bytes, terms: Terms) -> Answer:
        if self._sandbox is None:
            post, log = (partial(self._post, is_lasting) for is_lasting in (False, True))
            return do(task, self._context, Channel(self._halt.is_set, post, log))
        self._sandbox.send(Order(task, terms))
        while not isinstance(message := self._sandbox.receive(), Answer):
            self._add(message)
        if message.ending == "died" and str(message.failure).endswith(_SHUTDOWN_SIGNALS):
            time.sleep(_SHUTDOWN_SECONDS)
        return message

    def _post(self, is_lasting: bool, message: Any) -> None:
        self._add(Post(pickled(message), is_lasting))

    def _add(self, item: Post | Printed) -> None:
        with self._news_lock:
            if not _is_lasting(item):
                self._news = [each for each in self._news if _is_lasting(each[1])]
            self._count += 1
            self._news.append((self._count, item))


def _is_lasting(item: Post | Printed) -> bool:
    return isinstance(item, Printed) or item.is_lasting


def _context_in(parcel: Parcel) -> Any:
    return parcel.unpacked()()


def _nothing(*_: object) -> None:
    pass
