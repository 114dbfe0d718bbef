from dataclasses import replace

import openpyxl
import pytest

from evo.errors import InputError
from evo.shop.benchmarks.sample_features import SAMPLE_FEATURES
from evo.shop.benchmarks.samples import sample_instance
from evo.shop.formats.reading import read_file
from evo.shop.formats.writing import write_file, write_template
from evo.shop.model.instance import SHOP_KINDS, Instance, Job, Machine, Operation

FULL_FORMATS = [".json", ".csv", ".tsv", ".xlsx"]
NAMES = [
    "=1+1",
    "'=2",
    "-x",
    "@a",
    "<b>",
    "$x_{$",
    '"a" , b;c',
    "007",
    "旋盤",
    "a\nb",
    "#REF!",
    "_x000D_",
]


def rich_instance(shop="open", seed=0):
    features = dict.fromkeys(("missing", "releases", "breaks", "transport"), True)
    return sample_instance(shop, 4, 3, seed, **features)


@pytest.mark.parametrize("suffix", FULL_FORMATS)
@pytest.mark.parametrize("shop", SHOP_KINDS)
def test_every_feature_survives(tmp_path, suffix, shop):
    for seed in range(4 if suffix != ".xlsx" else 2):
        instance = replace(rich_instance(shop, seed), time_scale=10 ** (seed % 4))
        write_file(instance, path := tmp_path / f"{seed}{suffix}")
        assert read_file(path) == instance


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("shop", SHOP_KINDS)
def test_tables_keep_the_features_of_format_2(tmp_path, suffix, shop):
    # The template has shifts. Those of the samples come with a time scale that is not kept.
    features = set(SAMPLE_FEATURES) - {"starting-state", "planned", "shifts"}
    for seed in range(2):
        instance = sample_instance(shop, 4, 3, seed, missing=True, breaks=True, features=features)
        write_file(instance, path := tmp_path / f"{seed}{suffix}")
        assert read_file(path) == instance


def test_options_and_changeovers_survive_as_text(tmp_path, save):
    instance = read_file(save("2 2 1.5\n2 2 1 5 2 6 1 2 7\n1 1 2 4\n0 1\n2 0\n0 3\n4 0\n", "a.fjs"))
    write_file(instance, path := tmp_path / "a.txt")
    assert read_file(path) == instance


@pytest.mark.parametrize("suffix", FULL_FORMATS)
def test_awkward_names_and_idle_parts_survive(tmp_path, suffix):
    jobs = (*(Job(name, (Operation(k, 5),)) for k, name in enumerate(NAMES)), Job("idle", ()))
    instance = Instance("=name", "open", jobs, tuple(map(Machine, [*NAMES, "spare"])))
    write_file(instance, path := tmp_path / f"shop{suffix}")
    assert read_file(path) == instance
    if suffix == ".xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells} == {"s", "n"}


@pytest.mark.parametrize("shop", SHOP_KINDS)
def test_plain_shops_survive_as_text(tmp_path, shop):
    instance = Instance.from_times([[1, 0, 1234], [4, 5, 6]], shop)
    if shop == "job":
        turned = replace(instance.jobs[1], operations=instance.jobs[1].operations[::-1])
        instance = replace(instance, jobs=(instance.jobs[0], turned))
    write_file(instance, path := tmp_path / "shop.txt")
    assert read_file(path) == instance


@pytest.mark.parametrize("shop", SHOP_KINDS)
def test_a_loss_is_named_and_needs_consent(tmp_path, shop):
    path = tmp_path / "shop.txt"
    with pytest.raises(InputError, match=r"would lose.*setup times.*weights.*transport.*breaks"):
        write_file(rich_instance(shop), path)
    assert not path.exists()
    write_file(rich_instance(shop), path, allow_loss=True)
    assert len(read_file(path).jobs) == 4


@pytest.mark.parametrize("existing", ["shop.csv", "shop.breaks.csv", "shop_transport.csv"])
def test_nothing_is_overwritten_or_adopted(tmp_path, save, existing):
    path = save("mine", existing)
    with pytest.raises(InputError, match="exists already"):
        write_file(Instance.from_times([[1]]), tmp_path / "shop.csv")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "mine"


def test_templates_in_one_folder_are_the_same_shop(tmp_path):
    paths = [tmp_path / f"shop{suffix}" for suffix in FULL_FORMATS]
    for path in paths:
        write_template(path)
    (instance,) = set(map(read_file, paths))
    assert instance.has_breaks
    assert instance.has_transport
    assert instance.features == {
        *("options", "plans", "changeovers", "after", "deadline", "pausable", "shifts")
    }


@pytest.mark.parametrize("name", ["shop.pdf", "absent/shop.csv"])
def test_a_bad_target_is_an_input_error(tmp_path, name):
    with pytest.raises(InputError, match=r"shop\."):
        write_file(rich_instance(), tmp_path / name)
