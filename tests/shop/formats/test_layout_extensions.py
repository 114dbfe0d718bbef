"""What benchmark files hold beside jobs and machines is read, or is refused by its name."""

import pytest

import evo
from evo.shop.formats.reading import read_file
from evo.shop.model.schedule import ScheduledOperation

ROUTES, TIMES = "0 2 1\n2 1 0\n", "20 31 12\n15 8 40\n"
PAIRS = "2 3\n0 20 2 31 1 12\n2 15 1 8 0 40\n"
FLEXIBLE = "2 3 1\n3 1 1 20 1 3 31 1 2 12\n3 1 3 15 1 2 8 1 1 40\n"
SHOP = "J1: M1 20, M3 31, M2 12; J2: M3 15, M2 8, M1 40"
TRIPS = "0 7 3\n9 0 1\n6 2 0\n"


@pytest.mark.parametrize(
    "shop",
    [
        PAIRS,
        FLEXIBLE,
        f"2 3\n{ROUTES}{TIMES}",
        f"2 3\nTimes\n{TIMES}Machines\n{ROUTES}",
        f"2 3\n# order of machines\n{ROUTES}\n# durations\n{TIMES}",
    ],
)
@pytest.mark.parametrize("label", ["", "\n", "# travel times\n", "Transportation times:\n---\n"])
def test_a_matrix_of_transport_follows_any_shop(save, routes, caplog, shop, label):
    instance = read_file(save(shop + label + TRIPS, "a.txt"))
    assert routes(instance) == SHOP
    assert {job.transport for job in instance.jobs} == {((0, 7, 3), (9, 0, 1), (6, 2, 0))}
    assert bool(caplog.text) == (not label.strip())


def test_transport_is_told_from_routes_and_changeovers_in_a_square_shop(save):
    times = "3 3\n20 31 12\n15 8 40\n9 9 9\n"
    instance = read_file(save(f"{times}Transport times\n{TRIPS}setups\n{TRIPS * 3}", "a.txt"))
    assert instance.jobs[2].transport[1] == (9, 0, 1)
    assert instance.machines[2].changeovers[0] == ("J1", "J2", 7)


def test_comments_tell_times_from_routes_where_the_numbers_do_not(save, routes):
    text = "2 3\n# machines\n1 1 2\n3 2 3\n# times\n2 3 3\n1 1 2\n"
    assert routes(read_file(save(text, "a.txt"))) == "J1: M1 2, M1 3, M2 3; J2: M3 1, M2 1, M3 2"


@pytest.mark.parametrize("labels", [("", ""), ("\n", "\n"), ("Setup matrices\nM1\n", "M2\n")])
def test_changeovers_between_operations(save, labels):
    shop = "2 2 1.3\n2 1 1 10 2 1 10 2 50\n1 1 1 10\n"
    matrices = "99 1 20\n30 99 2\n40 50 99\n", "1000000 1000000 1000000\n" * 3
    instance = read_file(save(shop + "".join(map(str.__add__, labels, matrices)), "a.fjs"))
    assert instance.machines[0].changeovers[:2] == (("J1.1", "J1.2", 1), ("J1.1", "J2.1", 20))
    assert not instance.machines[1].changeovers
    in_turn = [("J1", "M1", 0, 10), ("J1", "M1", 11, 21), ("J2", "M1", 23, 33)]
    operations = [ScheduledOperation(*row) for row in in_turn]
    assert evo.verify(instance, operations).value == 33
    operations[2] = ScheduledOperation("J2", "M1", 22, 32)
    assert evo.verify(instance, operations).violations


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n1 0 20 2 31 1 12\n2 2 15 1 8 0 40\n",
        "2 3\nJob 0: 0 20 2 31 1 12\nJob 1: 2 15 1 8 0 40\n",
        "# machines = 3\n# jobs = 2\nstep 1 step 2 step 3\njob mc t mc t mc t\n=== ===\n"
        "0 0 20 2 31 1 12\n1 2 15 1 8 0 40\n",
    ],
)
def test_rows_may_begin_with_their_jobs_numbers(save, routes, text):
    assert routes(read_file(save(text, "a.txt"))) == SHOP


def test_first_numbers_that_count_up_by_chance_are_kept(save, routes):
    instance = read_file(save("2 3\n0 5 1 7\n1 4 2 6\n", "a.txt"))
    assert routes(instance) == "J1: M1 5, M2 7; J2: M2 4, M3 6"


def test_a_single_factory_is_a_shop(save, routes):
    assert routes(read_file(save(PAIRS.replace("\n", "\n1\n", 1), "a.txt"))) == SHOP


@pytest.mark.parametrize(
    ("text", "thing"),
    [
        # The first would pass for machine-time pairs.
        ("2 3 3\n1 2 1 2 2 3 3 3 2 1 1 3\n1 2 3 1 1 2 1 2 2 2 3 1\n", "cannot state workers"),
        ("2 2 4\n2 1 2 1 4 30 1 1 2 1 25 3 28\n1 1 1 1 2 44\n", "cannot state workers"),
        ("1 2 4\n2\n1 2 1 4 30\n1 1 2 1 25 3 28\n", "cannot state workers"),
        (PAIRS.replace("\n", "\n4\n", 1), "several factories"),
        (FLEXIBLE.replace("\n", "\n4\n", 1), "several factories"),
        (f"2\n3\n2\n{TIMES}", "several factories"),
        (f"# factories: 2\n2 3\n{TIMES}", "several factories"),
        (f"{PAIRS}Due dates\n90 80\nWeights\n1 2\n", "dates or weights"),
        (f"2 3\n{TIMES}# release, due, weight\n0 90 1\n0 80 2\n", "dates or weights"),
        (f"{PAIRS}# transport\n" + "0 1 2 3\n" * 4, "loading station"),
        (PAIRS + "0 1 2 3\n" * 4, "loading station"),
        (f"{PAIRS}# setup times\n{TRIPS}", "setups only as a matrix for each machine"),
    ],
)
def test_what_cannot_be_stated_is_named(save, refusal, text, thing):
    assert thing in refusal(save(text, "a.txt"))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (PAIRS.replace("2 3", "2 3 2", 1), "if it counts factories"),
        (f"{PAIRS}from M1: 0 7 3\n", "line 4, 'from M1: 0 7 3', and what follows it are not read"),
    ],
)
def test_numbers_that_are_passed_over_are_pointed_out(save, routes, caplog, text, doubt):
    assert routes(read_file(save(text, "a.txt"))) == SHOP
    assert doubt in caplog.text
