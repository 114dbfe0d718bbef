"""Scores genomes on behalf of a search."""

import numpy as np

from evo.core.protocols import Encoding, Genomes
from evo.core.search import Search
from evo.errors import PartFailure
from evo.kernels.arrays import Array

# What a gene may cost the slowest decoders, in steps of a kernel's inner loop.
_STEPS_PER_GENE = 10


def evaluate_genomes(
    encoding: Encoding, genomes: Genomes, search: Search, *, audit: bool = False
) -> Array:
    """Each genome's cost, or the worst cost for those left when the search stops.

    The best genome is offered to the search if it is a record, or with `audit` in any case.
    That also checks the encoding's own `costs` against the objective.
    """
    problem = search.problem
    if problem.meter is not None:
        return search.evaluate(encoding.decode_each(genomes, problem))
    costs = np.full(len(genomes), problem.worst_cost)
    count = search.affordable(len(genomes))
    for rows in search.batches(count, _STEPS_PER_GENE * problem.size):
        batch = slice(rows.start, rows.stop)
        costs[batch] = encoding.costs(genomes[batch], problem)
        search.evaluations += len(rows)
    if count and (audit or costs.min() < search.best_cost):
        best = costs[:count].argmin()
        actual = search.offer(encoding.decode(genomes[best], problem))
        if actual != costs[best]:
            raise PartFailure(
                f"the encoding {type(encoding).__name__} says that a genome costs {costs[best]}, "
                f"but what it decodes to costs {actual} under {problem.objective.name}; "
                "correct its method `costs`, or remove it"
            )
    return costs
