"""Who leaves an island, and whose place an immigrant takes."""

from typing import Literal

import numpy as np

from evo.cluster.topologies import TopologyName
from evo.core.archive import Member
from evo.core.part import Part, parameter
from evo.core.problem import Cost
from evo.kernels.arrays import Array

# Early migrations come sooner, since a short run would otherwise see none.
_FIRST_INTERVAL = 5


class Migration(Part):
    topology: TopologyName = parameter("ring", "Which islands trade.")
    interval: int | None = parameter(
        None, "Generations between migrations; if unset, it grows from 5 to an epoch.", low=1
    )
    count: int = parameter(2, "Migrants that an island sends, and the most it takes.", low=0)
    emigrants: Literal["best", "random"] = parameter("best", "Which members are sent.")
    replacement: Literal["worst", "random", "compete"] = parameter(
        "worst",
        "Whom a migrant replaces: the worst member if it is better, any but the best, or whom "
        "the algorithm would give up for a child.",
    )
    mode: Literal["synchronous", "asynchronous"] | None = parameter(
        None, "Whether islands wait for each other; if unset, when a count ends the run."
    )

    def next_after(self, generation: int, epoch: int) -> int:
        """The generation of the migration that follows one at `generation`."""
        return generation + (self.interval or min(epoch, max(_FIRST_INTERVAL, generation)))

    def leaving(self, costs: Array, rng: np.random.Generator) -> list[int]:
        by_merit = self.emigrants == "best"
        members = np.argsort(costs, kind="stable") if by_merit else rng.permutation(len(costs))
        return list(members[: self.count].tolist())

    def arriving(self, offered: list[Member], rng: np.random.Generator) -> tuple[Member, ...]:
        """The best of the migrants on offer. Among the members of fronts, chance decides."""
        if offered and np.ndim(offered[0].cost):
            return tuple(offered[row] for row in rng.permutation(len(offered))[: self.count])
        return tuple(sorted(offered, key=lambda migrant: migrant.cost)[: self.count])

    def place_for(self, cost: Cost, costs: Array, rng: np.random.Generator) -> int | None:
        """The member that a migrant of this cost replaces, if any."""
        if self.replacement == "random" and len(costs) > 1:
            return int(costs.argmin() + 1 + rng.integers(len(costs) - 1)) % len(costs)
        return int(costs.argmax()) if cost < costs.max() else None
