from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evo.shop.benchmarks.samples import sample_instance
from evo.shop.formats.json_instance import from_json, to_json
from evo.shop.model.instance import SHOP_KINDS, Operation

SHOP = """{"format": 1, "name": "one", "machines": [{"name": "lathe"}],
 "jobs": [{"name": "A", "weight": 1.5, "operations": [{"machine": "lathe", "duration": 0.07}]}]}"""
SCALES = st.sampled_from([1, 10, 60, 1000, 10**9])


@given(st.sampled_from(SHOP_KINDS), st.integers(0, 999), st.booleans(), SCALES, SCALES, st.text())
def test_every_instance_survives_a_round_trip(shop, seed, rich, time_scale, weight_scale, name):
    features = dict.fromkeys(("missing", "releases", "breaks", "transport"), rich)
    sample = sample_instance(shop, 3, 2, seed, **features)
    instance = replace(sample, name=name, time_scale=time_scale, weight_scale=weight_scale)
    copy = from_json(to_json(instance), "copy")
    assert (copy, copy.digest) == (instance, instance.digest)


def test_decimals_are_scaled_exactly_and_written_as_given():
    instance = from_json(SHOP, "shop.json")
    assert (instance.time_scale, instance.jobs[0].operations) == (100, (Operation(0, 7),))
    assert (instance.weight_scale, instance.jobs[0].weight) == (10, 15)
    assert '"duration": 0.07' in to_json(instance)


def test_the_default_weight_is_one_at_any_scale():
    text = SHOP.replace('"jobs": [', '"jobs": [{"name": "B", "operations": []}, ')
    assert [job.weight for job in from_json(text, "shop.json").jobs] == [10, 15]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"weight"', '"wieght"', "jobs[0]: unknown key 'wieght'; did you mean 'weight'?"),
        ('"format": 1', '"format": 3, "novel": 0', "format 3 is newer"),
        ('"format": 1', '"shop": "flwo"', "did you mean 'flow'?"),
        ('"machine": "lathe"', '"machine": "late"', "did you mean 'lathe'?"),
        (', "duration": 0.07', "", "jobs[0].operations[0]: 'duration' is missing"),
        ("0.07", '1, "duration": 2', "jobs[0].operations[0]: the key 'duration' is repeated"),
        ("0.07", "-1", "jobs[0].operations[0].duration: -1 is negative"),
        ("0.07", "true", "found true; write a number"),
        ("0.07", '"7"', "found the text '7'"),
        ("0.07", "1e999999999", "exceeds the limit"),
        ("0.07", "0.1234567", "decimal places"),
        ('{"name": "lathe"}', '{"name": "lathe", "breaks": [1, 2]}', "a pair [start, end]"),
        (
            '{"name": "lathe"}',
            '{"name": "lathe", "available": 0.01, "unavailable": 1}',
            "no window",
        ),
    ],
)
def test_faults_are_named_by_their_place(save, refusal, old, new, message):
    assert message in refusal(save(SHOP.replace(old, new), "shop.json"))
