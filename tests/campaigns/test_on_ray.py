"""Campaigns and sweeps on a real Ray cluster, and what a lost worker or a killed driver costs."""

import math
from pathlib import Path

import pytest

import evo
from evo.cluster.connection import connected
from experiments.faults.commands import started_evo
from experiments.faults.nodes import alive, family_of, wait_for
from tests.campaigns.files import FUNCTIONS, SWEEP, run, sweep
from tests.stores import runs_in

pytestmark = [pytest.mark.usefixtures("no_figures"), pytest.mark.xdist_group("campaigns")]

# It notes each generation that it sees. In the chosen one, once a checkpoint is saved, it ends its
# own process or waits to be killed, but only the first time.
WITNESS = """
import glob, os, time
import evo

class Witness(evo.Improver):
    folder: str = evo.parameter("", "Where it writes.")
    fate: str = evo.parameter("exit", "Or wait.")

    def improve(self, schedule, search):
        if search.deadline < float("inf"):
            return schedule  # Only warming up.
        with open(f"{self.folder}/seen", "a") as file:
            print(search.generation, file=file)
        if os.path.exists(f"{self.folder}/struck"):
            return schedule
        time.sleep(0.01)
        if search.generation > 5 and glob.glob(f"{self.folder}/out/checkpoints/*.npz"):
            open(f"{self.folder}/struck", "w").close()
            os._exit(1) if self.fate == "exit" else time.sleep(600)
        return schedule
"""
LONG_CELL = """
instances = "tai-os-7x7-1"
stop.generations = 300
[algorithms.ga]
population = 4
checkpoint_seconds = 0
improver = {{ name = "parts:Witness", folder = "{}", fate = "{}" }}
"""


def assert_resumed_exactly(text, resumed):
    seen = Path("seen").read_text().split()
    Path("seen").unlink()
    fresh = run(text, output="fresh")
    # The first generation was not run again.
    assert seen.count("0") == Path("seen").read_text().split().count("0") > 0
    columns = ["value", "generations", "evaluations"]
    assert resumed.to_dataframe()[columns].equals(fresh.to_dataframe()[columns])
    assert not Path("out/checkpoints").exists()


@pytest.fixture(scope="module")
def cluster():
    with connected():
        yield


def test_a_sweep_on_ray_beats_the_defaults_and_writes_a_config(cluster, store):
    result = sweep(SWEEP.replace('"swap", ', ""), executor="ray", tracking=True)
    assert (result.verdict, result.held_out_p < 0.05) == ("better", True)
    assert result.interval[0] <= result.effect <= result.interval[1] < 0
    assert result.settings["encoding.builder"] == "gap-filling"
    solved = evo.solve("tight-5x5-3", config=result.config, generations=2, seed=3, tracking=False)
    assert f"tight-5x5-3,tuned,3,{solved.value}," in Path("out/results.csv").read_text()
    assert "fANOVA" in Path("out/report.html").read_text()
    assert len(runs_in(store, "metrics.cells > 0")) == 16


def test_a_travelling_salesman_and_a_shop_go_through_one_file_into_mlflow(cluster, store):
    Path("mine.py").write_text(FUNCTIONS)
    both = """
    instances = "tai-os-4x4-1"
    stop.evaluations = 1500
    functions.tour = { function = "mine.py:tour_length", space = "permutations", size = 7 }
    algorithms.ga.population = 20
    """
    table = run(both, executor="ray", tracking=True).to_dataframe()
    logged = {
        each.data.params["instance"]: each.data.metrics["value"]
        for each in runs_in(store, "params.variant = 'ga'")
    }
    assert logged == dict(zip(table.instance, table.value, strict=True))
    # The shortest tour of a regular heptagon goes round it.
    assert logged["tour"] == pytest.approx(14 * math.sin(math.pi / 7))


def test_a_lost_worker_costs_a_long_cell_little(cluster, folder):
    Path("parts.py").write_text(WITNESS)
    text = LONG_CELL.format(folder, "exit")
    resumed = run(text, executor="ray")
    assert Path("struck").exists()
    assert_resumed_exactly(text, resumed)


def test_a_killed_driver_loses_neither_finished_cells_nor_a_long_cells_progress(folder):
    Path("parts.py").write_text(WITNESS)
    text = LONG_CELL.format(folder, "wait").replace(
        "[algorithms", "[algorithms.matching]\n[algorithms"
    )
    Path("c.toml").write_text(text)
    ledger = Path("out/cells.jsonl")
    with started_evo("campaign c.toml --output out --no-tracking") as driver:
        wait_for(lambda: Path("struck").exists() and ledger.exists())
        family = family_of(driver.pid)
        driver.kill()
    wait_for(lambda: not alive(family))
    ledger.write_text(ledger.read_text() + '{"cell": "cut off')
    resumed = run(text)
    assert (resumed.ran, resumed.cells) == (1, 2)
    assert_resumed_exactly(text, resumed)
