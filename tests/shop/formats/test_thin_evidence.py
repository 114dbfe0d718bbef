"""A table that could be read in two ways is refused, with flags that then read it each way."""

import re
import shlex

import pytest

from evo.shop.formats.reading import read_file

ROWS = "hub,1,1,40\nhub,2,2,15\nrim,1,2,33\nrim,2,1,60\n"
NAMED_ROWS = "hub,1,saw,40\nhub,2,press,15\nrim,1,press,33\nrim,2,saw,60\n"
NUMBERED = "hub: 1 40, 2 15; rim: 2 33, 1 60"
NAMED = "hub: saw 40, press 15; rim: press 33, saw 60"
OPTIONS = "1: x 40|y 15; 2: x 33"


def proposals(message):
    """Each run of flags in a message, as a shell would pass it on."""
    runs = re.finditer(r"""(?:--column (?:"[^"]*"|'[^']*') ?)+""", message)
    return [shlex.split(run[0])[1::2] for run in runs]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"Tuote,Vaihe,Kone,Kesto\n{ROWS}", NUMBERED),
        (f"Tuote,Vaihe,Kone,Kesto\n{NAMED_ROWS}", NAMED),
        (f"V1,V2,V3,V4\n{ROWS}", NUMBERED),
        (f"job,Vaihe,Kone,Kesto\n{ROWS}", NUMBERED),
        (f"job,step,Kone,Kesto\n{ROWS}", NUMBERED),
        (f"job,step,Kone,Kesto in $\n{NAMED_ROWS}", NAMED),
        (f"job,step,Kone,time\n{ROWS}", NUMBERED),
        ("Työ,Kone,Kesto\n1,2,40\n1,1,15\n2,1,33\n", "1: 2 40, 1 15; 2: 1 33"),
        ("job,Kone,Kesto\nhub,saw,40\nrim,press,15\n", "hub: saw 40; rim: press 15"),
        ("job,Kone,Kesto\nA,1,40\nB,2,15\nC,2,9\nD,1,7\n", "A: 1 40; B: 2 15; C: 2 9; D: 1 7"),
        ("job,Time spent,Machine used\nhub,40,7\n", "hub: 7 40"),
        ("Nr der Operation,Nr der Maschine,Zeit ca\n1,x,40\n1,y,15\n2,x,33\n", OPTIONS),
        ("operation,machine,time\n1,x,40\n1,y,15\n2,x,33\n", OPTIONS),
    ],
)
def test_the_first_flags_read_a_row_per_operation(save, refusal, routes, text, expected):
    path = save(text)
    assert routes(read_file(path, columns=proposals(refusal(path))[0])) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tuote,saw,press\nhub,4,1\n", "hub: saw 4, press 1"),
        ("saw,press\n4,1\n2,7\n", "J1: saw 4, press 1; J2: saw 2, press 7"),
        ("job,M1,M2,Frist\nhub,4,1,9\n", "hub: M1 4, M2 1, Frist 9"),
        ("job,step,saw,press\nhub,1,4,5\nhub,2,3,2\n", "hub: saw 4|press 5, saw 3|press 2"),
        ("job,step,M1,M2,Frist\nhub,1,4,,9\nhub,2,,2,\n", "hub: M1 4|Frist 9, M2 2"),
        ("job,Vaihe,M1,M2\nhub,1,4,5\nhub,2,,2\n", "hub: M1 4|M2 5, M2 2"),
    ],
)
def test_the_last_flags_read_a_column_per_machine(save, refusal, routes, text, expected):
    path = save(text)
    assert routes(read_file(path, columns=proposals(refusal(path))[-1])) == expected


def test_gaps_show_that_columns_are_options(save, routes):
    text = "job,step,saw,press\nhub,1,4,5\nhub,2,,2\n"
    assert routes(read_file(save(text))) == "hub: saw 4|press 5, press 2"


@pytest.mark.parametrize(
    ("corner", "labels"),
    [
        ("", "O11 O12 O21"),
        ("Operation", "J1-O1 J1-O2 J2-O1"),
        ("", "hub-op1 hub-op2 rim-op1"),
        ("task", "101 102 201"),
        ("Job/Op", "0_0 0_1 1_0"),
    ],
)
def test_a_label_may_be_a_job_and_its_step(save, caplog, corner, labels):
    path = save(f"{corner},M1,M2\n" + "".join(f"{label},8,9\n" for label in labels.split()))
    instance = read_file(path)
    assert [[len(o.options) for o in job.operations] for job in instance.jobs] == [[2, 2], [2]]
    assert instance.shop == "job" and "a job and its step" in caplog.text
    assert len(read_file(path, shop="flow").jobs) == 3


