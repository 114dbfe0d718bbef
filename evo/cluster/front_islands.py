"""What an island does differently when it has several objectives."""

import numpy as np

from evo.cluster.migration import Migration
from evo.core.archive import Archive, Member
from evo.core.front_problem import FrontProblem
from evo.core.protocols import Algorithm, State
from evo.core.search import Search

# So many solutions decide an unset reference point, but no more than this share of the budget.
_SAMPLE_SIZE, _SAMPLE_SHARE = 20, 0.1


def derive_reference(search: Search[FrontProblem]) -> None:
    """Let the front see the same solutions first, whatever the island, seed and algorithm."""
    if search.problem.objective.reference is None:
        count = max(1, int(min(_SAMPLE_SIZE, _SAMPLE_SHARE * search.allowance)))
        search.evaluate(search.problem.reference_sample(count))


def leaving_front(
    archive: Archive, migration: Migration, rng: np.random.Generator
) -> tuple[Member, ...]:
    """No member of a front is better than another, so chance picks the emigrants."""
    scored = [member for member in archive.members if member.cost[-1] < np.inf]
    return tuple(scored[row] for row in rng.permutation(len(scored))[: migration.count])


def admit_to_front(
    algorithm: Algorithm, state: State, immigrants: tuple[Member, ...], search: Search
) -> tuple[State, int]:
    """Immigrants that the island's front takes in compete for a place in the population too."""
    if not immigrants:
        return state, 0
    present = {member.cost for member in search.archive.members}
    costs, solutions = zip(*immigrants, strict=True)
    search.keep(np.array(solutions), np.array(costs))
    entered = [member for member in search.archive.members if member.cost not in present]
    return (algorithm.with_rivals(state, entered, search) if entered else state), len(entered)
