import csv
import warnings
from pathlib import Path

import pytest
from typer.testing import CliRunner

import evo
from evo.cli.main import app
from experiments.campaigns.placebo import verdicts_of_placebos
from tests.campaigns.files import SWEEP, sweep
from tests.plugins import FRAGILE

pytestmark = pytest.mark.usefixtures("no_figures")

HEAD = SWEEP.partition("[space]")[0].replace("trials = 16", "trials = 2")


def test_the_terminal_the_report_and_the_result_have_one_verdict(folder):
    result = sweep(HEAD + '[space]\n"encoding.builder" = ["gap-filling"]')
    command = "sweep mine/s.toml --output out --executor local --no-tracking"
    assert result.conclusion in CliRunner().invoke(app, command).stdout
    page = Path("out/report.html").read_text()
    assert result.conclusion in page
    assert "The winner is trial 1, with encoding.builder = gap-filling" in page
    [row] = csv.DictReader(Path("out/table-tests.csv").read_text().splitlines())
    assert (row["verdict"], float(row["p"])) == (result.verdict, result.held_out_p)


def test_defaults_swept_against_themselves_are_rarely_better(folder):
    """Of 12 sweeps, 0.3 should be. The sign alone would make it 6."""
    verdicts = verdicts_of_placebos(12)
    assert verdicts["better"] <= 2
    assert verdicts["no clear difference"] >= 8


@pytest.mark.parametrize(
    ("stop", "is_fair"), [("generations = 2", False), ("evaluations = 90", True)]
)
def test_a_budget_that_lets_a_setting_buy_evaluations_is_warned_of(folder, caplog, stop, is_fair):
    result = sweep(HEAD.replace("generations = 2", stop) + "[space]\npopulation = [30]")
    assert ("tuning population lets a trial buy more evaluations" in caplog.text) != is_fair
    assert ("times the evaluations of" in Path("out/report.html").read_text()) != is_fair
    assert len(result.warnings) == (0 if is_fair else 2)


def test_a_step_that_does_not_divide_its_range_gets_a_plain_message(folder):
    with warnings.catch_warnings(action="error", category=UserWarning):
        result = sweep(HEAD + "[space]\nmutation_rate = { low = 0, high = 1, step = 0.3 }")
    assert result.warnings == ("The steps of space.mutation_rate end at 0.9, short of 1.",)


def test_a_resumed_sweep_takes_the_path_of_one_never_interrupted(folder):
    def interrupt(progress):
        if progress.done in (3, 12):
            raise KeyboardInterrupt

    text = SWEEP.replace("seeds = 2", "seeds = 4")
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            sweep(text, progress=interrupt)
    # As if the last trial had been cut off before its end was recorded.
    log = Path("out/trials.jsonl")
    log.write_text(log.read_text().rstrip().rpartition("\n")[0] + "\n")
    seen = []
    resumed = sweep(text, progress=seen.append).to_dataframe()
    assert [each.done for each in seen] == list(range(12, 17))
    assert resumed.equals(sweep(text, output="whole").to_dataframe())
    assert set(resumed.state) == {"complete", "pruned", "unsuitable"}


def test_failed_trials_run_again(folder):
    Path("needy.py").write_text(
        FRAGILE.replace("search.generation >= self.after", "not os.path.exists('needed')")
        + "import os"
    )
    text = HEAD + '[space]\nimprover = ["needy:Fragile"]'
    with pytest.raises(evo.EvoError, match="no trial ran to its end"):
        sweep(text)
    Path("needed").touch()
    assert list(sweep(text).to_dataframe().state) == ["complete", "complete"]


def test_a_grid_tries_each_point_once(folder):
    head = HEAD.replace("trials = 2", 'sampler = "grid"')
    space = "[space]\npopulation = [4, 6]\nmutation_rate = { low = 0, high = 1, step = 0.5 }"
    table = sweep(head + space).to_dataframe()
    assert sorted(zip(table.population, table.mutation_rate, strict=True)) == [
        (size, rate) for size in (4, 6) for rate in (0, 0.5, 1)
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mutation_rate", "mutaton_rate", "did you mean 'mutation_rate'"),
        ("mutation.span", "mutation.spam", "did you mean 'mutation.span'"),
        ("rate = {}", "rate = { low = 0, high = 2 }", "too large"),
        ("rate = {}", "rate = { low = 0.9, high = 0.1 }", "low <= high"),
        ("rate = {}", "rate = 0.5", "must be a list"),
        ('"uniform"', '"rank"', "works on genomes of ranks"),
        ("5x5-3", "5x5-2", "both tuned on and held out"),
        ("trials = 16", 'sampler = "grid"', "a grid needs"),
    ],
)
def test_the_whole_file_is_checked_first(folder, old, new, message):
    with pytest.raises(evo.InputError, match=message):
        sweep(SWEEP.replace(old, new))
    assert not Path("out").exists()
