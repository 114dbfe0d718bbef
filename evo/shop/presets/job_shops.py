"""What `auto` does in a job shop: which search it takes, and how it sizes the population."""

from evo.core.presets import Layer
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.shop.improvers.graph.block_tabu import BlockTabu
from evo.shop.improvers.graph.johnson import flows_one_way
from evo.shop.improvers.graph.path_annealing import PathAnnealing
from evo.shop.improvers.graph.path_tabu import PathTabu
from evo.shop.parts import suits
from evo.shop.problem import Problem

_TABU: Settings = {"name": "block-tabu", "tenure": 7}
_PATH_ANNEALING: Settings = {"name": "path-annealing"}
# Up to this many operations, propagation may prove an optimum.
_SMALL_SHOP = 120
# Up to this many, frequent restarts find an optimum sooner than a spaced population does.
_TINY_SHOP = 30
_SMALL_SHOP_MOVES = 50
# The graph keeps each job's plan, so plain annealing changes them, with this share of the moves.
_PLAN_SHARE = 0.2
_HOT_ANNEALING: Settings = {"name": "annealing", "start_temperature": 1.0, "end_temperature": 0.03}
_COLD_ANNEALING: Settings = {"name": "annealing", "start_temperature": 0.02}
# Both searches pass over about this many options in a second, and a move costs as much as its
# shop's options and `_MOVE_OVERHEAD` more. The placement rule, which breaks need, is slower.
_OPTIONS_PER_SECOND = 120_000_000
_MOVE_OVERHEAD = 100
_PLACEMENT_SLOWDOWN = 2
# A run's effort is its moves for each operation. It is the product of the population, a child's
# moves for each operation, and the children for each member. All three grow with its cube root.
# The keys name the last search that a child gets.
_MEMBERS_PER_ROOT = {"block-tabu": 0.7, "path-annealing": 0.5, "path-tabu": 0.45}
_MOVES_PER_ROOT = {"block-tabu": 1.3, "path-annealing": 1.5, "path-tabu": 0.5}
_MOST_MEMBERS = 40
# Below this effort, one walk does better than a population. It is cut into this many calls.
_LEAST_EFFORT = 1000
_CALLS_OF_ONE_WALK = 12
# Beyond classic shops the dispatching rules tune themselves, which is worth this share of the
# budget, though not to a population under `block-tabu`, which soon forgets its start. A sample
# costs as much as about this many moves.
_DISPATCH_SHARE, _DISPATCH_SHARE_OF_ONE_WALK = 0.04, 0.4
_MOVES_PER_SAMPLE = 100
_MOST_SAMPLES = 1000
# Annealing accepts its usual share of worse moves up to this many operations to a machine.
_SHORT_QUEUE = 11
_COOLEST_BY_QUEUES = 0.15
# Annealing may be this much hotter in long queues if `path-tabu` tidies up after it.
_HEAT_BEFORE_TABU = 2.5
# That search makes this share of annealing's moves, and fewer beyond this many jobs, since each
# job makes a move dearer.
_PATH_TABU_SHARE, _PATH_TABU_JOBS = 0.2, 32
# Where only generations are counted: a child's moves for each operation, and the generations of
# all islands for each member.
_USUAL_MOVES = 20
_GENERATIONS_PER_MEMBER = 15
_USUAL_MEMBERS = 8


