import json
from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo.shop.benchmarks.sample_features import SAMPLE_FEATURES
from evo.shop.benchmarks.samples import sample_instance
from evo.shop.formats.json_instance import from_json, to_json
from evo.shop.model.instance import SHOP_KINDS, Instance, Job, Machine, Operation, Option

SHOP = """{"format": 1, "name": "one", "machines": [{"name": "lathe"}],
 "jobs": [{"name": "A", "weight": 1.5, "operations": [{"machine": "lathe", "duration": 0.07}]}]}"""
GEARS = """{"format": 2, "shop": "job", "machines": [{"name": "a", "changeovers": [
   {"from": null, "to": "steel", "duration": 5}, {"from": "steel", "to": "brass", "duration": 15}]},
  {"name": "b"}],
 "jobs": [{"name": "wheel", "family": "steel", "deadline": 500, "operations": [
   {"options": [{"machine": "a", "duration": 40}, {"machine": "b", "duration": 55, "setup": 2}]},
   {"machine": "b", "duration": 90, "pausable": true}]},
  {"name": "gearbox", "family": "brass", "after": ["wheel"], "plans": [
   [{"machine": "a", "duration": 30}],
   [{"machine": "a", "duration": 10}, {"machine": "b", "duration": 10}]]}]}"""
SCALES = st.sampled_from([1, 10, 60, 1000, 10**9])


@given(st.sampled_from(SHOP_KINDS), st.integers(0, 999), st.booleans(), SCALES, SCALES, st.text())
def test_every_instance_survives_a_round_trip(shop, seed, rich, time_scale, weight_scale, name):
    features = dict.fromkeys(("missing", "releases", "breaks", "transport"), rich)
    sample = sample_instance(shop, 3, 2, seed, **features)
    instance = replace(sample, name=name, time_scale=time_scale, weight_scale=weight_scale)
    copy = from_json(to_json(instance), "copy")
    assert (copy, copy.digest) == (instance, instance.digest)


@settings(max_examples=60)
@given(
    st.sampled_from(SHOP_KINDS),
    st.integers(0, 999),
    st.sets(st.sampled_from(SAMPLE_FEATURES)),
    SCALES,
)
def test_every_feature_survives_and_only_then_needs_format_2(shop, seed, features, time_scale):
    sample = sample_instance(shop, 3, 3, seed, breaks=True, transport=True, features=features)
    instance = sample if sample.start else replace(sample, time_scale=time_scale)
    text = to_json(instance)
    assert from_json(text, "copy") == instance
    assert json.loads(text)["format"] == 2 or not instance.features
    assert json.loads(text)["format"] == 1 or features


@pytest.mark.parametrize("time_scale", [1, 3, 10, 7200, 7])
def test_dates_survive_at_any_scale(time_scale):
    job = Job("A", (Operation(0, 5),), release=1, due=4)
    instance = Instance(
        "a", "job", (job,), (Machine("m"),), time_scale, start=datetime(2027, 1, 4, 8), unit="hours"
    )
    assert from_json(to_json(instance), "copy") == instance


def test_format_2_means_what_its_keys_say():
    instance = from_json(GEARS, "gears.json")
    wheel, gearbox = instance.jobs
    assert instance.machines[0].changeovers == ((None, "steel", 5), ("steel", "brass", 15))
    assert wheel.operations[0].options == (Option(0, 40), Option(1, 55, setup=2))
    assert (wheel.deadline, wheel.operations[1].pausable) == (500, True)
    assert (gearbox.after, list(map(len, gearbox.plans))) == (("wheel",), [1, 2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"options": [', '"duration": 3, "options": [', "'duration' stands beside 'options'"),
        ('"plans"', '"operations": [], "plans"', "make those a plan"),
        ('{"machine": "b", "duration": 90,', '{"options": [],', "has no options"),
        ('"to": "brass"', '"to": "bras"', "did you mean 'brass'?"),
        ('"deadline": 500', '"deadline": "2027-01-05"', "needs a start and a unit"),
        ('"deadline": 500', '"deadline": 50', "even alone"),
        ("true", '"yes"', "true or false"),
    ],
)
def test_faults_of_format_2_are_named(save, refusal, old, new, message):
    assert message in refusal(save(GEARS.replace(old, new), "gears.json"))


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
