"""Runs a sweep: the defaults, the trials, then the winner against the defaults on unseen data."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from evo.campaigns.design import Design
from evo.campaigns.fingerprints import study_fingerprint
from evo.campaigns.format_1 import fingerprints as format_1
from evo.campaigns.manifest import Manifest
from evo.campaigns.paired_test import PairedTest, Verdict, relative_difference
from evo.campaigns.planner import Planner
from evo.campaigns.publishing import REPORT, publish, save_view
from evo.campaigns.report.notebook import summary_html
from evo.campaigns.runner import PARENT, Placement, Runner, Watcher, running
from evo.campaigns.setups import Source
from evo.campaigns.space import Space, load_space
from evo.campaigns.sweep_file import SweepFile
from evo.campaigns.sweep_notes import describe_method, sweep_warnings
from evo.campaigns.trials import Trial, TrialLog, quiet_optuna, winner_of
from evo.campaigns.tuner import Baseline, Tuner
from evo.campaigns.verdicts import DEFAULTS, TUNED, sweep_verdict, unequal_work
from evo.core.domain import Subject
from evo.core.settings import Settings
from evo.core.user_code import anchored
from evo.errors import EvoError
from evo.files.text import naming
from evo.reports.tables import Table
from evo.runs.launching import AnyPath
from evo.storage import write_text

if TYPE_CHECKING:
    import pandas

log = logging.getLogger(__name__)

CONFIG = "best.toml"


@dataclass(frozen=True)
class SweepResult:
    """Scores and effects are differences from the defaults in percent, so below 0 is better."""

    folder: Path
    config: Path
    settings: dict[str, Any]
    # The winner's mean difference on the instances that it was tuned on, and on those held out.
    score: float
    held_out_score: float
    # The test on the held-out instances. These three are None where there is too little data.
    held_out_p: float | None
    effect: float | None
    interval: tuple[float, float] | None
    verdict: Verdict
    # The verdict as the sentence that the terminal and the report show.
    conclusion: str
    warnings: tuple[str, ...]

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each trial: its number, state, score and settings."""
        import pandas

        trials = TrialLog(self.folder, Manifest.load(self.folder).study).trials()
        return pandas.DataFrame(
            {"trial": t.number, "state": t.state, "score": t.score if t.scores else None}
            | t.settings
            for t in trials
        )

    def _repr_html_(self) -> str:
        scores = (
            f"The winner scored {self.score:+.2f}% in tuning and {self.held_out_score:+.2f}% in "
            f"the final check, where below 0 beats the defaults. Its settings are in {self.config}."
        )
        rows = [(key, str(value)) for key, value in self.settings.items()]
        table = Table("settings", ("setting", "value"), rows)
        return summary_html((self.conclusion, *self.warnings, scores), table, self.folder / REPORT)


