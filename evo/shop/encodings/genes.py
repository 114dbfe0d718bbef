"""One permutation that holds both the order of the operations and all choices.

There is a gene for every option of every operation of every plan. An operation's first gene gives
its option and its place in the order, and a job's first gene gives its plan. Other genes are
dormant. In a shop without choices the genes are simply the operations, so the usual operators on
permutations serve every shop.
"""

import numpy as np

from evo.kernels.arrays import Array, Indices, are_permutations, fill
from evo.kernels.jit import kernel
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.precedence import UNUSED


def gene_count(problem: Problem) -> int:
    return problem.operations if problem.is_classic else len(problem.plant.options)


def orders_and_choices(genomes: Array, problem: Problem) -> tuple[Array, Indices | None]:
    """What a builder needs, for each row."""
    if gene_count(problem) == problem.operations and "plans" not in problem.features:
        return genomes, None
    genomes = np.require(genomes, np.int32, ["C", "W"])
    if genomes.shape[1] != gene_count(problem) or not are_permutations(genomes):
        raise ValueError(f"a genome must hold each of 0..{gene_count(problem) - 1} once")
    return _read(problem.plant, genomes)


def genes_of(schedule: Schedule, problem: Problem) -> Indices:
    """The genome of a schedule.

    Each dormant gene closely follows the one that it could replace, so that a small change of the
    genome changes a choice and leaves the order as it is.
    """
    order = problem.order_of(schedule)
    if problem.is_classic:
        return order
    plant, choices = problem.plant, problem.choices_of(schedule)
    operations, places = plant.operations, np.argsort(order)
    # An operation of another plan stands in for the one at the same step of the chosen plan.
    chosen = np.zeros(problem.jobs, np.int64)
    chosen[operations["job"][choices != UNUSED]] = operations["plan"][choices != UNUSED]
    own, followed = plant.plans[operations["plan"]], plant.plans[chosen[operations["job"]]]
    steps = np.arange(problem.operations) - own["first_operation"]
    replaced = np.minimum(followed["first_operation"] + steps, followed["stop_operation"] - 1)
    is_dormant = np.ones(len(plant.options), np.bool_)
    is_dormant[(operations["first_option"] + choices)[choices != UNUSED]] = False
    keys = 2 * places[replaced][plant.options["operation"]] + is_dormant
    return np.argsort(keys, kind="stable").astype(np.int32)


@kernel
def _read(plant: Plant, genomes: Indices) -> tuple[Indices, Indices]:
    orders = np.empty((len(genomes), len(plant.operations)), np.int32)
    choices, plans = np.empty_like(orders), np.empty(len(plant.jobs), np.int64)
    is_seen = np.empty(len(plant.operations), np.bool_)
    for row in range(len(genomes)):
        fill(plans, NONE)
        fill(is_seen, False)
        count = 0
        for gene in genomes[row]:
            number = plant.options[gene].operation
            operation = plant.operations[number]
            if is_seen[number]:
                continue
            if plans[operation.job] == NONE:
                plans[operation.job] = operation.plan
            is_used = plans[operation.job] == operation.plan
            choices[row, number] = gene - operation.first_option if is_used else UNUSED
            orders[row, count], is_seen[number] = number, True
            count += 1
    return orders, choices
