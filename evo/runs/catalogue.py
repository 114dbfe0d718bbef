"""The table of built-in parts: kind, then name, then `module:object` under `evo`."""

BUILT_IN = {
    "algorithm": {
        "genetic": "algorithms.genetic:Genetic",
        "differential": "algorithms.differential:Differential",
        "ant-colony": "algorithms.ant_colony:AntColony",
        "trajectory": "algorithms.single:Trajectory",
        "sampling": "algorithms.single:Sampling",
    },
    "encoding": {
        "permutation": "encodings.orders:OperationPermutation",
        "job-sequence": "encodings.orders:JobSequence",
        "random-keys": "encodings.orders:RandomKeys",
        "rank-matrix": "encodings.rank_matrix:RankMatrix",
        "job-op": "encodings.fang:JobOperation",
        "fixed-heuristic": "encodings.fang:FixedHeuristic",
        "evolving-heuristic": "encodings.fang:EvolvingHeuristic",
    },
    "constructor": {
        "random": "constructors.random:RandomOrder",
        "dispatch": "constructors.dispatch:Dispatch",
        "matching": "constructors.matching:Matching",
        "rank-insertion": "constructors.beam_insert:RankInsertion",
        "beam-insert": "constructors.beam_insert:BeamInsert",
        "beam-append": "constructors.beam_append:BeamAppend",
        "semi-guided": "constructors.semi_guided:SemiGuided",
        "neh": "constructors.neh:Neh",
    },
    "improver": {
        "descent": "improvers.descent:Descent",
        "annealing": "improvers.annealing:Annealing",
        "tabu": "improvers.tabu:Tabu",
        "two-phase": "improvers.two_phase:TwoPhase",
        "passing": "improvers.two_phase:Passing",
    },
    "selection": {
        "tournament": "operators.selection:Tournament",
        "roulette": "operators.roulette:Roulette",
    },
    "crossover": {
        "order": "operators.crossover:OrderCrossover",
        "linear-order": "operators.crossover:LinearOrderCrossover",
        "two-point": "operators.crossover:TwoPointCrossover",
        "uniform": "operators.crossover:UniformCrossover",
        "rank": "operators.ranks:RankCrossover",
    },
    "mutation": {
        "swap": "operators.mutation:Swap",
        "shift": "operators.mutation:Shift",
        "redraw": "operators.mutation:Redraw",
        "rank": "operators.ranks:RankMutation",
    },
    "replacement": {
        "generational": "operators.replacement:Generational",
        "best": "operators.replacement:BestOfBoth",
        "proportional": "operators.roulette:Proportional",
    },
}
