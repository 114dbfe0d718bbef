"""What a run knows of the calls that it has made, in this process and before a resume."""

import logging
import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from evo.cluster.run_state import RunState
from evo.core.boxes import key_of
from evo.core.calls import Call, CallRules, Ending
from evo.core.problem import Cost, Problem
from evo.kernels.arrays import Array

log = logging.getLogger(__name__)

# Without a record, only so many of the latest calls stay in memory.
_MOST_CALLS_KEPT = 100_000
_MOST_FAILURES_KEPT, _MOST_FAILURES_SHOWN = 200, 3


class CallBook:
    """`write` gets each new call, if the rules ask for a record.

    A checkpoint is older than the record. The calls in between are `unclaimed`: paid for, but not
    yet counted by their island. It claims each when it comes to that point again.
    """

    def __init__(
        self,
        problem: Problem,
        rules: CallRules,
        recorded: Iterable[Call] = (),
        write: Callable[[Call], None] | None = None,
    ) -> None:
        self.problem, self.rules, self._write = problem, rules, write
        self.calls: deque[Call] = deque(maxlen=None if rules.keeps_calls else _MOST_CALLS_KEPT)
        self.counts: Counter[Ending] = Counter()
        self.failures: list[Call] = []
        # Under the first objective, and None until a call has returned a value.
        self.best: Call | None = None
        # The costs that need no call, by the keys of their points.
        self.known: dict[bytes, Cost] = {}
        self.unclaimed: defaultdict[int, Counter[bytes]] = defaultdict(Counter)
        self._recorded_points: dict[bytes, Array] = {}
        self._paid: Counter[int] = Counter()
        self._shown: set[str] = set()
        for call in recorded:
            self._enter(call._replace(x=call.x.astype(problem.dtype)), is_known=True)

    def add(self, call: Call) -> None:
        if self.rules.keeps_calls and self._write is not None:
            self._write(call)
        self._enter(call, is_known=self.rules.cache)

    def warn_of(self, failure: Call) -> None:
        """The same lines of code are one fault, whatever the point."""
        lines = (line for line in failure.error.splitlines() if line.startswith("  File"))
        fault = "".join((failure.outcome, *lines))
        if fault not in self._shown and len(self._shown) < _MOST_FAILURES_SHOWN:
            self._shown.add(fault)
            log.warning("The run goes on, though %s", failure.error.rstrip())

    def claim(self, island: int, key: bytes | None = None) -> bool:
        """Let an island count a recorded call: that at a point, or without a key any."""
        unclaimed = self.unclaimed[island]
        key = next(iter(unclaimed), None) if key is None else key
        if key is None or key not in unclaimed:
            return False
        unclaimed[key] -= 1
        if not unclaimed[key]:
            del unclaimed[key]
        return True

    def unclaimed_points(self, island: int) -> list[Array]:
        keys = self.unclaimed[island].elements()
        return [self._recorded_points[key].copy() for key in keys]

    def open_for(self, state: RunState) -> None:
        """Before the search: the calls that the state lacks are there to be claimed."""
        for number, calls in self._beyond(state).items():
            island = state.islands[number]
            lost = max(0, island.lost_evaluations - len(calls))
            state.islands[number] = replace(island, lost_evaluations=lost)
            self.unclaimed[number] = Counter(key_of(call.x) for call in calls)
            self._recorded_points |= {key_of(call.x): call.x for call in calls}

    def close_for(self, state: RunState) -> None:
        """After the search: the calls that no generation took in still count."""
        for number, calls in self._beyond(state).items():
            island = state.islands[number]
            lost = max(island.lost_evaluations, len(calls))
            state.islands[number] = replace(island, lost_evaluations=lost)

    def _beyond(self, state: RunState) -> dict[int, list[Call]]:
        """Each island's calls that it has not counted. The state gets the best of them."""
        beyond = {}
        for island in state.islands:
            own = (c for c in reversed(self.calls) if c.island == island.number and c.is_final)
            calls = list(islice(own, max(0, self._paid[island.number] - island.evaluations)))
            if calls:
                beyond[island.number] = calls[::-1]
                points, costs = np.array([c.x for c in calls]), np.array([c.cost for c in calls])
                found = island.archive.with_solutions(points, costs)
                state.note([(0.0, found.score)], found)
        return beyond

    def _enter(self, call: Call, *, is_known: bool) -> None:
        self.calls.append(call)
        self.counts[call.outcome] += 1
        if call.outcome != "ok" and len(self.failures) < _MOST_FAILURES_KEPT:
            self.failures.append(call)
        is_better = self.best is None or _first(call.cost) < _first(self.best.cost)
        if is_better and math.isfinite(_first(call.value)):
            self.best = call
        if call.is_final:
            self._paid[call.island] += 1
            if is_known:
                self.known[key_of(call.x)] = call.cost


def _first(numbers: float | list[float]) -> float:
    return numbers[0] if isinstance(numbers, list) else numbers