def layers(problem: Problem, budget: Budget) -> list[Layer]:
    by_tabu = suits(BlockTabu(), problem)
    search = dict(_TABU if by_tabu else _PATH_ANNEALING)
    if problem.operations <= _SMALL_SHOP and _may_be_proved(problem):
        return ["job-proofs", {"improver.first": search | _moves(_SMALL_SHOP_MOVES, problem)}]
    if problem.operations <= _TINY_SHOP:
        chain = {"name": "chain", "first": _HOT_ANNEALING | _moves(_SMALL_SHOP_MOVES, problem)}
        return ["general", {"improver": chain | {"second": search | _moves(_USUAL_MOVES, problem)}}]

    effort = _effort(problem, budget)
    if not by_tabu:
        search["acceptance"] = _acceptance(problem, effort)
    if effort is not None and effort < _LEAST_EFFORT:
        share = effort / budget.islands
        search |= _moves(share / _CALLS_OF_ONE_WALK, problem)
        chosen: list[Layer] = ["one-walk"]
        dispatching = share * _DISPATCH_SHARE_OF_ONE_WALK / 2
    else:
        ends_with_tabu = suits(PathTabu(), problem)
        members, moves = _sizes("path-tabu" if ends_with_tabu else search["name"], effort, budget)
        search |= _moves(moves, problem)
        chosen = ["spaced", {"population": members, "migration.count": members}]
        if ends_with_tabu:
            search = _followed_by_tabu(search, moves, problem)
        share = 0 if by_tabu else _DISPATCH_SHARE
        dispatching = (effort or 0) / budget.islands * share / members
    if by_tabu and flows_one_way(problem):
        chosen.append({"constructor": "johnson"})
    elif not (problem.is_classic or budget.has_start):
        samples = 1 + int(dispatching * problem.operations / _MOVES_PER_SAMPLE)
        chosen.append({"constructor.samples": min(_MOST_SAMPLES, samples)})
    if "plans" in problem.features:
        plans = _COLD_ANNEALING | {"moves": 1 + int(_PLAN_SHARE * search["moves"])}
        search = {"name": "chain", "first": plans, "second": search}
    return [*chosen, {"improver": search}]


def _followed_by_tabu(annealing: Settings, moves: float, problem: Problem) -> Settings:
    share = _PATH_TABU_SHARE * min(1.0, _PATH_TABU_JOBS / problem.jobs)
    acceptance = min(PathAnnealing().acceptance, _HEAT_BEFORE_TABU * annealing["acceptance"])
    return {
        "name": "chain",
        "first": annealing | {"acceptance": round(acceptance, 4)},
        "second": {"name": "path-tabu"} | _moves(share * moves, problem),
    }


def _may_be_proved(problem: Problem) -> bool:
    # Loading this search takes time that larger shops need not spend.
    from evo.shop.improvers.propagation.search import Propagation

    return suits(Propagation(), problem)


def _moves(for_each_operation: float, problem: Problem) -> Settings:
    return {"moves": 1 + int(for_each_operation * problem.operations)}


def _acceptance(problem: Problem, effort: float | None) -> float:
    """Annealing must be cooler where machines have long queues, and where it has few moves."""
    by_queues = min(1.0, _SHORT_QUEUE * problem.machines / problem.operations) ** 2
    by_effort = 1.0 if effort is None else effort / _LEAST_EFFORT
    share = min(max(_COOLEST_BY_QUEUES, by_queues), by_effort)
    return round(PathAnnealing().acceptance * share, 4)


def _effort(problem: Problem, budget: Budget) -> float | None:
    """The moves that all islands together can afford for each operation, if that is known."""
    if budget.evaluations is not None:
        return budget.evaluations / problem.operations
    if budget.seconds is None:
        return None
    per_move = len(problem.plant.options) + _MOVE_OVERHEAD
    rate = _OPTIONS_PER_SECOND / per_move / (_PLACEMENT_SLOWDOWN if problem.shop.has_breaks else 1)
    return rate * budget.seconds * budget.islands / problem.operations


def _sizes(search: str, effort: float | None, budget: Budget) -> tuple[int, int]:
    """The population, and a child's moves for each operation."""
    if effort is not None:
        root = effort ** (1 / 3)
        members = min(_MOST_MEMBERS, round(_MEMBERS_PER_ROOT[search] * root))
        return members, round(_MOVES_PER_ROOT[search] * root)
    if budget.generations is None:
        return _USUAL_MEMBERS, _USUAL_MOVES
    members = budget.generations * budget.islands // _GENERATIONS_PER_MEMBER
    return min(_MOST_MEMBERS, max(_USUAL_MEMBERS // 2, members)), _USUAL_MOVES
