"""Runs DEAP's operators, and users' functions in their style, as parts."""

from evo.operators.deap_bridge.calling import DeapOperator
from evo.operators.deap_bridge.selection import DeapSelection
from evo.operators.deap_bridge.toolbox import deap_operators, find_in_deap, keyword_arguments
from evo.operators.deap_bridge.variation import DeapCrossover, DeapMutation, DeapVariation

__all__ = [
    "BRIDGES",
    "DeapMutation",
    "DeapSelection",
    "DeapVariation",
    "deap_operators",
    "find_in_deap",
    "keyword_arguments",
]

BRIDGES: dict[str, type[DeapOperator]] = {
    "selection": DeapSelection,
    "crossover": DeapCrossover,
    "mutation": DeapMutation,
}
