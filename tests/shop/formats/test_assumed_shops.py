"""No run rests on a kind of shop that was assumed, unless it says so."""

import pytest

import evo
from evo.shop.formats.writing import write_file
from evo.shop.instance_sets import find_instances
from evo.shop.instances import read_for_run
from experiments.faults.commands import run_evo

SQUARE = "2 2\n21 8\n5 13\n"
ASSUMED = {
    "square.txt": SQUARE,
    "oblong.txt": "3 2\n21 8\n5 13\n6 6\n",
    "by-machine.txt": "3 2\n21 5 6\n8 13 6\n",
    "one-route.txt": "2 2\n0 21 1 8\n0 5 1 13\n",
    "changeovers.txt": SQUARE + "0 1\n2 0\n0 3\n4 0\n",
    "wide.csv": "job,M1,M2\nA,21,8\n",
    "long.csv": "job,machine,time\nA,x,21\nA,y,8\n",
}
SHOWN = {
    "routes.txt": "2 2\n0 21 1 8\n1 5 0 13\n",
    "stated.csv": "job,M1,M2,shop\nA,21,8,open\n",
    "steps.csv": "job,step,machine,time\nA,1,x,21\nA,2,y,8\n",
    "single-operations.csv": "job,machine,time\nA,x,21\nB,y,8\n",
}


@pytest.mark.parametrize("name", ASSUMED)
def test_an_assumed_kind_is_warned_of_until_it_is_confirmed(save, caplog, name):
    path = save(ASSUMED[name], name)
    kind = read_for_run(path, {}).shop
    assert "--shop" in caplog.text
    caplog.clear()
    read_for_run(path, {"shop": kind})
    assert "--shop" not in caplog.text


@pytest.mark.parametrize("name", SHOWN)
def test_a_kind_that_shows_or_does_not_matter_needs_no_word(save, caplog, name):
    read_for_run(save(SHOWN[name], name), {})
    assert not caplog.text


def test_the_command_says_so_on_standard_error(save, folder):
    done = run_evo(f"solve {save(SQUARE, 'a.txt')} --generations 1 --no-tracking --json")
    assert "warning: " in done.stderr and "--shop permutation-flow --transpose" in done.stderr


def test_the_function_says_so_for_an_array(caplog):
    evo.solve([[21, 8], [5, 13]], generations=1, tracking=False)
    assert "--shop flow" in caplog.text


def test_a_campaign_says_so_once(save, tmp_path, caplog):
    for name in "abc":
        save(SQUARE, f"{name}.txt")
    find_instances(["*.txt"], tmp_path, None)
    (message,) = caplog.messages
    assert message.startswith("a.txt and 2 more") and 'shop = "open"' in message


def test_a_written_table_states_its_kind(tmp_path, caplog):
    write_file(evo.read("tai-os-4x4-1"), tmp_path / "a.csv")
    assert read_for_run(tmp_path / "a.csv", {}).shop == "open"
    assert not caplog.text
