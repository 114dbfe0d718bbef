"""`evo generate`, `evo convert` and `evo verify`, as a planner runs them."""

import json
import shlex
import subprocess
import sys

import openpyxl
import pytest

from evo.shop.formats.json_instance import from_json
from evo.shop.formats.reading import read_file

NAMES = ["=1+1", "<b>", "$x_{$", "[bold]"]
OPERATIONS = [
    {"job": name, "machine": "lathe", "start": 2 * k, "end": 2 * k + 2}
    for k, name in enumerate(NAMES)
]


@pytest.fixture
def evo(folder):
    def evo(line, status=0):
        command = [sys.executable, "-c", "from evo.cli.main import main; main()"]
        done = subprocess.run([*command, *shlex.split(line)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return evo


@pytest.fixture
def save_run(folder):
    """Saves shop.csv, and a folder `run` with a result for it."""

    def save_run(**changes):
        (folder / "shop.csv").write_text("job,lathe\n" + "".join(f"{n},2\n" for n in NAMES))
        (folder / "run").mkdir(exist_ok=True)
        result = {"format": 1, "objective": "makespan", "value": 8, "operations": OPERATIONS}
        (folder / "run" / "result.json").write_text(json.dumps(result | changes))

    return save_run


def test_a_template_survives_every_full_format(evo, folder):
    assert evo("generate template") == "wrote shop.xlsx\n"
    assert "wrote copy.transport.csv" in evo("convert shop.xlsx copy.csv")
    evo("convert copy.csv copy.json")
    assert read_file(folder / "copy.json") == read_file(folder / "shop.xlsx")


def test_a_random_shop_is_the_same_on_standard_output_and_in_a_file(evo, folder):
    line = "generate shojaei --jobs 3 --machines 2 --seed 7"
    evo(f"{line} --output shop.tsv")
    assert from_json(evo(line), "output") == read_file(folder / "shop.tsv")


def test_a_loss_is_named_and_needs_consent(evo, folder, save_run):
    save_run()
    assert "would lose job names, machine names" in evo("convert shop.csv shop.txt", status=2)
    assert not (folder / "shop.txt").exists()
    evo("convert shop.csv shop.txt --allow-loss")
    assert (folder / "shop.txt").read_text() == "4 1\n2\n2\n2\n2\n"


def test_taking_one_instance_of_several_is_said(evo, folder):
    (folder / "two.txt").write_text("1 1\n5\n\n1 1\n6\n")
    assert "holds 2 instances" in evo("convert two.txt first.json")


def test_a_schedule_becomes_a_workbook_whose_names_are_text(evo, folder, save_run):
    save_run()
    evo("convert run plan.xlsx")
    jobs = openpyxl.load_workbook(folder / "plan.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in jobs] == [(name, "s") for name in NAMES]


def test_verify_tells_a_valid_schedule_from_a_wrong_one(evo, save_run):
    save_run()
    assert evo("verify shop.csv run") == "valid open shop schedule: makespan 8\n"
    save_run(value=7)
    assert "the makespan is 8, not 7" in evo("verify shop.csv run", status=1)
    save_run(operations=[])
    report = evo("verify shop.csv run", status=1)
    assert all(f"job '{name}' on machine 'lathe' is not scheduled" in report for name in NAMES)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("generate templat", "did you mean 'template'?"),
        ("generate template --output shop.csv", "shop.csv: the file exists already"),
        ("convert run shop.csv", "shop.csv: the file exists already"),
        ("convert run absent/plan.csv", "no such folder"),
        ("verify shop.csv run/schedule.csv", "a table is no result"),
    ],
)
def test_bad_input_gets_one_message(evo, save_run, line, cause):
    save_run()
    (message,) = evo(line, status=2).splitlines()
    assert cause in message
