import pytest

from evo.shop.formats.reading import read_all, read_file

MATRIX = "2 3\n4 0 6\n7 8 9\n"
PAIRS = "2 2\n0 5 1 6\n1 7 0 8\n"
ONE_JOB = "1 4\n0 5 1 6 2 7 3 8\n"
FLOW = "number of jobs, ... :\n3 2 99 0 0\nprocessing times :\n1 2 3\n4 5 6\n"
OPEN = "number of jobs, ... :\n2 2 99 98 0 0\nprocessing times :\n1 2\n3 4\nmachines :\n2 1\n1 2\n"


def summary(instance):
    jobs = [[(o.machine, o.duration) for o in job.operations] for job in instance.jobs]
    return instance.shop, jobs


@pytest.mark.parametrize(
    ("text", "shop", "jobs"),
    [
        (MATRIX, "open", [[(0, 4), (2, 6)], [(0, 7), (1, 8), (2, 9)]]),
        (PAIRS, "job", [[(0, 5), (1, 6)], [(1, 7), (0, 8)]]),
        ("2 2\n2 5 1 0\n2 7 1 8\n", "flow", [[(1, 5), (0, 0)], [(1, 7), (0, 8)]]),
        (FLOW, "permutation-flow", [[(0, 1), (1, 4)], [(0, 2), (1, 5)], [(0, 3), (1, 6)]]),
        (OPEN, "open", [[(0, 2), (1, 1)], [(0, 3), (1, 4)]]),
        (OPEN.replace("processing times", "Times"), "job", [[(1, 1), (0, 2)], [(0, 3), (1, 4)]]),
        ("Week 12\n+++\n\n1\t2 # size\n2,5 3\n\n", "open", [[(0, 25), (1, 30)]]),
    ],
)
def test_each_layout_is_detected(save, text, shop, jobs):
    assert summary(read_file(save(text, "a.txt"))) == (shop, jobs)


def test_a_zero_keeps_its_place_only_on_a_route(save):
    routed = read_file(save(MATRIX, "a.txt"), shop="flow")
    assert summary(routed)[1][0] == [(0, 4), (1, 0), (2, 6)]
    assert read_file(save("1 2\n0 0 1 5\n", "b.txt"), shop="open").operation_count == 1


@pytest.mark.parametrize("text", [MATRIX, PAIRS, ONE_JOB, FLOW, OPEN])
def test_every_truncation_is_refused(save, refusal, text):
    for length in range(len(text) - 1):
        assert refusal(save(text[:length], "a.txt"))


def test_a_file_of_several_is_counted_from_one(save, refusal):
    path = save(FLOW + OPEN, "set.txt")
    assert [instance.name for instance in read_all(path)] == ["set-1", "set-2"]
    assert [read_file(path), read_file(path, index=2)] == read_all(path)
    assert "from 1 to 2" in refusal(path, index=0)
    assert "from 1 to 2" in refusal(path, index=3)
    assert "cut short" in refusal(save(FLOW + OPEN[:12], "cut.txt"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX + "1 2 3\n", "line 4: there are more than the 2 rows"),
        ("1 2\n3 4\n1 2\n5 6\n", "line 3: there are more than the 1 rows"),
        (MATRIX.replace("8", "-8"), "line 3: -8 is negative"),
        (MATRIX.replace("8", "1,234"), "line 3: '1,234' is ambiguous"),
        (PAIRS.replace("1 7", "2 7"), "line 3: there is no machine 2"),
        ("1 2 3 4 5\n6 7 8 9 1\n", "line 1: found '1 2 3 4 5' where an instance should begin"),
        ("20000 1000\n", "operations exceed the limit"),
    ],
)
def test_faults_are_named_by_their_line(save, refusal, text, message):
    assert message in refusal(save(text, "a.txt"))


TWO_ROUTES = "J1: M1 5, M2 7; J2: M2 4, M1 6"
OPTIONS = "J1: M1 5|M2 6, M2 7; J2: M2 4"


