import math
from pathlib import Path

import moocore
import pytest

import evo
from tests.campaigns.files import FUNCTIONS, LOCALLY, design, run

pytestmark = pytest.mark.usefixtures("no_figures")

BOWL = """
[[functions]]
function = "mine.py:bowl"
space = "reals"
size = 3
low = -2
high = 2
vectorized = true
"""
CAMPAIGN = f"seeds = 6\nstop.evaluations = 600\n{BOWL}[algorithms.random]\n[algorithms.l-shade]\n"


@pytest.fixture(autouse=True)
def functions(folder):
    Path("mine.py").write_text(FUNCTIONS)


def test_values_below_zero_rank_and_deviate_the_right_way():
    result = run(CAMPAIGN)
    cells, ranking = result.to_dataframe(), result.ranking
    assert (cells.value.between(-5, -4).all(), set(cells.evaluations)) == (True, {600})
    assert list(ranking.algorithm) == ["l-shade", "random"]
    assert 0 <= ranking["deviation %"][0] < ranking["deviation %"][1] <= 100
    assert "is better than random" in result.conclusion
    loaded = evo.load(Path("out", cells.file[0]).parent)
    assert (loaded.x**2).sum() - 5 == pytest.approx(cells.value[0])


def test_an_edited_function_or_space_is_a_changed_cell():
    prints = [
        design(text).series[0].fingerprint for text in (CAMPAIGN, CAMPAIGN.replace("-2", "-3"))
    ]
    Path("mine.py").write_text(FUNCTIONS.replace("- 5", "- 6"))
    assert len({*prints, design(CAMPAIGN).series[0].fingerprint}) == 3


def test_a_result_that_breaks_its_constraints_ranks_last():
    Path("limits.py").write_text("def never(points):\n    return points[:, 0] * 0 + 1")
    result = run(CAMPAIGN.replace("size = 3", 'size = 3\nconstraints = "limits.py:never"'))
    assert set(result.to_dataframe().value) == {math.inf}
    assert list(result.ranking["success %"]) == [0, 0]


def test_a_shop_takes_an_objective_of_the_users():
    text = 'instances = "tight-3x3-1"\nobjective = "mine.py:last_start"\nstop.evaluations = 50\n'
    [cell] = run(f"{text}[algorithms.ga]\npopulation = 10").to_dataframe().itertuples()
    starts = [each.start for each in evo.load(Path("out", cell.file)).operations]
    assert (cell.value, cell.evaluations) == (max(starts) - min(starts), 50)


FRONTS = """
instances = "flow-6x3-1"
objective = ["makespan", "total-completion"]
reference = { flow-6x3-1 = [900, 4000] }
seeds = 6
stop.evaluations = 200

[functions.pair]
function = "mine.py:two_bowls"
space = "reals"
low = [-3]
high = [5]
objectives = 2
reference = [4, 4]
"""


def test_fronts_are_compared_by_hypervolume_where_higher_is_better():
    result = run(f"{FRONTS}[algorithms.nsga2]\npopulation = 10\nfront_size = [2, 50]")
    assert list(result.ranking.algorithm) == ["nsga2[front_size=50]", "nsga2[front_size=2]"]
    assert "is better than" in result.conclusion
    for cell in result.to_dataframe().query("seed == 1").itertuples():
        front = [member.values for member in evo.load(Path("out", cell.file)).front]
        reference = [4, 4] if cell.instance == "pair" else [900, 4000]
        assert cell.value == pytest.approx(moocore.hypervolume(front, ref=reference))
    assert "higher is better" in Path("out/report.html").read_text()


def test_a_sweep_of_fronts_picks_the_higher_hypervolume():
    head = 'algorithm = { preset = "nsga2", population = 10, front_size = 2 }\nsampler = "grid"\n'
    head += "held_out_seeds = 6\nspace.front_size = [3, 50]\n"
    Path("s.toml").write_text(head + FRONTS[FRONTS.index("stop.") :])
    result = evo.sweep("s.toml", **LOCALLY)
    assert (result.settings["front_size"], result.verdict) == (50, "better")


def test_a_sweep_tunes_on_one_function_and_checks_on_another():
    other = BOWL.replace("size = 3", 'size = 4\nname = "wider"')
    head = 'algorithm = "de"\ntrials = 3\nheld_out = ["wider"]\nstop.evaluations = 300\n'
    Path("s.toml").write_text(f"{head}space.population = [6, 12]\n{BOWL}{other}")
    result = evo.sweep("s.toml", **LOCALLY)
    options = {"config": result.config, "evaluations": 300, "seed": 2, "tracking": False}
    again = evo.minimize("mine.py:bowl", evo.Reals(-2, 2, size=4), vectorized=True, **options)
    assert f"wider,tuned,2,{again.value}," in Path("out/results.csv").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("vectorized", "vectorised", "function 1: unknown key 'vectorised'; did you mean"),
        ('space = "reals"', "", "function 1: space: field required"),
        ('"reals"', '"real"', "did you mean 'reals'"),
        ("low = -2", "", "given by high and low and size"),
        (":bowl", ":bowel", "did you mean 'bowl'"),
        ("[[functions]]", "[functions]", "a table of its own"),
        ("[algorithms.random]", BOWL, "two instances are named"),
        ("size = 3", "size = 3\nobjectives = 2", "give `reference`"),
    ],
)
def test_a_functions_table_is_checked_first(old, new, message):
    with pytest.raises(evo.InputError, match=f"c.toml.*{message}"):
        run(CAMPAIGN.replace(old, new))
