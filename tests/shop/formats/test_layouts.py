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