@pytest.mark.parametrize(
    ("text", "shop", "expected"),
    [
        ("2\n2\n5 7\n4 6\n", "open", "J1: M1 5, M2 7; J2: M1 4, M2 6"),
        ("jobs: 2\nmachines: 2\n0 5 1 7\n1 4 0 6\n", "job", TWO_ROUTES),
        ("jobs, machines\n2 2 55\n0 5 1 7\n1 4 0 6\n", "job", TWO_ROUTES),
        ("2,2,,\n0,5,1,7\n1,4,0,6\n", "job", TWO_ROUTES),
        ("2 2\n0 5 1 7 -1 -1\n1 4 0 6 -1 -1\n", "job", TWO_ROUTES),
        ("2 2\n5 7\n4 6\n\n1 2\n2 1\n", "job", TWO_ROUTES),
        ("2 2\n0 1\n1 0\n5 7\n4 6\n", "job", TWO_ROUTES),
        ("2 2\nTimes\n5 7\n4 6\nMachines\n1 2\n2 1\n", "job", TWO_ROUTES),
        (
            "3 2\n9 2 7\n1 8 3\n",
            "permutation-flow",
            "J1: M1 9, M2 1; J2: M1 2, M2 8; J3: M1 7, M2 3",
        ),
        (
            "3 3\n0 5 1 7 2 3\n1 4 0 6\n2 8\n",
            "job",
            "J1: M1 5, M2 7, M3 3; J2: M2 4, M1 6; J3: M3 8",
        ),
        ("2 4\n2 0 5 1 7\n2 1 4 0 6\n", "job", TWO_ROUTES),
        ("2 2 1.3333333333\n2 2 1 5 2 6 1 2 7\n1 1 2 4\n", "job", OPTIONS),
        ("2 2\n2 2 0 5 1 6 1 1 7\n1 1 1 4\n", "job", OPTIONS),
        ("2 2 1\n2\n2 1 5 2 6\n1 2 7\n1\n1 2 4\n", "job", OPTIONS),
    ],
)
def test_layouts_as_they_are_found(save, routes, text, shop, expected):
    instance = read_file(save(text, "a.txt"))
    assert (instance.shop, routes(instance)) == (shop, expected)


def test_a_graph_is_cut_into_jobs_where_it_forks_or_joins(save, routes):
    arcs = "0 1\n1 3\n2 3\n3 4\n3 5\n"
    operations = "".join(f"1 {k % 2} {k + 1}\n" for k in range(6))
    instance = read_file(save(f"# a comment\n6 5 2\n{arcs}{operations}", "a.txt"))
    assert routes(instance) == "J1: M1 1, M2 2; J2: M1 3; J3: M2 4; J4: M1 5; J5: M2 6"
    assert [job.after for job in instance.jobs] == [(), (), ("J1", "J2"), ("J3",), ("J3",)]


@pytest.mark.parametrize(
    ("text", "shop"),
    [
        ("2\n2\n5 7\n4 6\n0 1\n2 0\n0 3\n4 0\n", "permutation-flow"),
        ("2 2\n0 5 1 7\n0 4 1 6\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n", "permutation-flow"),
        ("2 2 1\n1 1 1 5\n1 1 2 4\n0 1\n2 0\n\n0 3\n4 0\n", "job"),
    ],
)
def test_matrices_of_changeovers_run_from_row_to_column(save, text, shop):
    instance = read_file(save(text, "a.txt"))
    assert instance.shop == shop
    assert instance.machines[1].changeovers == (("J1", "J2", 3), ("J2", "J1", 4))


def test_instances_among_prose_are_picked_by_name(save, refusal):
    prose = "A set of 2 instances, from\n  Some Journal 34,\n  225-251.\n"
    parts = (f"+++\ninstance {name}\n+++\n2x2 trial\n{PAIRS}" for name in ("alpha", "beta"))
    path = save(prose + "".join(parts).replace("8\n+++", "9\n+++") + "+++ EOF +++\n", "set.txt")
    beta = read_file(path, name="Beta")
    assert (beta.name, beta.digest) == ("beta", read_file(path, index=2).digest)
    assert beta.digest != read_file(path).digest
    assert "did you mean 'beta'?" in refusal(path, name="bta")


def test_a_square_matrix_says_how_it_was_read(save, routes, caplog):
    path = save("2 2\n1 2\n3 4\n", "a.txt")
    assert routes(read_file(path, transpose=True)) == "J1: M1 1, M2 3; J2: M1 2, M2 4"
    read_file(path)
    assert not caplog.text
    read_file(path, shop="permutation-flow")
    assert "--transpose reads it with a row per machine" in caplog.text


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("2 2\n0 5 1 7\n0 4 1 6\n", "--shop permutation-flow"),
        ("2 4\n0 15 1 17\n3 14 2 16\n", "could also be machine-time pairs"),
        ("2 2\n0 5 1 7\n1 4\n", "line 3 alone has 1"),
        ("2 2\n0 5 1 7 1 2\n1 4 0 6 0 3\n", "due dates or weights"),
        ("2 2\n1 2\n2 1\n2 1\n1 2\n", "either matrix"),
    ],
)
def test_a_second_reading_is_pointed_out(save, caplog, text, doubt):
    caplog.set_level("INFO")
    read_file(save(text, "a.txt"))
    assert doubt in caplog.text


@pytest.mark.parametrize(
    ("text", "left_over"),
    [
        (MATRIX + "\n700 650\n", "'700 650'"),
        (MATRIX + "optimum\n55\n", "'55'"),
        ("2 2\n0 5 1 7 20 2\n1 4 0 6 15 1\n", "'20 2'"),
        ("1 2 1\n1 1 1 5 9\n", "'9'"),
    ],
)
def test_numbers_that_are_left_over_are_named(save, refusal, text, left_over):
    assert f"the numbers {left_over} are left over" in refusal(save(text, "a.txt"))
