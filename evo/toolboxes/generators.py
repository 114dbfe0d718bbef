"""An island's own `random` and `numpy.random`, which operators take for the global ones."""

import math
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np

from evo.core.protocols import State

# Islands on threads take turns. An operator may itself start a run.
_TURN = threading.RLock()


class _Positions(NamedTuple):
    """Where the two generators stand, in the forms that their modules use."""

    python: Any
    numpy: Any

    def swapped_in(self) -> "_Positions":
        """Make these the global ones, and return those that were."""
        before = _Positions(random.getstate(), np.random.get_state())
        random.setstate(self.python)
        kind, words, *rest = self.numpy
        # From a list, this takes a fifth of the time.
        np.random.set_state((kind, words.tolist(), *rest))
        return before


class Generators:
    """Within `with`, the global generators are these. After it they are the caller's again."""

    def __init__(self, positions: _Positions) -> None:
        # Within `with` these are the caller's.
        self._set_aside = positions

    @classmethod
    def seeded(cls, seed: int) -> Self:
        """As after `random.seed(seed)` and `numpy.random.seed(seed)`."""
        numpy = np.random.RandomState(seed % 2**32).get_state()
        return cls(_Positions(random.Random(seed).getstate(), numpy))

    @classmethod
    def saved_in(cls, state: State) -> Self:
        spare, numpy_spare = state["spare_gaussians"].tolist()
        words, numpy_words = tuple(state["python_words"].tolist()), state["numpy_words"]
        python = random.Random.VERSION, words, None if math.isnan(spare) else spare
        has_spare = not math.isnan(numpy_spare)
        numpy = "MT19937", numpy_words, int(state["numpy_place"]), has_spare, numpy_spare
        return cls(_Positions(python, numpy))

    def saved(self) -> State:
        (_, words, spare), (_, numpy_words, place, has_spare, numpy_spare) = self._set_aside
        spares = math.nan if spare is None else spare, numpy_spare if has_spare else math.nan
        return {
            "python_words": np.fromiter(words, np.uint32, len(words)),
            "numpy_words": numpy_words,
            "numpy_place": np.array(place),
            "spare_gaussians": np.array(spares),
        }

    def __enter__(self) -> Self:
        _TURN.acquire()
        self._set_aside = self._set_aside.swapped_in()
        return self

    def __exit__(self, *_: object) -> None:
        self._set_aside = self._set_aside.swapped_in()
        _TURN.release()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Let other islands have their turn."""
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()
