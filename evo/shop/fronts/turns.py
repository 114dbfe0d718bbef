"""Divides a budget among kinds of work that take turns, a generation at a time."""

from typing import NamedTuple, Self

import numpy as np

from evo.core.protocols import State
from evo.kernels.arrays import Floats

# A generation counts for at least this share of the budget, so that every kind gets its turn.
LEAST_SPENT = 1e-5
# A generation may always take this share of what is left.
_LEAST_ALLOWED = 0.1


class Turns(NamedTuple):
    """The arrays have an entry for each kind of work. All figures are shares of the budget."""

    spent: Floats
    # How the latest generation is to be charged, and the run's progress when it began.
    latest: Floats
    progress: float

    @classmethod
    def of(cls, state: State) -> Self:
        return cls(state["spent"], state["latest"], float(state["progress"]))

    def arrays(self) -> State:
        return {name: np.asarray(value) for name, value in self._asdict().items()}

    def at(self, progress: float) -> Self:
        """The same, once the latest generation is charged with the progress since it began."""
        used = max(LEAST_SPENT, progress - self.progress)
        return self._replace(spent=self.spent + used * self.latest, progress=progress)

    def furthest_behind(self, shares: Floats) -> int:
        """The work that lacks most of its share of all that is spent."""
        behind = shares * self.spent.sum() - self.spent
        return int(np.where(shares > 0, behind, -np.inf).argmax())

    def allowed(self, work: int, final_share: float) -> float:
        """The share of the remaining budget that is still this work's."""
        own = final_share - self.spent[work] / max(1.0, self.spent.sum())
        return float(np.clip(own / max(LEAST_SPENT, 1 - self.progress), _LEAST_ALLOWED, 1))

    def given_to(self, works: list[int]) -> Self:
        return self._replace(latest=np.isin(np.arange(len(self.spent)), works) / len(works))
