"""The kinds of part as the shop's own parts use them, and the conditions that they share."""

from typing import TYPE_CHECKING

from evo.core.part import ANY_FEATURE, Unsuitable, parameter, suits
from evo.core.protocols import Genome, Genomes, State
from evo.shop.problem import Problem

# For the type checker, these have a shop's `Problem`. At run time they are the engine's own.
if TYPE_CHECKING:
    from evo.core import protocols, search

    Search = search.Search[Problem]
    Algorithm = protocols.Algorithm[Problem]
    Constructor = protocols.Constructor[Problem]
    Crossover = protocols.Crossover[Problem]
    Encoding = protocols.Encoding[Problem]
    Improver = protocols.Improver[Problem]
    Mutation = protocols.Mutation[Problem]
    Walker = protocols.Walker[Problem]
else:
    from evo.core.protocols import (
        Algorithm,
        Constructor,
        Crossover,
        Encoding,
        Improver,
        Mutation,
        Walker,
    )
    from evo.core.search import Search

__all__ = [
    "ANY_FEATURE",
    "Algorithm",
    "Constructor",
    "Crossover",
    "Encoding",
    "Genome",
    "Genomes",
    "Improver",
    "Mutation",
    "Search",
    "State",
    "Unsuitable",
    "Walker",
    "parameter",
    "suits",
]


def require_shop(problem: Problem, *kinds: str) -> None:
    if problem.instance.shop not in kinds:
        raise Unsuitable(
            f"needs shop {' or '.join(kinds)}, and this one is {problem.instance.shop}"
        )


def require_free_machine_orders(problem: Problem) -> None:
    require_shop(problem, "open", "job", "flow")


def require_makespan(problem: Problem) -> None:
    if not problem.shop.is_makespan:
        raise Unsuitable(f"minimises the makespan only, not {problem.objective.name}")


def require_plain(problem: Problem) -> None:
    if not problem.is_plain:
        raise Unsuitable("cannot honour breaks or transport")
