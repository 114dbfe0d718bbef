"""What Ray reserves for each worker, and for how many workers a cluster has room."""

import math
from collections.abc import Mapping
from typing import Any

from evo.errors import EvoError, InputError

Reservation = Mapping[str, float]

ONE_CPU: Reservation = {"CPU": 1}
# Ray's own resources, with the options that ask for them. Any other name is a custom resource.
_OPTIONS = {"CPU": "num_cpus", "GPU": "num_gpus", "memory": "memory"}
_LEAST_AMOUNT = 1e-4


def check_reservation(resources: Reservation) -> None:
    spellings = {name.lower(): name for name in _OPTIONS}
    spellings |= {"cpus": "CPU", "gpus": "GPU", "num_cpus": "CPU", "num_gpus": "GPU"}
    for name, amount in resources.items():
        if (meant := spellings.get(name.lower(), name)) != name:
            raise InputError(f"unknown resource {name!r}; did you mean {meant!r}?")
        is_sound = amount == 0 or _LEAST_AMOUNT <= amount < math.inf
        if not is_sound or (amount > 1 and amount % 1 and name != "memory"):
            raise InputError(
                f"resources: {name} = {amount:g} cannot be reserved; ask for a whole number, or "
                f"for a share from {_LEAST_AMOUNT:g} to 1"
            )


def actor_options(reservation: Reservation) -> dict[str, Any]:
    options: dict[str, Any] = {_OPTIONS[k]: v for k, v in reservation.items() if k in _OPTIONS}
    return options | {"resources": {k: v for k, v in reservation.items() if k not in _OPTIONS}}


def room_for(reservation: Reservation) -> float:
    """How many such workers the nodes could hold, if nothing else ran on them."""
    return sum(min(_room(node, reservation).values(), default=math.inf) for node in _nodes())


def require_room(reservation: Reservation) -> None:
    if room_for(reservation):
        return
    for name, amount in reservation.items():
        if amount > (most := max((node.get(name, 0) for node in _nodes()), default=0)):
            what = {"CPU": "CPUs", "GPU": "GPUs", "memory": "bytes of memory"}.get(name, repr(name))
            raise EvoError(
                f"each task needs {amount:.15g} {what} of one node, and the largest has "
                f"{most:.15g}; ask for fewer, or use a larger node"
            )
    raise EvoError(f"no node has all of {dict(reservation)}; ask for less, or add such a node")


def _nodes() -> list[Reservation]:
    import ray

    return [node["Resources"] for node in ray.nodes() if node["Alive"]]  # type: ignore[no-untyped-call]


def _room(node: Reservation, reservation: Reservation) -> dict[str, int]:
    """Ray counts in ten-thousandths, so that ten tenths make a whole."""
    return {
        name: round(node.get(name, 0) / _LEAST_AMOUNT) // int(amount / _LEAST_AMOUNT + 1e-6)
        for name, amount in reservation.items()
        if amount
    }
