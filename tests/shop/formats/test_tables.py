import pytest

from evo.shop.formats.reading import read_file
from evo.shop.model.instance import Instance, Job, Machine, Operation

WIDE = "job,lathe,mill,weight,due\nA,4,2.5,2,30\nBé,,7,,\n"
LONG = "job,machine,duration,weight,due\nA,lathe,4,2,30\nBé,mill,7,,\nA,mill,2.5,,30\n"
EXPECTED = Instance(
    "shop",
    "open",
    (Job("A", (Operation(0, 40), Operation(1, 25)), 2, 0, 300), Job("Bé", (Operation(1, 70),))),
    (Machine("lathe"), Machine("mill")),
    time_scale=10,
)
HABITS = {
    "clean": lambda text: text,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "declared delimiter": lambda text: "sep=;\n" + text.replace(",", ";"),
    "quoted decimal comma": lambda text: text.replace("2.5", '"2,5"'),
    "padding": lambda text: text.replace("A", '"A"').replace(",", " , "),
    "headings": lambda text: text.replace("job", " Job Name").replace("due", "DUE_DATE (min)"),
    "titles": lambda text: "Plan; week 12\nJob,list\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,,,\n\n"),
    "margins": lambda text: "".join(f",{line},\n" for line in text.splitlines()),
    "comments": lambda text: text + "# checked\n",
    "notes": lambda text: text.replace("\n", ",notes\n"),
    "dashes": lambda text: text.replace(",,", ",-,"),
    "decomposed accents": lambda text: text.replace("é", "e\u0301"),
}


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("habit", HABITS)
def test_habits_of_saving_do_not_change_the_shop(save, text, habit):
    assert read_file(save(HABITS[habit](text))) == EXPECTED


def test_a_table_is_told_by_its_content(save):
    assert read_file(save(WIDE.replace(",", "\t").encode("utf-16"), "shop.txt")) == EXPECTED


def test_the_corner_of_a_wide_table_may_be_empty(save):
    assert read_file(save(WIDE.removeprefix("job"))) == EXPECTED


def test_on_a_route_zero_is_a_visit_and_empty_is_none(save):
    instance = read_file(save("job,a,b,c\nA,0,,3\n"), shop="flow")
    assert instance.jobs[0].operations == (Operation(0, 0), Operation(2, 3))


def test_steps_make_a_job_shop_that_may_come_back(save):
    instance = read_file(save("job,step,machine,duration\nA,30,x,1\nA,4,x,2\nA,20,y,3\n"))
    assert instance.shop == "job"
    assert [operation.duration for operation in instance.jobs[0].operations] == [2, 3, 1]


def test_the_kind_of_shop_may_be_spelled_freely(save):
    assert read_file(save("job,a,shop\nA,1,Flow Shop\nB,2,flow shop\n")).shop == "flow"


def test_times_that_add_up_by_chance_are_kept(save):
    assert read_file(save("job,M1,M2,M3\nA,1,2,3\nB,2,1,3\nC,3,3,6\n")).operation_count == 9


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (WIDE + "Total:,4,9.5,,\n", "cell A4", "totals"),
        (WIDE + "Yhteensä,4,9.5,,\n", "cell A4", "totals"),
        (WIDE + ",4,9.5,,\n", "cell A4", "totals"),
        (LONG + "Sum,,13.5,,\n", "cell A5", "totals"),
        ("job,a,b,Total\nA,1,2,3\n", "cell D1", "totals"),
        ("job,a,b,Razem\nA,1,2,3\nB,2,2,4\n", "cell D1", "totals"),
        ('job,a\nA,"1,234"\n', "cell B2", "ambiguous"),
        ("job;a\nA;1.234\n", "cell B2", "ambiguous"),
        ("job;a\n1.1;1.234\n", "cell B2", "ambiguous"),
        ("job,a,b\nA,1,234,\nB,1,2\n", "cell D2", "4 cells, not 3"),
        ("job,a\nA,1,234\n", "cell C2", "no heading"),
        ("job,a,b\nA,1,2\nB,3", "cell C3", "cut short"),
        ("job,a\nA,1:30\n", "cell B2", "clock time"),
        (WIDE + "A,1,1,,\n", "cell A4", "repeated from row 2"),
        (WIDE + "# C,1,1,,\n", "cell A4", "row to leave out"),
        (WIDE + "Mean,4,4.75,,\n", "cell A4", "totals"),
        ("job,a,Total time (min)\nA,1,1\n", "cell C1", "totals"),
        ("job,a,Latest start\nA,1,9\n", "cell C1", "not look like a machine"),
        ("job,1,2\nA,5,6\njob,1,2\n", "cell A3", "repeats the header"),
        (WIDE + "Printed on Monday,,,,\n", "cell A4", "no times"),
        (LONG + "A,lathe,4,,\n", "cell B5", "repeats machine 'lathe' from row 2"),
        (LONG + "C,Lathe,4,,\n", "cell B5", "differs from the name in B2"),
        (LONG + "A.,drill,4,,\n", "cell A5", "differs from the name in A2"),
        (LONG + "A,drill,4,3,\n", "cell D5", "3 here and 2 in D2"),
        (WIDE.replace("weight", "wieght"), "cell D1", "'weight'"),
        (WIDE.replace("due", "Penalty"), "cell E1", "not look like a machine"),
        (WIDE.replace("due", "setup"), "cell E1", "has no 'setup'"),
        (WIDE.replace("mill", "Lathe"), "cell C1", "repeats the column in B1"),
        (LONG.replace("weight", "setpu"), "cell D1", "did you mean 'setup'?"),
        ("job,a (min),due (h)\nA,1,2\n", "cell B1", "use one unit"),
        ("A,1,2\njob,a,b\nB,3,4\n", "row 1", "above the header"),
        ('job,a,notes\nA,1,"open\nB,2,\n', "line 2", "not closed"),
        ("job,a\n", "row 1", "nothing follows"),
        ("1,2\n3,4\n", "top rows", "no header"),
    ],
)
def test_what_is_doubtful_is_refused_by_place_and_cause(save, refusal, text, place, cause):
    message = refusal(save(text))
    assert message.startswith(place)
    assert cause in message