def test_such_labels_in_a_long_table_and_on_its_side(save, routes):
    expected = "O1: M1 4|M2 5, M2 2; O2: M1 7"
    long = "op,machine,time\nO11,M1,4\nO11,M2,5\nO12,M2,2\nO21,M1,7\n"
    assert routes(read_file(save(long))) == expected
    assert routes(read_file(save(",O11,O12,O21\nM1,4,,7\nM2,5,2,\n"))) == expected


def test_labels_that_a_heading_calls_jobs_stay_jobs_unless_the_user_says_so(save, caplog):
    path = save("job,M1,M2\nJ11,8,9\nJ12,8,9\nJ21,8,9\n")
    assert len(read_file(path).jobs) == 3
    assert len(read_file(path, columns=proposals(caplog.text)[0]).jobs) == 2


@pytest.mark.parametrize("numbers", [range(1, 26), range(10, 30), (11, 12, 13), (11, 12, 41)])
def test_plain_numbers_of_jobs_are_not_cut(save, caplog, numbers):
    instance = read_file(save(",M1,M2\n" + "".join(f"J{number},8,9\n" for number in numbers)))
    assert len(instance.jobs) == len(numbers) and not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Recipe,Step,Machine,Time\n7,1,x,4\n7,2,y,5\n9,1,y,6\n",
        "Step,Machine,Route no,Time\n10,x,7,4\n20,y,7,5\n10,y,9,6\n",
        "Recipe,Step,Machine,Time\n7,cut,x,4\n7,bend,y,5\n9,cut,y,6\n",
        "Machine,Routing,Time\nx,7,4\ny,7,5\ny,9,6\n",
        ",Recipe,Step,Machine,Time\n0,7,1,x,4\n1,7,2,y,5\n2,9,1,y,6\n",
        "id,Recipe,Step,Machine,Time\n1,7,1,x,4\n2,7,2,y,5\n3,9,1,y,6\n",
    ],
)
def test_the_job_is_what_the_steps_begin_anew_with(save, routes, caplog, text):
    assert routes(read_file(save(text))) == "7: x 4, y 5; 9: y 6"
    assert "so that is read as the job" in caplog.text


@pytest.mark.parametrize("heading", ["", "order"])
def test_a_detail_that_differs_by_job_does_not_become_the_job(save, routes, heading):
    text = f"{heading},op,machine,time,Colour\n7,1,x,4,red\n7,2,y,5,red\n9,1,y,6,blue\n"
    assert routes(read_file(save(text))) == "7: x 4, y 5; 9: y 6"


def test_a_machine_in_the_first_column_is_no_job(save, routes):
    assert routes(read_file(save("machine,time\nx,4\nx,5\n"))) == "J1: x 4; J2: x 5"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("saw[4] => press [1.5]", "saw 4, press 1.5"),
        ("saw{4} press{1}", "saw 4, press 1"),
        ("saw(4) | press(1)", "saw 4, press 1"),
        ("saw(4) | drill(5) -> press(1)", "saw 4|drill 5, press 1"),
        ("saw:4 or drill:5; press:1", "saw 4|drill 5, press 1"),
    ],
)
def test_a_route_with_its_times_in_one_cell(save, routes, cell, expected):
    assert routes(read_file(save(f"job,stages\nhub,{cell}\n"))) == f"hub: {expected}"


def test_a_number_beside_such_routes_is_no_machine(save, routes):
    assert routes(read_file(save("job,Ablauf,Frist\nhub,x[4] > y[1],9\n"))) == "hub: x 4, y 1"


def test_a_route_without_times_is_told_so(save, refusal):
    assert "saw(30) > press(45)" in refusal(save("job,route\nhub,saw > press\n"))


def test_times_per_lot_and_per_piece(save, caplog):
    text = "job,machine,minutes per piece,Setup/lot\nhub,saw,4,30\n"
    (operation,) = read_file(save(text)).jobs[0].operations
    assert (operation.duration, operation.setup) == (4, 30)
    assert "each job is one piece" in caplog.text
    caplog.clear()
    save("job,quantity\nhub,10\n", "shop.jobs.csv")
    (operation,) = read_file(save(text), columns=["quantity=multiplier"]).jobs[0].operations
    assert (operation.duration, operation.setup, caplog.text) == (40, 30, "")


@pytest.mark.parametrize("steps", [("1", "about 1"), ("1?", "1"), ("Op 1", "op 1 (alt)")])
def test_a_step_that_is_spelled_in_two_ways_is_refused(save, refusal, steps):
    text = "job,step,machine,time\nA,{},x,4\nA,{},y,5\n".format(*steps)
    assert "the options of" in refusal(save(text))


def test_a_step_that_was_put_between_two_keeps_its_place(save, routes, caplog):
    text = "job,step,machine,time\nA,10,x,4\nA,10A,y,5\nA,20,x,1\n"
    assert routes(read_file(save(text))) == "A: x 4, y 5, x 1"
    assert "'10A'" in caplog.text
