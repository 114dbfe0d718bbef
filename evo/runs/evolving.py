"""The way into a run for a DEAP program."""

from pathlib import Path
from typing import Any, Literal, Unpack

from evo.runs.arguments import EvolveArguments, spelt_out
from evo.runs.launching import launch
from evo.toolboxes.domain import DOMAIN
from evo.toolboxes.result import ToolboxResult


@spelt_out
def evolve(
    toolbox: Any,
    *,
    population: int | None = None,
    cxpb: float | None = None,
    mutpb: float | None = None,
    loop: Literal["simple", "mu+lambda", "mu,lambda"] | None = None,
    offspring: int | None = None,
    stats: Any = None,
    name: str | None = None,
    **arguments: Unpack[EvolveArguments],
) -> ToolboxResult:
    """Run a DEAP toolbox as `eaSimple`, `eaMuPlusLambda` or `eaMuCommaLambda` would.

    Parameters
    ----------
    toolbox
        It has `population` or `individual`, `evaluate`, `mate`, `mutate` and `select`. It may be
        named as `file.py:name`.
    population
        The individuals on each island, or mu; by default 100.
    cxpb, mutpb
        The probabilities of mating and of mutation; by default 0.5 and 0.2.
    loop
        `"simple"`, which is the default, `"mu+lambda"` or `"mu,lambda"`.
    offspring
        Lambda; by default mu for `"mu+lambda"`, and twice mu for `"mu,lambda"`.
    stats
        A `tools.Statistics` or `MultiStatistics`, for the history and for MLflow.
    name
        What results and MLflow call the program; by default the name of `evaluate`'s function.

    References
    ----------
    Fortin, De Rainville, Gardner, Parizeau and Gagné (2012). DEAP: Evolutionary algorithms made
    easy. Journal of Machine Learning Research 13, 2171-2175.
    """
    stated = {"toolbox": toolbox, "stats": stats, "name": name, "args": arguments.get("args")}
    [program] = DOMAIN.subjects(stated, Path())
    sizes = {"population": population, "offspring": offspring}
    settings = {"loop": loop, "cxpb": cxpb, "mutpb": mutpb, **sizes}
    result: ToolboxResult = launch(program, {**arguments, **settings})
    return result
