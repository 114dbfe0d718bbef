"""What a sweep says of its own set-up: how it tunes, and what may mislead."""

from evo.campaigns.design import Design
from evo.campaigns.paired_test import FEWEST_OBSERVATIONS, LEVEL
from evo.campaigns.pruning import FIRST_TEST
from evo.campaigns.space import Space
from evo.campaigns.verdicts import FAIRER_BUDGET, counted
from evo.core.domain import Subject

# Parameters that set how much work a generation is, by the last word of their keys. What these
# miss, as in a plug-in, shows in the evaluations of the final check.
_WORK_PER_GENERATION = {
    *("preset", "algorithm", "islands", "population", "offspring", "newcomers", "ants"),
    *("constructor", "samples", "starts", "width", "extensions"),
    *("improver", "improver_rate", "first", "second", "moves", "passes", "patience", "sample"),
}
_SAMPLERS = {
    "tpe": "Optuna's tree-structured Parzen estimator proposed the trials",
    "random": "The trials were drawn at random",
    "grid": "The trials went through a grid",
}
_PRUNING = {
    "race": "Trials raced: a trial ended once a one-sided signed-rank test found it worse than the "
    f"best on the same cells. The level was {LEVEL} when {FIRST_TEST} cells differed, and "
    f"{LEVEL} / n when a larger number n did.",
    "median": "From its second cell on, a trial ended if its score was worse than the median of "
    "the complete trials after the same cells.",
    None: "Every trial ran all its cells.",
}


def describe_method(space: Space, baseline: Design) -> str:
    file, instances = space.file, len(baseline.instances)
    return (
        f"{_SAMPLERS[file.sampler]}, and each had {counted(instances, 'instance')} with "
        f"{counted(len(baseline.seeds), 'seed')}. {_PRUNING[file.pruning(instances)]}"
    )


def sweep_warnings(space: Space, baseline: Design, held_out: list[Subject]) -> list[str]:
    warnings = [*space.warnings]
    budgets = [key for key in space.distributions if key.startswith("stop.")]
    if budgets or any(series.stops.counts_generations for series in baseline.series):
        costly = [k for k in space.distributions if k.rpartition(".")[2] in _WORK_PER_GENERATION]
        if budgets or costly:
            warnings.append(
                f"Under this budget, tuning {', '.join(budgets + costly)} lets a trial buy more "
                f"evaluations, so the one that spends most may win. {FAIRER_BUDGET}"
            )
    runs = len(held_out) * space.file.held_out_seeds
    if runs < FEWEST_OBSERVATIONS:
        warnings.append(
            f"The final check has {counted(runs, 'paired run')}, and its test needs "
            f"{FEWEST_OBSERVATIONS}. For a verdict, hold out more instances or raise "
            "held_out_seeds."
        )
    return warnings
