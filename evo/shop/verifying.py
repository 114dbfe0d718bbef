"""The public face of the verifier, which takes a shop in any form that `read` does."""

from collections.abc import Iterable

from evo.shop.instances import Source, read
from evo.shop.model import verifier
from evo.shop.model.schedule import ScheduledOperation


def verify(
    instance: Source, operations: Iterable[ScheduledOperation], objective: str = "makespan"
) -> verifier.Verdict:
    """Check a schedule against every constraint, and work out its value from scratch."""
    return verifier.verify(read(instance), operations, objective)
