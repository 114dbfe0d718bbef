import csv
import html
import re
import shutil
from importlib.metadata import version
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import evo
from evo.cli.main import app
from evo.reports.convergence import draw_convergence, summary
from evo.reports.style import VectorFigure, chart, fit_scale
from tests.campaigns.files import FILE, run

NAMES = ["=1+1", "<b>", "$x_{$"]


def texts_in(figure):
    return {
        each.strip() for each in ElementTree.parse(f"out/figure-{figure}.svg").getroot().itertext()
    }


def test_the_report_says_how_the_runs_were_made_and_names_stay_text(folder):
    tables = [
        f'[algorithms."{name}"]\npreset = "ga"\npopulation = {10 * size}\n'
        for size, name in enumerate(NAMES, 1)
    ]
    Path("c.toml").write_text(FILE.partition("[algorithms")[0] + "".join(tables))
    shown = CliRunner().invoke(app, "campaign c.toml --output out --executor local --no-tracking")
    page = Path("out/report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    for words in (
        "The budget of a run is 3 generations.",
        f"evoshop {version('evoshop')}",
        "<dt>Gap</dt>",
        "too little data",
        "made 3.0 times the evaluations of '=1+1'",
        re.search("verdict +(.*)", shown.stdout)[1],
    ):
        assert words in html.unescape(page)
    settings = csv.DictReader(Path("out/table-settings.csv").read_text().splitlines())
    assert {row["setting"]: row["<b>"] for row in settings}["population"] == "20"
    for file in ("results.csv", "table-overall.csv"):
        rows = list(csv.DictReader(Path("out", file).read_text().splitlines()))
        assert {row["algorithm"] for row in rows} == {"'=1+1", "<b>", "$x_{$"}
    ranking = [line.split()[0] for line in shown.stdout.splitlines()[1:4]]
    assert ranking == [row["algorithm"].lstrip("'") for row in rows]
    assert r"\$x\_\{\$" in Path("out/table-overall.tex").read_text()
    assert {"generations", *NAMES} <= texts_in("convergence")
    assert set(NAMES) <= texts_in("boxes")
    assert Path("out/figure-ranks.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("stop", "heading"), [("evaluations = 40", "Evaluations"), ("time_limit = 0.01", "Time")]
)
def test_curves_follow_the_budget(folder, no_figures, stop, heading):
    run(FILE.replace("generations = 3", stop))
    Path("out/report.html").unlink()
    assert f"<h2>{heading} to target</h2>" in evo.report("out").read_text()


@pytest.mark.parametrize("kind", ["campaign", "sweep"])
def test_a_folder_of_format_1_gets_a_report(folder, no_figures, kind):
    shutil.copytree(Path(__file__).parents[1] / "stored/format-1" / kind, "out")
    page = evo.report("out").read_text()
    assert "The budget of a run is 2 generations. 2 of 2 cells are done." in page
    assert "run by the first release" in page


@pytest.mark.parametrize(
    ("best", "bound", "words"),
    [
        ([(0.0, 193)], 193, "193, came after 0 ms. It meets the lower bound"),
        ([(0.001, 1e9), (0.002, -1e-12)], None, "From 1e+09 to -1e-12 in 2 ms. Nothing better"),
        ([], None, "No solution"),
    ],
)
def test_a_run_that_is_over_at_once_still_has_a_story(tmp_path, best, bound, words):
    assert words in summary(best, bound, 0.0)
    draw_convergence(best, [(0.0, float("inf"))], bound, 0.0, "title", tmp_path / "chart.png")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        ([900, 200], "linear"),
        ([1e3, 1e-9], "log"),
        ([1e3, 1e-9, 0], "symlog"),
        ([9, 1e-9, -5], "linear"),
    ],
)
def test_values_of_many_magnitudes_get_a_logarithmic_axis(no_figures, values, scale):
    with chart(VectorFigure("any"), 1, 1) as axes:
        fit_scale(axes, "y", values)
    assert axes.get_yscale() == scale
