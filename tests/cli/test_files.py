"""`evo generate`, `evo convert`, `evo show` and `evo verify`, as a planner runs them."""

import json
import logging
import shlex
import sys

import openpyxl
import pytest

from evo.cli.main import main
from evo.shop.formats.json_instance import from_json
from evo.shop.formats.reading import read_file

NAMES = ["=1+1", "<b>", "$x_{$", "[bold]"]
OPERATIONS = [
    {"job": name, "machine": "lathe", "start": 2 * k, "end": 2 * k + 2}
    for k, name in enumerate(NAMES)
]


@pytest.fixture
def evo(folder, monkeypatch, capsys):
    log = logging.getLogger("evo")
    for name in "handlers", "level", "propagate":
        monkeypatch.setattr(log, name, getattr(log, name))

    def evo(line, status=0):
        log.handlers = []
        monkeypatch.setattr(sys, "argv", ["evo", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        output = "".join(capsys.readouterr())
        assert ended.value.code == status, output
        return output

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


def test_verify_takes_the_table_of_a_schedule(evo, save_run):
    save_run()
    for name in "plan.csv", "plan.xlsx":
        evo(f"convert run {name}")
        assert evo(f"verify shop.csv {name}") == "valid open shop schedule: makespan 8\n"


def test_every_member_of_a_front_is_checked_unless_one_is_picked(evo, folder, save_run):
    later = [each | {"start": each["start"] + 1, "end": each["end"] + 1} for each in OPERATIONS]
    front = [
        {"values": [8, 20], "operations": OPERATIONS},
        {"values": [9, 23], "operations": later},
    ]
    save_run(format=2, objectives=["makespan", "total-completion"], front=front)
    assert "member 2: invalid: the total-completion is 24, not 23" in evo("verify shop.csv run", 1)
    assert "makespan 8, total-completion 20" in evo("verify shop.csv run --member 1")
    evo("convert run plan.csv --member 2")
    assert (folder / "plan.csv").read_text().splitlines()[1].endswith(",1,3")


def test_verify_says_what_it_cannot_check(evo, save_run):
    save_run(objective="idle_time", value=-1.5)
    assert "the value of 'idle_time' is not checked" in evo("verify shop.csv run")
    save_run(objective="idle_time", operations=OPERATIONS[1:])
    assert "is not scheduled" in evo("verify shop.csv run", status=1)


def test_a_missed_deadline_is_invalid_unless_the_result_reports_it(evo, folder, save_run):
    (folder / "tight.csv").write_text("job,lathe,deadline\n" + "".join(f"{n},2,7\n" for n in NAMES))
    save_run()
    assert "invalid: job '[bold]' misses its deadline" in evo("verify tight.csv run", status=1)
    save_run(format=2, status="deadline-missed")
    assert "misses deadlines: makespan 8" in evo("verify tight.csv run", status=3)


def test_show_tells_how_each_column_was_read(evo, folder):
    (folder / "a.csv").write_text("Order,Op,Resource,Minutes,Hall,Frist\nhub,1,saw;mill,4,east,9\n")
    lines = [" ".join(line.split()) for line in evo("show a.csv --column Frist=due").splitlines()]
    expected = {
        "Op step",
        "Frist due",
        "not used the column 'Hall'",
        "hub (saw 4 or mill 4); due 9",
    }
    assert expected <= set(lines)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("generate templat", "did you mean 'template'?"),
        ("generate template --output shop.csv", "shop.csv: the file exists already"),
        ("convert run shop.csv", "shop.csv: the file exists already"),
        ("convert run absent/plan.csv", "no such folder"),
        ("verify shop.csv shop.csv", "found no schedule"),
        ("convert run plan.csv --member 2", "there is no member 2"),
        ("show shop.csv --column lathe", "write Heading=meaning"),
    ],
)
def test_bad_input_gets_one_message(evo, save_run, line, cause):
    save_run()
    (message,) = evo(line, status=2).splitlines()
    assert cause in message
