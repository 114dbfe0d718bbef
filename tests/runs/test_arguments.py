import inspect
import pydoc

import pytest
from typer.testing import CliRunner

import evo
from evo.cli.main import app

STOPS = "time_limit generations evaluations target stagnation executor address"
FLAGS = f"{STOPS} algorithm config seed islands workers start_from output"
KEYWORDS = f"{FLAGS} settings tracking progress on_generation"


@pytest.mark.parametrize("name", ["solve", "replan", "minimize", "resume"])
def test_help_shows_and_explains_every_released_keyword(name):
    function = getattr(evo, name)
    released = f"{STOPS} progress on_generation function" if name == "resume" else KEYWORDS
    assert set(released.split()) <= inspect.signature(function).parameters.keys()
    text = pydoc.render_doc(function, renderer=pydoc.plaintext)
    assert [
        each for each in inspect.signature(function).parameters if f" {each}\n" not in text
    ] == []


@pytest.mark.parametrize("command", ["solve", "replan", "resume"])
def test_commands_have_every_released_flag(command):
    shown = CliRunner().invoke(app, [command, "--help"]).output
    released = STOPS if command == "resume" else f"{FLAGS} set no_tracking json objective"
    assert [each for each in released.split() if f"--{each.replace('_', '-')} " not in shown] == []


def test_a_misspelt_keyword_is_refused_as_python_would():
    with pytest.raises(TypeError, match=r"solve\(\) got an unexpected keyword argument 'sead'"):
        evo.solve("tai-os-4x4-1", sead=1)
