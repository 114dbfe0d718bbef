"""The example files in the manual are complete, and mean what it says."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from evo.cli.main import app
from evo.shop.formats.reading import read_file

DOCS = Path(__file__).parents[3] / "docs"
PAGES = "".join(
    (DOCS / f"{page}.md").read_text("utf-8") for page in ("instances", "tables", "dates")
)
EXAMPLE = re.compile(r"^`([\w.]+)`:\n\n```\w+\n(.*?)```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^evo (.*)$", re.MULTILINE)
FURTHER_SHAPE = re.compile(r"^\|[^|]*\| `(job, [^`]*)` \| `([^`]*)` \|$", re.MULTILINE)


@pytest.fixture
def examples(save):
    return {name: save(text, name) for name, text in EXAMPLE.findall(PAGES)}


def test_the_examples_are_read_as_described(examples):
    dated = read_file(examples.pop("orders.csv"), start="2027-01-04T08:00", unit="minutes")
    assert [(len(each.shifts), len(each.breaks)) for each in dated.machines] == [(10, 2), (5, 2)]
    shops = {name: read_file(path) for name, path in examples.items() if len(path.suffixes) == 1}
    assert {name: (shop.shop, shop.operation_count) for name, shop in shops.items()} == {
        "wide.csv": ("open", 5),
        "shafts.csv": ("open", 4),
        "shafts.json": ("open", 4),
        "gears.csv": ("job", 5),
        "gears.json": ("job", 5),
        "matrix.txt": ("open", 5),
        "pairs.txt": ("job", 6),
        "flow.txt": ("permutation-flow", 6),
        "open.txt": ("open", 6),
        "flexible.txt": ("job", 4),
        "assembly.txt": ("job", 3),
        "transport.txt": ("job", 4),
    }
    assert shops["shafts.csv"] == shops["shafts.json"]
    assert replace(shops["gears.json"], machines=shops["gears.csv"].machines) == shops["gears.csv"]
    assert shops["wide.csv"].has_transport


def test_the_further_shapes_are_read_as_described(save, routes):
    shops = [read_file(save(f"{header}\n{row}\n")) for header, row in FURTHER_SHAPE.findall(PAGES)]
    assert list(map(routes, shops)) == [*["hub: saw 30, press 45"] * 5, "hub: saw1 30|saw2 35"]


def test_the_commands_and_the_program_run(examples, folder):
    for command in COMMAND.findall(PAGES):
        assert CliRunner().invoke(app, command).exit_code == 0, command
    assert read_file(folder / "random.csv").name == "brasel-20x10-3"
    (program,) = re.findall(r"```python\n(.*?)```", PAGES, re.DOTALL)
    exec(program, {})
