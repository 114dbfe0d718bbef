from pathlib import Path

import pytest

import evo
from evo.cluster.connection import connected
from tests.plugins import FRAGILE, MIRROR
from tests.stores import runs_in

FILE = """
instances = ["tight-5x5-{1..2}"]
held_out = ["tight-5x5-3"]
held_out_seeds = 6
seeds = 2
trials = 16
stop = { generations = 2 }
algorithm = { preset = "ga", population = 8 }
[space]
encoding = ["permutation", "random-keys"]
"encoding.builder" = ["append", "gap-filling"]
crossover = ["order", "uniform"]
mutation = ["swap", "parts:mirror"]
"mutation.span" = { low = 2, high = 9 }
mutation_rate = {}
"""


def sweep(text=FILE, **options):
    Path("mine").mkdir(exist_ok=True)
    Path("mine/parts.py").write_text(MIRROR)
    Path("mine/s.toml").write_text(text)
    options = {"output": "out", "executor": "local", "tracking": False} | options
    return evo.sweep("mine/s.toml", **options)


def test_a_sweep_on_ray_beats_the_defaults_and_writes_a_config(store):
    with connected():
        result = sweep(FILE.replace('"swap", ', ""), executor="ray", tracking=True)
    assert result.held_out_score < 0
    assert result.held_out_p < 0.05
    assert result.settings["encoding.builder"] == "gap-filling"
    solved = evo.solve("tight-5x5-3", config=result.config, generations=2, seed=3, tracking=False)
    assert f"tight-5x5-3,tuned,3,{solved.value}," in Path("out/results.csv").read_text()
    assert "fANOVA" in Path("out/report.html").read_text()
    assert len(runs_in(store, "metrics.cells > 0")) == 16


def test_an_interrupted_sweep_resumes_and_prunes(folder):
    def interrupt(progress):
        if progress.done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(progress=interrupt)
    seen = []
    states = sweep(progress=seen.append).to_dataframe().state.value_counts()
    assert [each.done for each in seen] == list(range(4, 17))
    assert states["complete"] + states["pruned"] == 16
    assert states["unsuitable"]


def test_failed_trials_run_again(folder):
    Path("needy.py").write_text(
        FRAGILE.replace("search.generation >= self.after", "not os.path.exists('needed')")
        + "import os"
    )
    text = FILE.partition("[space]")[0].replace("16", "2") + '[space]\nimprover = ["needy:Fragile"]'
    with pytest.raises(evo.EvoError, match="no trial ran to its end"):
        sweep(text)
    Path("needed").touch()
    assert list(sweep(text).to_dataframe().state) == ["complete", "complete"]


def test_a_grid_tries_each_point_once(folder):
    head = FILE.partition("[space]")[0].replace("trials = 16", 'sampler = "grid"')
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
        sweep(FILE.replace(old, new))
    assert not Path("out").exists()
