"""Toolboxes in campaigns and sweeps, where a positive weight makes higher values better."""

import pytest
from deap import creator

import evo
from evo.cluster.connection import connected
from evo.toolboxes.domain import DOMAIN
from tests.toolboxes import programs

pytestmark = pytest.mark.xdist_group("toolboxes")

HERE = {"executor": "local", "tracking": False}
LOOPS = {"idle": {"cxpb": 0, "mutpb": 0, "population": 20}, "busy": {"population": 20}}


def test_a_campaign_on_ray_ranks_the_higher_fitness_first_and_repeats_no_cell(folder):
    def study():
        toolboxes = {"bits": programs.bits(), "trees": programs.classifier()}
        tables = {name: {"toolbox": toolbox} for name, toolbox in toolboxes.items()}
        return {"toolboxes": tables, "algorithms": LOOPS, "seeds": 2, "stop": {"generations": 15}}

    first, own_class = study(), creator.Individual
    with connected():
        result = evo.campaign(first, output="study", tracking=False)
    assert (result.ran, result.failed) == (8, 0)
    assert creator.Individual is own_class
    assert result.ranking.algorithm.tolist() == ["busy", "idle"]
    assert "maximised values, so higher is better" in (folder / "study/report.html").read_text()
    cells = result.to_dataframe().set_index(["instance", "algorithm", "seed"])
    alone = evo.evolve(programs.classifier(), population=20, generations=15, seed=2, tracking=False)
    cell = cells.loc["trees", "busy", 2]
    assert (cell.value, evo.load(folder / "study" / cell.file).x) == (alone.value, str(alone.x))
    assert evo.campaign(study(), output="study", **HERE).ran == 0


def test_a_change_to_what_is_registered_makes_it_another_toolbox():
    def digest(toolbox):
        [program] = DOMAIN.subjects({"toolbox": toolbox}, None)
        return program.digest

    changed = programs.bits()
    changed.register("select", changed.select, tournsize=5)
    others = [changed, programs.bits(size=41), programs.bits(weight=-1.0)]
    assert digest(programs.bits()) == digest(programs.bits())
    assert len(set(map(digest, [programs.bits(), *others]))) == 4


def test_a_sweep_finds_the_setting_with_the_higher_fitness(folder):
    sweep = {
        "toolboxes": {"bits": {"toolbox": programs.bits()}},
        "stop": {"generations": 6},
        "space": {"population": [2, 300]},
        "trials": 4,
    }
    result = evo.sweep(sweep, **HERE)
    assert result.settings["population"] == 300
    tuned = evo.evolve(programs.bits(), config=result.config, generations=0, tracking=False)
    assert tuned.evaluations == 300


def test_fronts_are_compared_from_a_reference_of_values(folder):
    table = {"toolbox": programs.basket()}
    study = {
        "toolboxes": [table],
        "algorithms": {"plus": programs.PLUS},
        "stop": {"generations": 2},
    }
    with pytest.raises(evo.InputError, match="give `reference`"):
        evo.campaign(study, **HERE)
    table["reference"] = [100, 0]
    [value] = evo.campaign(study, **HERE).to_dataframe().value
    run = {"generations": 2, "seed": 1, "reference": [100, 0], "tracking": False}
    assert value == evo.evolve(table["toolbox"], **programs.PLUS, **run).hypervolume > 0


def test_a_misspelt_key_is_named():
    with pytest.raises(evo.InputError, match="toolbox 1: unknown key 'stat'"):
        evo.campaign({"toolboxes": [{"toolbox": "a.py:b", "stat": 1}], "algorithms": LOOPS})
