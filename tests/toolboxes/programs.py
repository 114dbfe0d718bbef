"""DEAP programs with each kind of individual. All create classes of the same names, as users do."""

import array
import operator
import random
import warnings
from functools import partial
from itertools import pairwise

import numpy as np
from deap import algorithms, base, benchmarks, creator, gp, tools


def create(name, kind, **members):
    with warnings.catch_warnings(action="ignore"):
        creator.create(name, kind, **members)
    return getattr(creator, name)


def individual_class(kind, weights, **members):
    fitness = create("Fitness", base.Fitness, weights=weights)
    return create("Individual", kind, fitness=fitness, **members)


def toolbox_of(make, evaluate, mate, mutate, select=None):
    toolbox = base.Toolbox()
    toolbox.register("individual", make)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    toolbox.register("select", select or partial(tools.selTournament, tournsize=3))
    return toolbox


def ones(individual):
    return (sum(individual),)


def bits(size=40, weight=1.0, evaluate=ones):
    kind = individual_class(list, (weight,))
    make = partial(tools.initRepeat, kind, partial(random.randint, 0, 1), size)
    return toolbox_of(make, evaluate, tools.cxTwoPoint, partial(tools.mutFlipBit, indpb=0.05))


def tour():
    kind = individual_class(array.array, (-0.3,), typecode="i")
    return toolbox_of(
        lambda: kind(random.sample(range(12), 12)),
        lambda order: (sum(abs(a - b) ** 0.5 for a, b in pairwise(order)),),
        tools.cxPartialyMatched,
        partial(tools.mutShuffleIndexes, indpb=0.1),
    )


def matrix():
    """It draws from NumPy's generator."""
    kind = individual_class(np.ndarray, (-1.0,))

    def swap_rows(first, second):
        row = np.random.randint(len(first))
        first[row], second[row] = second[row].copy(), first[row].copy()
        return first, second

    def shake(individual):
        individual += np.random.normal(0, 0.1, individual.shape)
        return (individual,)

    return toolbox_of(
        partial(lambda draw: kind(draw((3, 3)).astype(np.float32)), np.random.random),
        lambda individual: (np.square(np.asarray(individual)).sum(dtype=float),),
        swap_rows,
        shake,
    )


