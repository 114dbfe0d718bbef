"""No finished cell runs again, whichever release finished it, unless the user changes it."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

import evo
from evo.campaigns.format_1.fingerprints import Resolver
from evo.campaigns.format_1.parts import NotInRelease
from evo.campaigns.ledger import Ledger
from evo.core.user_code import source_digest
from evo.runs import registry
from evo.runs.domains import domain_named
from evo.storage import append_line
from tests.campaigns.files import FILE, design
from tests.plugins import MIRROR

PLUGINS = """
import evo

def reverse(individual, span=3):
    return (individual,)

class Idle(evo.Improver):
    inner: evo.Improver | None = evo.parameter("descent", "A part within a plug-in.")
    rate: float = evo.parameter(1, "Hashed as 1.0.")

    def improve(self, schedule, search):
        return schedule
"""
SUM = {"objective": "total-completion"}
# The arguments of `shop_of`, the stated settings, and the fingerprint that the first release gave
# to them under the name "a". Between them, they take every path through that release's `auto`.
RELEASED = [
    (("open", 4, 3), {}, "b19766003ea4ad15"),
    (("job", 4, 3), {}, "d1fed84d462c067d"),
    (("flow", 4, 3), {}, "01f07778c819eab1"),
    (("permutation-flow", 4, 3), {}, "7726f806acd921d8"),
    (("permutation-flow", 101, 2), {}, "bef2bcb1f4c2f268"),
    (("open", 4, 3), SUM, "590795bc993d7dfc"),
    (("job", 4, 3), SUM, "70c4db7f28ac73c9"),
    (("flow", 4, 3), SUM, "303d4113427103b4"),
    (("flow", 101, 4), SUM, "f7b3dc6915b3acaf"),
    (("permutation-flow", 4, 3), SUM, "5399ec52057a8f70"),
    (("open", 28, 25), SUM, "643800d27aa2df27"),
    (("open", 100, 7), SUM, "efa4e30ce956a9af"),
    (("open", 4, 3, ((5, 9),)), {}, "7d5fadde06e78ef9"),
    (("flow", 4, 3, ((5, 9),)), {}, "4c6700492002c21e"),
    (("job", 4, 3), {"improver.first.tenure": 8, "islands": 2}, "d51bb9aecea19f7c"),
    (("open", 4, 3), {"improver": "tabu", "migration.interval": 3}, "67eff43ea899a9f5"),
    (("permutation-flow", 4, 3), {"algorithm": "ga", "mutation_rate": 1}, "4f07a37d246f83a3"),
    (
        ("open", 4, 3),
        {"preset": "ga", "encoding": "rank-matrix", "stop.generations": 5},
        "43fa7978c9440317",
    ),
    (
        ("open", 4, 3),
        {"preset": "ga", "crossover": "deap.cxPartialyMatched", "mutation": "parts:reverse"},
        "ab1f7035fa7c69c0",
    ),
    (
        ("open", 4, 3),
        {"preset": "ga,de", "ga.population": 12, "stop.seconds_per_operation": 0.5},
        "12e009eecda5bc2e",
    ),
    (("open", 4, 3), {"preset": "shojaei-de", "checkpoint_seconds": 1}, "f77907b699f0d943"),
    (("open", 4, 3), {"preset": "annealing", "improver": "parts:Idle"}, "d72e23babaad68cb"),
]


def shop_of(kind, jobs, machines, breaks=()):
    times = [[1 + (7 * j + 3 * k) % 11 for k in range(machines)] for j in range(jobs)]
    shop = evo.Instance.from_times(times, kind)
    return replace(shop, machines=(replace(shop.machines[0], breaks=breaks), *shop.machines[1:]))


def resolved(shop, stated):
    def find(kind, name):
        target = registry.find(kind, name, Path())
        return target, source_digest(target)

    return Resolver(find).resolve(shop, {"objective": "makespan"} | stated, (), {})


@pytest.mark.parametrize(("shop", "stated", "fingerprint"), RELEASED)
def test_the_frozen_record_gives_the_first_releases_fingerprints(folder, shop, stated, fingerprint):
    Path("parts.py").write_text(PLUGINS)
    assert resolved(shop_of(*shop), stated).fingerprint("a") == fingerprint


@pytest.mark.parametrize("stated", [{"stop.evaluations": 9}, {"workers": 2}, {"preset": "jde"}])
def test_the_first_release_finished_nothing_with_a_setting_that_it_lacked(stated):
    with pytest.raises(NotInRelease):
        resolved(shop_of("open", 4, 3), stated)


OLD_FILE = """
instances = "tai-os-5x5-1"
seeds = 2
stop.generations = 2
[algorithms.auto]
[algorithms.tuned]
"improver.patience" = 5
"""


def finish_in_format_1(*fingerprints):
    Path("out").mkdir()
    for fingerprint, seed in product(fingerprints, (1, 2)):
        line = {"format": 1, "cell": f"{fingerprint}-{seed}", "value": 300, "status": "feasible"}
        append_line(Path("out/cells.jsonl"), line)


def missing(text):
    return [count for _, count in design(text).missing(Ledger(Path("out")))]


@pytest.fixture
def retune_auto(monkeypatch):
    settings = {"algorithm": "genetic", "population": 7}
    shops = type(domain_named("shop"))
    return lambda: monkeypatch.setattr(shops, "preset_settings", lambda *_: settings)


def test_a_folder_of_format_1_survives_a_new_auto_but_not_the_users_changes(folder, retune_auto):
    # As the first release named the cells of the two algorithms.
    finish_in_format_1("b9df2277a974bcf3", "a6788969cb237c9f")
    assert missing(OLD_FILE) == [0, 0]
    assert missing(OLD_FILE.replace("seeds = 2", "seeds = 3")) == [1, 1]
    assert missing(OLD_FILE.replace("= 5", "= 6")) == [0, 2]
    assert missing(OLD_FILE.replace("generations = 2", "generations = 3")) == [2, 2]
    assert missing(f"stop.evaluations = 50{OLD_FILE}") == [2, 2]
    # This `auto` has no improver whose patience could be set.
    retune_auto()
    assert missing(OLD_FILE) == [0, 0]


def test_a_table_that_meant_auto_does_not_become_a_newer_preset_of_its_name(folder):
    text = OLD_FILE.partition("[algorithms")[0] + "[algorithms.l-shade]"
    assert design(text).algorithms["l-shade"].settings == {"preset": "l-shade"}
    older = resolved(evo.read("tai-os-5x5-1"), {"stop.generations": 2}).fingerprint("l-shade")
    finish_in_format_1(older)
    assert missing(text) == [0]


def test_a_fingerprint_is_of_what_the_user_stated(folder, retune_auto):
    text = OLD_FILE.partition("[algorithms.tuned]")[0]
    [before] = design(text).series
    retune_auto()
    for same in text, text.replace("ns = 2", "ns = 2.0"), f"{text}checkpoint_seconds = 9":
        assert design(same).series == [before]
    # The figure pins the schema: folders hold it.
    assert before.fingerprint == "3c200fc0628676c7"
    assert design(f"{text}population = 7").series != [before]


def test_an_edited_shop_or_plug_in_is_a_changed_cell(folder):
    text = FILE.replace("tai-os-5x5-[12]", "shop.txt") + 'mutation = "parts:mirror"'
    prints = set()
    for times, code in (("1 2", MIRROR), ("1 3", MIRROR), ("1 3", MIRROR.replace("[::-1]", ""))):
        Path("shop.txt").write_text(f"2 2\n{times}\n3 4\n")
        Path("parts.py").write_text(code)
        prints.add(design(text).series[0].fingerprint)
    assert len(prints) == 3


def test_a_module_that_two_plug_ins_import_counts_for_both(folder):
    for name in "ab":
        Path(f"{name}.py").write_text(f"import shared_by_both\n{MIRROR}")
    text = FILE.replace("population = [10, 20]", 'mutation = ["a:mirror", "b:mirror"]')
    prints = []
    for version in "12":
        Path("shared_by_both.py").write_text(version)
        prints.append({series.fingerprint for series in design(text).series})
    assert prints[0].isdisjoint(prints[1])
