"""The process that watches over a runner."""

import codecs
import gc
import math
import os
import pickle
import select
import signal
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe

import psutil

from evo.cluster.sandbox import runner
from evo.cluster.sandbox.forking import set_process_option
from evo.cluster.sandbox.messages import Answer, Order, Printed

# A runner's children may hold its socket open after it has died, so its state is asked as well.
_POLL_SECONDS, _MOMENT_SECONDS = 0.25, 0.002
# A process that cannot be killed, such as one that waits for a dead disk, is given up after this.
_KILL_SECONDS = 2.0
_READ_BYTES = 1 << 20
_SET_PARENT_DEATH_SIGNAL, _SET_CHILD_SUBREAPER = 1, 36
_SIGNALS = ("INT", "TERM", "HUP", "CHLD", "ALRM", "SEGV", "ABRT", "BUS", "FPE", "ILL")


def keep(owner: Connection, setup: runner.Setup) -> None:
    """Carry out the owner's orders until it hangs up or dies."""
    # Ctrl-C in the terminal is for the owner alone.
    os.setsid()
    # A process that a call has left behind becomes this one's child, and so can be found.
    set_process_option(_SET_CHILD_SUBREAPER, 1)
    signal.set_wakeup_fd(-1)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    for name in _SIGNALS:
        signal.signal(getattr(signal, f"SIG{name}"), signal.SIG_DFL)
    # The owner's objects must not be finalised here, and visiting them would copy their memory.
    gc.freeze()
    try:
        _Keeper(owner, setup).serve()
    finally:
        _kill_descendants()


class _Keeper:
    def __init__(self, owner: Connection, setup: runner.Setup) -> None:
        self._owner, self._setup = owner, setup
        self._streams = {_captured(1): "stdout", _captured(2): "stderr"}
        decoder = codecs.getincrementaldecoder("utf-8")
        self._decoders = {pipe: decoder("replace") for pipe in self._streams}
        self._poll = select.poll()
        for source in owner.fileno(), *self._streams:
            self._poll.register(source, select.POLLIN)
        self._start_runner()

    def serve(self) -> None:
        while (order := self._owner.recv()) is not None:
            if self._cause_of_death() is not None:
                self._replace_runner()
            answer = self._carry_out(order)
            if is_lost := answer.ending in ("timeout", "died"):
                _kill_descendants()
                self._pass_on_output()
            self._owner.send_bytes(pickle.dumps(answer))
            if is_lost:
                self._replace_runner()

    def _start_runner(self) -> None:
        self._runner, its_end = Pipe()
        self._is_ready = False
        self._pid = os.fork()
        if self._pid == 0:
            try:
                self._owner.close()
                self._runner.close()
                os.setpgid(0, 0)
                set_process_option(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
                runner.serve(its_end, self._setup)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)
        its_end.close()
        self._poll.register(self._runner, select.POLLIN)

    def _close_runner(self) -> None:
        if not self._runner.closed:
            self._poll.unregister(self._runner)
            self._runner.close()

    def _replace_runner(self) -> None:
        self._close_runner()
        _kill_descendants()
        self._start_runner()

    def _carry_out(self, order: Order) -> Answer:
        """The clock starts once the runner has its context."""
        timeout = order.terms.timeout or math.inf
        began = self._hand_over(order) if self._is_ready else math.inf
        point, pause = None, _POLL_SECONDS
        while True:
            left = began + timeout - time.monotonic()
            ready = dict(self._poll.poll(1000 * max(0.0, min(pause, left))))
            if self._owner.fileno() in ready:
                raise EOFError
            # The runner has written its output before its answer, so both are ready at once.
            if ready.keys() & self._streams.keys():
                self._pass_on_output()
            seconds = max(0.0, time.monotonic() - began)
            if not self._runner.closed and self._runner.fileno() in ready:
                try:
                    message = self._runner.recv()
                except (EOFError, OSError):
                    self._close_runner()
                    # A process closes its files a moment before it can be waited for.
                    pause = _MOMENT_SECONDS
                else:
                    if isinstance(message, Answer):
                        return message._replace(seconds=seconds)
                    if message is runner.READY:
                        self._is_ready, began = True, self._hand_over(order)
                    elif isinstance(message, str):
                        point = message
                    else:
                        self._owner.send(message)
                    continue
            if (cause := self._cause_of_death()) is not None:
                failure = f"your function killed its process ({cause})"
                return Answer(None, failure, "died", seconds, point)
            if seconds >= timeout:
                failure = f"your function ran for more than {timeout:g} s"
                return Answer(None, failure, "timeout", seconds, point)

    def _hand_over(self, order: Order) -> float:
        with suppress(OSError):
            self._runner.send_bytes(pickle.dumps(order))
        return time.monotonic()

    def _cause_of_death(self) -> str | None:
        """None while the runner lives. Other children that have ended are reaped on the way."""
        with suppress(ChildProcessError):
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == self._pid:
                    code = os.waitstatus_to_exitcode(ended[1])
                    return f"exit status {code}" if code >= 0 else _signal_name(-code)
        return None

    def _pass_on_output(self) -> None:
        for pipe, stream in self._streams.items():
            with suppress(BlockingIOError):
                text = self._decoders[pipe].decode(os.read(pipe, _READ_BYTES))
                self._owner.send(Printed(stream, text))


def _captured(number: int) -> int:
    """Lead a standard stream into a pipe, and return the end from which to read."""
    reading, writing = os.pipe()
    os.dup2(writing, number)
    os.close(writing)
    os.set_blocking(reading, False)
    return reading


def _signal_name(number: int) -> str:
    names = {each.value: each.name for each in signal.Signals}
    return names.get(number, f"signal {number}")


def _kill_descendants() -> None:
    """Again and again, since one of them may be starting another."""
    deadline = time.monotonic() + _KILL_SECONDS
    # The exception says that no child is left.
    with suppress(ChildProcessError):
        while time.monotonic() < deadline:
            if os.waitpid(-1, os.WNOHANG)[0]:
                continue
            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(_MOMENT_SECONDS)