def basket():
    """A set, whose price is to be low and whose worth high."""
    kind = individual_class(set, (-1.0, 2.0))

    def share(first, second):
        both = first | second
        first &= second
        second |= set(random.sample(sorted(both), len(both) // 2))
        return first, second

    def toggle(individual):
        individual ^= {random.randrange(60)}
        return (individual,)

    return toolbox_of(
        lambda: kind(random.sample(range(60), 4)),
        lambda items: (sum(k % 7 + 1 for k in items), sum(k % 11 for k in items)),
        share,
        toggle,
        tools.selNSGA2,
    )


def careless_set():
    """Its mutation depends on the order in which the set is kept."""
    toolbox = basket()

    def replace_first(individual):
        individual.discard(next(iter(individual), None))
        individual.add(random.randrange(60))
        return (individual,)

    toolbox.register("mutate", replace_first)
    return toolbox


def table():
    kind = individual_class(dict, (1.0,))

    def trade(first, second):
        first["rate"], second["rate"] = second["rate"], first["rate"]
        return first, second

    def nudge(individual):
        individual["rate"] += random.gauss(0, 0.1)
        individual[1, "layers"] = (*individual[1, "layers"][-2:], random.randint(1, 9))
        return (individual,)

    return toolbox_of(
        lambda: kind({"rate": random.random(), (1, "layers"): (3,)}),
        lambda each: (sum(each[1, "layers"]) - (each["rate"] - 2) ** 2,),
        trade,
        nudge,
    )


def strategy():
    """An evolution strategy whose operators are decorated, and which looks its classes up."""
    individual_class(array.array, (-1.0,), typecode="d", strategy=None)
    create("Steps", array.array, typecode="d")

    def make():
        individual = creator.Individual(random.uniform(2, 3) for _ in range(30))
        individual.strategy = creator.Steps([1.0] * 30)
        return individual

    def with_least_step(operate):
        def limited(*parents, **settings):
            children = operate(*parents, **settings)
            for child in children:
                child.strategy = creator.Steps(max(0.05, step) for step in child.strategy)
            return children

        return limited

    mate = partial(tools.cxESBlend, alpha=0.1)
    toolbox = toolbox_of(
        make, benchmarks.sphere, mate, partial(tools.mutESLogNormal, c=1, indpb=0.3)
    )
    toolbox.decorate("mate", with_least_step)
    toolbox.decorate("mutate", with_least_step)
    return toolbox


def _trees(primitives, weights, score):
    kind = individual_class(gp.PrimitiveTree, weights)
    grow = partial(gp.genHalfAndHalf, min_=1, max_=3)
    toolbox = toolbox_of(
        lambda: kind(grow(primitives)),
        lambda tree: (score(gp.compile(tree, primitives)),),
        gp.cxOnePoint,
        gp.mutUniform,
    )
    toolbox.register("mutate", gp.mutUniform, expr=grow, pset=primitives)
    for name in ("mate", "mutate"):
        toolbox.decorate(name, gp.staticLimit(operator.attrgetter("height"), 7))
    return toolbox


def formula():
    primitives = gp.PrimitiveSet("main", 1)
    primitives.renameArguments(ARG0="x")
    for function in (operator.add, operator.sub, operator.mul):
        primitives.addPrimitive(function, 2)
    with warnings.catch_warnings(action="ignore"):
        primitives.addEphemeralConstant("constant", lambda: random.uniform(-1, 1))
    points = [k / 10 for k in range(-10, 10)]
    return _trees(primitives, (-1.0,), lambda f: sum(abs(f(x) - x**3 - x - 0.3) for x in points))


def classifier():
    """A typed tree, with the constant 1 under both types."""
    primitives = gp.PrimitiveSetTyped("main", [float, float], bool)
    primitives.addPrimitive(operator.lt, [float, float], bool)
    primitives.addPrimitive(operator.and_, [bool, bool], bool)
    primitives.addPrimitive(operator.mul, [float, float], float)
    primitives.addPrimitive(operator.add, [float, float], float)
    primitives.addTerminal(1, float)
    primitives.addTerminal(1, bool)
    primitives.addEphemeralConstant("share", partial(random.uniform, 0, 1), float)
    cases = [(a / 5, b / 5) for a in range(6) for b in range(6)]
    return _trees(
        primitives, (1.0,), lambda f: sum(bool(f(a, b)) == (a * b + a < 0.6) for a, b in cases)
    )


class Dial:
    def __init__(self):
        self.angle = random.uniform(0, 90)


def dials():
    """Individuals of the user's own class, which are no plain data."""
    kind = individual_class(Dial, (-1.0,))

    def turn(dial):
        dial.angle += random.gauss(0, 3)
        return (dial,)

    return toolbox_of(kind, lambda dial: (abs(dial.angle - 45),), lambda a, b: (a, b), turn)


PLUS = {"loop": "mu+lambda", "offspring": 30}
COMMA = {"loop": "mu,lambda", "offspring": 40}
# Each program with its loop.
STORED = {
    bits: {},
    tour: PLUS,
    matrix: {},
    basket: PLUS,
    careless_set: PLUS,
    table: COMMA,
    strategy: COMMA,
    formula: {},
    classifier: {},
}


def statistics():
    stats = tools.Statistics(lambda individual: individual.fitness.values[0])
    stats.register("avg", np.mean)
    stats.register("min", np.min)
    stats.register("max", np.max)
    return stats


def in_deap(toolbox, *, seed, population, generations, loop="simple", offspring=0, stats=None):
    """The last population, the logbook and the hall of fame of DEAP's own loop."""
    random.seed(seed)
    np.random.seed(seed)
    members = toolbox.population(n=population)
    keeper = tools.ParetoFront if members[0].fitness.weights[1:] else partial(tools.HallOfFame, 1)
    fame = keeper(lambda a, b: a.fitness == b.fitness)
    run, sizes = {
        "simple": (algorithms.eaSimple, ()),
        "mu+lambda": (algorithms.eaMuPlusLambda, (population, offspring)),
        "mu,lambda": (algorithms.eaMuCommaLambda, (population, offspring)),
    }[loop]
    return *run(members, toolbox, *sizes, 0.5, 0.2, generations, stats, fame, False), fame


def described(individual):
    """All that there is to an individual, but for its class."""
    if isinstance(individual, gp.PrimitiveTree):
        genes = str(individual), [node.ret for node in individual]
    elif isinstance(individual, np.ndarray):
        genes = individual.dtype, individual.tolist()
    elif isinstance(individual, Dial):
        genes = individual.angle
    else:
        genes = next((k for k in (set, dict) if isinstance(individual, k)), list)(individual)
    return genes, list(getattr(individual, "strategy", ())), individual.fitness.wvalues


def outcome(result):
    """All of a result that must not depend on where and in how many pieces it ran."""
    return (
        described(result.x),
        result.value,
        [member.values for member in result.front],
        [described(each) for each in result.population.genomes],
        result.history.drop(columns="seconds").to_dict("list"),
    )
