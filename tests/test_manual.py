"""Runs the manual's examples, page by page. Those of the page on formats have their own tests."""

import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

import evo
from evo.cli.main import app
from evo.cluster.connection import connected
from evo.runs.catalogue import BUILT_IN
from evo.runs.domains import domain_named

pytestmark = pytest.mark.xdist_group("manual")

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?:^`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
TOPICS = (
    "algorithms api campaigns cluster deap extending fronts functions planning shops slow-functions"
)
PAGES = ["README.md", *(f"docs/{name}.md" for name in TOPICS.split())]


@pytest.fixture(scope="module")
def ray_cluster():
    with connected():
        yield


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, store, ray_cluster):
    ran = 0
    for name, language, text in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if name:
            Path(name).write_text(text)
        elif language == "python":
            exec(compile(text, page, "exec"), {})
            ran += 1
        elif language == "sh":
            for command in re.findall(r"^evo (.*)$", text, re.MULTILINE):
                outcome = CliRunner().invoke(app, command, catch_exceptions=False)
                assert outcome.exit_code == 0, outcome.output
                ran += 1
    assert ran


def test_every_public_name_preset_and_part_is_documented():
    api = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in evo.__all__ if f"`{name}" not in api or not getattr(evo, name)] == []
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    presets = (name for each in ("shop", "function") for name in domain_named(each).presets())
    names = [*presets, *(name for kind in BUILT_IN.values() for name in kind)]
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            file = page.parent / target if target else page
            assert file.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)$", file.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{page.name}: {target}#{anchor}"
