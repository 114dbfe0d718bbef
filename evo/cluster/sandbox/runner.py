"""The process in which a user's function runs."""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing.connection import Connection
from typing import IO, Any, NamedTuple

import cloudpickle

from evo.cluster.executor import Channel, Task, attempt
from evo.cluster.sandbox.forking import flush, start_afresh
from evo.cluster.sandbox.messages import Answer, Order, Post, Terms
from evo.core import scoring
from evo.errors import PartFailure

READY = None


class Setup(NamedTuple):
    make_context: Callable[[], Any]
    halted: Callable[[], bool]
    # The owner's open files. A runner ends by being killed, so it flushes them after each task.
    files: Sequence[IO[Any]]


def serve(keeper: Connection, setup: Setup) -> None:
    """Answer orders until the keeper hangs up."""
    # The owner's streams may lead to a notebook, which only the owner can reach.
    sys.stdout, sys.stderr = (
        os.fdopen(number, "w", 1, "utf-8", "replace", closefd=False) for number in (1, 2)
    )
    start_afresh()
    sending = threading.Lock()

    def send(message: object) -> None:
        with sending:
            keeper.send_bytes(pickle.dumps(message))

    def post(is_lasting: bool, message: Any) -> None:
        send(Post(cloudpickle.dumps(message), is_lasting))

    channel = Channel(setup.halted, partial(post, False), partial(post, True))
    context, failure = attempt(Task(lambda *_: setup.make_context(), None), None, channel)
    send(READY)
    while True:
        order: Order = keeper.recv()
        scoring.before_each_call[:] = [partial(_trace, order.terms, send)] * order.terms.is_traced
        answer = Answer(None, failure, "error") if failure else do(order.task, context, channel)
        flush(setup.files)
        send(answer)


def do(task: bytes, context: Any, channel: Channel) -> Answer:
    """Unpickling it here turns a missing import into a failure with its traceback."""
    value, failure = attempt(Task(_do, task), context, channel)
    return Answer(value, failure, "ok" if failure is None else "error")


def _do(context: Any, channel: Channel, task: bytes) -> bytes:
    work, argument = pickle.loads(task)
    value = work(context, channel, argument)
    try:
        # It is quicker, which counts for a short call.
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError):
        return bytes(cloudpickle.dumps(value))


def _trace(terms: Terms, send: Callable[[str], None], point: str) -> None:
    if terms.fatal is not None and terms.fatal[0] == point:
        raise PartFailure(terms.fatal[1])
    send(point)
