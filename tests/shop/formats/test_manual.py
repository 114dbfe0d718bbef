"""The example files in the manual are complete, and mean what it says."""

import re
from pathlib import Path

from typer.testing import CliRunner

from evo.cli.main import app
from evo.shop.formats.reading import read_file

PAGE = Path(__file__).parents[3] / "docs" / "instances.md"
EXAMPLE = re.compile(r"^`([\w.]+)`:\n\n```\w+\n(.*?)```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^evo (.*)$", re.MULTILINE)


def test_the_examples_are_read_as_described(save):
    examples = EXAMPLE.findall(PAGE.read_text(encoding="utf-8"))
    paths = [save(text, name) for name, text in examples]
    shops = {path.name: read_file(path) for path in paths if len(path.suffixes) == 1}
    assert {name: (shop.shop, shop.operation_count) for name, shop in shops.items()} == {
        "wide.csv": ("open", 5),
        "shafts.csv": ("open", 4),
        "shafts.json": ("open", 4),
        "matrix.txt": ("open", 5),
        "pairs.txt": ("job", 6),
        "flow.txt": ("permutation-flow", 6),
        "open.txt": ("open", 6),
    }
    assert shops["shafts.csv"] == shops["shafts.json"]
    assert shops["wide.csv"].has_transport


def test_the_commands_run(save, folder):
    page = PAGE.read_text(encoding="utf-8")
    for name, text in EXAMPLE.findall(page):
        save(text, name)
    for command in COMMAND.findall(page):
        assert CliRunner().invoke(app, command).exit_code == 0, command
    assert read_file(folder / "random.csv").name == "brasel-20x10-3"