def sweep(
    file: Source,
    *,
    output: AnyPath | None = None,
    executor: str | None = None,
    address: str | None = None,
    tracking: bool = True,
    progress: Watcher | None = None,
) -> SweepResult:
    """Tune the settings in a sweep file or dictionary, going on from the trials in `output`."""
    setup, placement = SweepFile.load(file), Placement(executor, address, tracking)
    planner = Planner(setup, None if output is None else Path(output))
    with naming(setup.origin):
        instances, held_out = setup.split()
        space = load_space(setup, planner, instances + held_out)
        defaults = {DEFAULTS: space.variant(instances[0], {})}
        baseline = Design.of(planner, instances, defaults, setup.seed_list)
        # Made now for its checks, so that a held-out instance is not refused after the tuning.
        Design.of(planner, held_out, defaults, [])
    folder, trial_log = planner.output, _trial_log(space, baseline)
    manifest = Manifest(
        "sweep",
        setup.name,
        setup.objective_text,
        seeds=[],
        series=[],
        study=trial_log.study,
        method=describe_method(space, baseline),
        warnings=sweep_warnings(space, baseline, held_out),
    )
    for warning in manifest.warnings:
        log.warning("%s", warning)
    with running("sweep", setup, folder, placement) as runner, quiet_optuna():
        manifest.save(folder)
        save_view(runner.tracker, setup.name, baseline.series)
        winner = _tune(space, baseline, trial_log, runner, progress)
        tuned = space.variant(instances[0], winner.settings)
        _write_config(folder / CONFIG, setup, instances[0], tuned.settings)
        check = Design.of(planner, held_out, defaults | {TUNED: tuned}, setup.fresh_seeds)
        manifest = replace(manifest, seeds=check.seeds, series=check.series)
        manifest.save(folder)
        _run_whole(check, runner)
        runner.close()
        comparison = publish(folder, runner.tracker, held_out)
        test = comparison.test(TUNED, DEFAULTS)
        _log_outcome(runner, winner, tuned.settings, test)
    return SweepResult(
        folder=folder,
        config=folder / CONFIG,
        settings=tuned.settings,
        score=winner.score,
        held_out_score=test.mean,
        held_out_p=test.p,
        effect=test.effect,
        interval=test.interval,
        verdict=test.verdict(),
        conclusion=sweep_verdict(comparison),
        warnings=(*manifest.warnings, *unequal_work(manifest, comparison)),
    )


def _trial_log(space: Space, baseline: Design) -> TrialLog:
    """The study that the first release began for this file, if there is one, or else today's."""
    folder, content = (
        baseline.planner.output,
        (baseline.seeds, space.file.space, space.code_digests),
    )
    older = [each.format_1_fingerprint for each in baseline.series]
    earlier = TrialLog(folder, format_1.study_fingerprint(older, *content), is_format_1=True)
    if earlier.distributions():
        return earlier
    return TrialLog(folder, study_fingerprint([s.fingerprint for s in baseline.series], *content))


def _tune(
    space: Space, defaults: Design, trial_log: TrialLog, runner: Runner, progress: Watcher | None
) -> Trial:
    trial_log.begin(space.distributions)
    # A study keeps the ranges that it began with, even if a parameter's declared range changes.
    space = replace(space, distributions=trial_log.distributions())
    _run_whole(defaults, runner)
    difference = format_1.trial_difference if trial_log.is_format_1 else relative_difference
    baseline = Baseline.of(defaults, runner.ledger, difference)
    Tuner(space, baseline, trial_log, runner, progress).run()
    if (winner := winner_of(trial_log.trials())) is None:
        raise EvoError("no trial ran to its end; mend the error above and run the sweep again")
    return winner


def _run_whole(design: Design, runner: Runner) -> None:
    """Runs that the test pairs follow each other, so a machine that slows down affects both."""
    runner.run_all(sorted(design.cells(), key=lambda cell: cell.seed))
    for series, count in design.missing(runner.ledger):
        if count:
            raise EvoError(
                f"the {series.algorithm} settings failed on {series.instance}; "
                "mend the error above and run the sweep again"
            )


def _log_outcome(runner: Runner, winner: Trial, settings: Settings, test: PairedTest) -> None:
    metrics = {
        "score": winner.score,
        "held_out_score": test.mean,
        "held_out_p": test.p,
        "effect": test.effect,
    }
    tags = {f"best.{key}": str(value) for key, value in settings.items()}
    runner.tracker.summary(PARENT, metrics, tags | {"verdict": test.verdict()})
    runner.tracker.artifacts(PARENT, CONFIG)


def _write_config(path: Path, setup: SweepFile, instance: Subject, settings: Settings) -> None:
    """The budget and the reference point are left out, so that another run takes its own."""
    config = {
        key: anchored(value, setup.folder) if isinstance(value, str) else value
        for key, value in (setup.shared_settings(instance) | settings).items()
        if key != "reference"
    }
    heading = "# The winner of a sweep, for `evo solve --config` or `evo.minimize(config=...)`."
    write_text(path, f"{heading}\n{tomli_w.dumps(config)}")
