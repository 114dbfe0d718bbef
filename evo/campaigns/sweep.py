"""Runs a sweep: the defaults, the trials, then the winner against the defaults on unseen data."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import tomli_w

from evo.campaigns.campaign import Watcher
from evo.campaigns.cells import cell_key, fingerprint
from evo.campaigns.design import Design
from evo.campaigns.ledger import Manifest
from evo.campaigns.publishing import publish
from evo.campaigns.runner import PARENT, Placement, Runner, running
from evo.campaigns.space import SweepFile, load_space
from evo.campaigns.statistics import signed_rank_p
from evo.campaigns.trials import TrialLog, quiet_optuna
from evo.campaigns.tuner import Tuner, deviation
from evo.core.settings import Settings
from evo.core.user_code import anchored
from evo.errors import EvoError
from evo.files.text import naming
from evo.runs.solving import AnyPath
from evo.shop.model.instance import Instance
from evo.storage import write_text

if TYPE_CHECKING:
    import pandas

CONFIG = "best.toml"
DEFAULTS, TUNED = "defaults", "tuned"


@dataclass(frozen=True)
class SweepResult:
    """Scores are mean deviations from the defaults' values in percent, so below 0 is better."""

    folder: Path
    config: Path
    settings: dict[str, Any]
    score: float
    held_out_score: float
    # Wilcoxon's signed-rank test on the held-out runs; None if they are too few or all alike.
    held_out_p: float | None

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each trial: its number, state, score and settings."""
        import pandas

        trials = TrialLog(self.folder, Manifest.load(self.folder).study).trials()
        return pandas.DataFrame(
            {"trial": t.number, "state": t.state, "score": t.scores[-1] if t.scores else None}
            | t.settings
            for t in trials
        )


def sweep(
    file: AnyPath,
    *,
    output: AnyPath | None = None,
    executor: str | None = None,
    address: str | None = None,
    tracking: bool = True,
    progress: Watcher | None = None,
) -> SweepResult:
    """Tune the settings in a sweep file, going on from the trials that `output` holds."""
    setup, placement = SweepFile.load(Path(file)), Placement(executor, address)
    with naming(Path(file)):
        instances, held_out = setup.split()
        space, *_ = [load_space(setup, each) for each in _one_of_each_kind(instances + held_out)]
        if setup.sampler == "grid":
            space.grid()
        defaults = {DEFAULTS: space.applying(instances[0], {})}
        Design.of(setup, held_out, defaults, [])
        baseline = Design.of(setup, instances, defaults, setup.seed_list)
    folder = setup.default_output if output is None else Path(output)
    series = [each.fingerprint for each in baseline.series]
    log = TrialLog(folder, fingerprint(series, baseline.seeds, setup.space, space.plugin_digests))
    with running("sweep", setup, folder, placement, tracking) as runner, quiet_optuna():
        Manifest("sweep", setup.name, setup.objective, [], [], log.study).save(folder)
        log.begin(space.distributions)
        usual = map(fmean, _run(baseline, runner)[DEFAULTS])
        Tuner(space, list(zip(instances, usual, strict=True)), log, runner, progress).run()
        complete = [trial for trial in log.trials() if trial.state == "complete"]
        if not complete:
            raise EvoError("no trial ran to its end; mend the error above and run the sweep again")
        winner = min(complete, key=lambda trial: trial.scores[-1])
        settings = space.applying(instances[0], winner.settings)
        _write_config(folder / CONFIG, setup, settings)

        first_fresh = max(baseline.seeds) + 1
        seeds = list(range(first_fresh, first_fresh + setup.held_out_seeds))
        check = Design.of(setup, held_out, defaults | {TUNED: settings}, seeds)
        replace(check.manifest, kind="sweep", study=log.study).save(folder)
        score, p_value = _compare(_run(check, runner))
        runner.release_workers()
        scores = {"score": winner.scores[-1], "held_out_score": score}
        runner.tracker.summary(PARENT, scores, {f"best.{k}": str(v) for k, v in settings.items()})
        runner.tracker.artifacts(PARENT, CONFIG)
        publish(folder, runner.tracker, held_out)
        return SweepResult(folder, folder / CONFIG, settings, winner.scores[-1], score, p_value)


def _one_of_each_kind(instances: list[Instance]) -> list[Instance]:
    """Parts accept or refuse a shop by these features, so one shop speaks for its like."""
    kinds: dict[object, Instance] = {}
    for each in instances:
        is_full = each.operation_count == len(each.jobs) * len(each.machines)
        kinds.setdefault((each.shop, each.has_breaks, each.has_transport, is_full), each)
    return list(kinds.values())


def _run(design: Design, runner: Runner) -> dict[str, list[list[float]]]:
    """For each algorithm and instance, the value of each seed."""
    runner.run_all(design.cells())
    values = defaultdict(list)
    for series in design.series:
        keys = [cell_key(series.fingerprint, seed) for seed in design.seeds]
        if not all(key in runner.values for key in keys):
            raise EvoError(
                f"the {series.algorithm} settings failed on {series.instance}; "
                "mend the error above and run the sweep again"
            )
        values[series.algorithm].append([runner.values[key] for key in keys])
    return values


def _compare(values: dict[str, list[list[float]]]) -> tuple[float, float | None]:
    differences = [
        deviation(ours, fmean(defaults)) - deviation(theirs, fmean(defaults))
        for tuned, defaults in zip(values[TUNED], values[DEFAULTS], strict=True)
        for ours, theirs in zip(tuned, defaults, strict=True)
    ]
    return fmean(differences), signed_rank_p(differences)


def _write_config(path: Path, setup: SweepFile, settings: Settings) -> None:
    """The budget is left out, so that `evo solve` takes its own."""
    config = {
        key: anchored(value, setup.folder) if isinstance(value, str) else value
        for key, value in (setup.shared_settings | settings).items()
    }
    write_text(
        path,
        f"# The winner of a sweep, for: evo solve INSTANCE --config FILE\n{tomli_w.dumps(config)}",
    )
