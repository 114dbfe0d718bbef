import pytest

from evo.errors import InputError
from evo.shop.benchmarks.families import FAMILIES, generate

DIGESTS = {
    "brasel": "e972055be0eaaf8a",
    "shojaei": "8d9b5363c901d2fd",
    "krone": "0ac49fda0d28e533",
    "flow": "4312cf6bdfa8de40",
    "job": "6f1e714714579aa5",
    "tight": "850a63854b11209f",
    "staged": "7de723969a998104",
    "flexible": "f11103b69e194f55",
    "changeovers": "fe64bc8daf34f2c1",
    "assembly": "23a3d4cb51d918f9",
    "plant": "cc5c8dc0df5e3ac6",
}


def times(instance):
    return [[operation.duration for operation in job.operations] for job in instance.jobs]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_gives_one_instance_everywhere(family):
    assert generate(family, 4, 4, 1).digest == DIGESTS[family]
    assert generate(family, 4, 4, 2).digest != DIGESTS[family]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (1, 3), (5, 2)])
def test_any_shape_is_full(family, jobs, machines):
    assert [len(job.operations) for job in generate(family, jobs, machines, 0).jobs] == [
        machines
    ] * jobs


def test_the_name_shows_an_unusual_max_time():
    assert generate("brasel", 20, 10, 3, max_time=100).name == "brasel-20x10-3"
    short = generate("brasel", 20, 10, 3, max_time=20)
    assert short.name == "brasel-20x10-max20-3"
    assert {time for row in times(short) for time in row} == set(range(1, 21))


def test_tight_shops_have_equal_totals_and_uneven_times():
    rows = times(generate("tight", 7, 7, 1))
    assert set(map(sum, [*rows, *zip(*rows, strict=True)])) == {1000}
    assert max(map(max, rows)) > 10 * min(map(min, rows))


def test_shojaei_windows_are_a_share_of_the_load():
    instance = generate("shojaei", 30, 5, 1)
    for number, machine in enumerate(instance.machines):
        load = sum(job.operations[number].length for job in instance.jobs)
        assert machine.available in (load // 3, load // 4, load // 5)
        assert 1 <= machine.unavailable <= 50


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("brasle", 2, 2, 1), "did you mean 'brasel'"),
        (("job", 0, 2, 1), "1 or more"),
        (("job", 2, 2, -1), "0 or more"),
        (("job", 10**9, 10**9, 1), "jobs exceed"),
        (("job", 20_000, 1000, 1), "operations exceed"),
        (("shojaei", 200, 1000, 1), "transport times exceed"),
        (("tight", 2000, 2, 1), "too small"),
    ],
)
def test_bad_requests_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        generate(*arguments)


def test_a_plant_has_every_feature():
    wanted = {"options", "plans", "changeovers", "after", "deadline", "pausable", "shifts"}
    assert generate("plant", 50, 10, 1).features == wanted
