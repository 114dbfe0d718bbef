"""The ways in which people head and lay out a table all give the shop that they mean."""

import pytest

from evo.shop.formats.reading import read_file

ROWS = "hub,1,saw,4\nrim,2,saw,6\nhub,2,press,1\nrim,1,press,3\n"
SHOP = "hub: saw 4, press 1; rim: press 3, saw 6"
NUMBERED = "hub: 1 4, 2 1; rim: 2 3, 1 6"
OPEN = "J1: M1 4, M2 1; J2: M1 6, M2 3; J3: M1 2, M2 9"


@pytest.mark.parametrize(
    "header",
    [
        "job,operation,machine,duration",
        "JobId,OperationNo,MachineId,ProcessingTime",
        "job_id,operation_no,workstation,duration_minutes",
        "Work Order,Op Seq,Work Center,Run Hours",
        "Order No.,Op #,Resource,Std. time (h)",
        "product,stage,equipment,time in minutes",
        "job,order,machine,p",
        "Job Name,Task ID,Machine Name,Time Required",
        "task,position,line,hours",
        "Auftrag,Arbeitsgang,Maschine,Dauer",
        "Pedido,Operación,Máquina,Duración",
        "工件号,工序,机器,加工时间",
        "JOBS,OPERATIONS,MACHINES,TIMES",
    ],
)
def test_usual_headings_need_no_help(save, routes, caplog, header):
    instance = read_file(save(f"{header}\n{ROWS}"))
    assert (instance.shop, routes(instance)) == ("job", SHOP)
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("job,op,machine,time\nhub,O10,press,1\nhub,O2,saw,4\n", "hub: saw 4, press 1"),
        ("job,operation,machine,time\nhub,trim,saw,4\nhub,bend,press,1\n", "hub: saw 4, press 1"),
        ("job,step,machine,time\nhub,1,saw,4\n,2,press,1\nrim,1,press,3\n,2,saw,6\n", SHOP),
        ("job,op1 machine,op1 time,op2 machine,op2 time\nhub,1,4,2,1\nrim,2,3,1,6\n", NUMBERED),
        ("job,Machine_1,Machine_2,Time_1,Time_2\nhub,saw,press,4,1\nrim,press,saw,3,6\n", SHOP),
        ("job,machine 1,time 1,machine 2,time 2\nhub,1,4,2.0,1.0\nrim,2,3,1.0,6.0\n", NUMBERED),
        ("job,M1,T1,M2,T2\nhub,1,4,2,1\nrim,2,3,1,6\n", NUMBERED),
        ("job,Op1,Time1,Op2,Time2,Op3,Time3\nhub,saw,4,press,1,,\nrim,press,3,saw,6,,\n", SHOP),
        ("job,machine,time,machine,time\nhub,saw,4,press,1\nrim,press,3,saw,6\n", SHOP),
        ("job,machine,time,machine.1,time.1\nhub,saw,4,press,1\nrim,press,3,saw,6\n", SHOP),
        ("job,op 1,,op 2,\n,machine,time,machine,time\nhub,1,4,2,1\nrim,2,3,1,6\n", NUMBERED),
        ("job,first,second\nhub,saw (4),press (1)\nrim,press:3,saw:6\n", SHOP),
        ('job,O1,O2\nhub,"(1, 4)","(2, 1)"\nrim,"(2, 3)","(1, 6)"\n', NUMBERED),
        ('job,route,times\nhub,saw > press,"4,1"\nrim,press -> saw,"3,6"\n', SHOP),
        ('job,machine sequence,times\nhub,"[1, 2]","[4, 1]"\nrim,"[2, 1]","[3, 6]"\n', NUMBERED),
        ('job,O1,O2\nhub,"saw, 4",press/1\nrim,"press, 3","saw, 6"\n', SHOP),
        ('job,operations\nhub,"[(1, 4), (2, 1)]"\nrim,"[(2, 3), (1, 6)]"\n', NUMBERED),
        ("job,routing\nhub,saw(4) -> press(1)\nrim,press(3) -> saw(6)\n", SHOP),
        ("job,saw,press,route\nhub,4,1,saw;press\nrim,6,3,2-1\n", SHOP),
        (",job,step,machine,time\n0,hub,1,saw,4\n1,hub,2,press,1\n", "hub: saw 4, press 1"),
        (
            "| job | step | machine | time |\n|---|---|---|---|\n| hub | 1 | saw | 4 |\n",
            "hub: saw 4",
        ),
        ("job  step machine time\nhub  1 saw 4\nhub  2 press 1\n", "hub: saw 4, press 1"),
    ],
)
def test_routes_in_every_shape(save, routes, caplog, text, expected):
    instance = read_file(save(text))
    assert (instance.shop, routes(instance)) == ("job", expected)
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("job,step,machine,time\nA,1,x,4\nA,1,y,5\nA,2,x,1\n", "A: x 4|y 5, x 1"),
        ("job,step,machine,time\nA,1,x;y,4\n", "A: x 4|y 4"),
        ("job,step,machine,time\nA,1,x;y,4;5\n", "A: x 4|y 5"),
        ('job,step,machine,time\nA,1,x;y,"4,5"\n', "A: x 4.5|y 4.5"),
        ('job,step,machine,time\nA,1,"M1, M2",4\n', "A: M1 4|M2 4"),
        ("job,step,machine,time\nA,1,x/y,4\nA,2,x,1\n", "A: x 4|y 4, x 1"),
        ("job,step,machine,time\nA,1,cut/bend,4\nA,2,x,1\n", "A: cut/bend 4, x 1"),
        ("job,step,eligible_machines,time\nA,1,x|y,4\n", "A: x 4|y 4"),
        ("job,step,eligible_machines,time\nA,1,\"['x', 'y']\",\"[4, 5]\"\n", "A: x 4|y 5"),
        ("job,step,machine,alternative machine,time\nA,1,x,y,4\nA,2,y,,1\n", "A: x 4|y 4, y 1"),
        ("job,step,machines,times\nA,1,1 2,4 5\n", "A: 1 4|2 5"),
        ("job,step,machines\nA,1,x:4;y:5\n", "A: x 4|y 5"),
        ("job,operation,M1,M2,M3\nA,1,4,5,-\nA,2,0,X,1\n", "A: M1 4|M2 5, M3 1"),
        ("job,op,machine 1,time 1,machine 2,time 2\nA,1,x,4,y,5\nA,2,x,1,,\n", "A: x 4|y 5, x 1"),
        ("job,plan,step,machine,time\nA,a,1,x,4\nA,b,1,y,1\nA,b,2,x,2\n", "A: x 4 / y 1, x 2"),
        ("job,route,step,machine,time\nA,R1,1,x,4\nA,R2,1,y,1\n", "A: x 4 / y 1"),
        ("job,step,machine,time,number of machines\nA,1,x,4,2\n", "A: x-1 4|x-2 4"),
    ],
)
def test_options_and_plans(save, routes, text, expected):
    assert routes(read_file(save(text))) == expected


@pytest.mark.parametrize(
    "text",
    [
        "machine,J1,J2,J3\nM1,4,6,2\nM2,1,3,9\n",
        "Machine/Job,J1,J2,J3\nM1,4,6,2\nM2,1,3,9\n",
        ",J1,J2,J3\nM1,4,6,2\nM2,1,3,9\n",
        "Job,J1,J2,J3\nM1,4,6,2\nM2,1,3,9\n",
        "job,J1,J1,J2,J2,J3,J3\nmachine,M1,M2,M1,M2,M1,M2\ntime,4,1,6,3,2,9\n",
    ],
)
def test_a_table_on_its_side_is_turned_with_a_warning(save, routes, caplog, text):
    assert routes(read_file(save(text))) == OPEN
    assert "--no-transpose" in caplog.text


def test_the_user_says_which_way_a_table_runs(save, routes, refusal):
    path = save("job,hub,rim\nsaw,4,6\npress,1,3\ndue,9,8\n")
    turned = read_file(path, transpose=True)
    assert routes(turned) == "hub: saw 4, press 1; rim: saw 6, press 3"
    assert [job.due for job in turned.jobs] == [9, 8]
    assert routes(read_file(save(",J1,J2\nM1,4,5\n"), transpose=False)) == "M1: J1 4, J2 5"
    assert refusal(save("machine,J1,J2\nM1,4,6\nM2,x1,3\n")).startswith("cell B3")


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        *((name, "release") for name in ("Ready Time", "arrival_time", "Earliest start", "r_j")),
        *((name, "due") for name in ("Delivery date", "DueDate", "due_in_hours", "d_j")),
        *((name, "weight") for name in ("Importance", "w_j")),
        ("Deadline", "deadline"),
    ],
)
def test_a_jobs_own_column_is_no_machine(save, heading, field):
    instance = read_file(save(f"job,saw,press,{heading}\nhub,3,4,100\n"))
    assert (len(instance.machines), getattr(instance.jobs[0], field)) == (2, 100)


@pytest.mark.parametrize(
    "machines",
    [
        "Line,Process,Finish",
        "M,P,D",
        "Machine 1,Machine 2,Machine 3",
        "M1,T1,M2,T2",
        "Stage,Tool,Run",
    ],
)
def test_a_machine_may_be_named_like_a_heading(save, machines):
    names = machines.split(",")
    row = ",".join(str(11 + 3 * k) for k in range(len(names)))
    instance = read_file(save(f"job,{machines}\nA,{row}\nB,{row}\n"))
    assert [machine.name for machine in instance.machines] == names


def test_setups_may_stand_beside_their_machines(save):
    instance = read_file(save("job,M1,M2,Setup M1,M2 setup time\nA,4,5,1,2\n"))
    assert [(o.duration, o.setup) for o in instance.jobs[0].operations] == [(4, 1), (5, 2)]


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        (
            "id,job,Customer,step,machine,time,cost,Created\n7,hub,Acme,1,saw,4,9.5,2026-01-02\n",
            "'id', 'Customer', 'cost', 'Created'",
        ),
        ("job,operation,seq,machine,time,Hall\nhub,trim,1,saw,4,east (2)\n", "'operation', 'Hall'"),
        ("job,saw,Hall,Seen\nhub,4,east (2),4 Jan 2027 8:20\n", "'Hall', 'Seen'"),
        (
            "Unnamed: 0,job,Colour,saw,Unit price\n0,hub,red,4,9\n",
            "'Unnamed: 0', 'Colour', 'Unit price'",
        ),
    ],
)
def test_an_exports_further_columns_are_named_in_one_warning(save, routes, caplog, text, skipped):
    assert routes(read_file(save(text))) == "hub: saw 4"
    (message,) = caplog.messages
    assert f"skipped the columns {skipped};" in message


@pytest.mark.parametrize(
    ("text", "expected", "doubt"),
    [
        (f"job,Folge,machine,time\n{ROWS}", SHOP, "'Folge' numbers the rows of each job"),
        (f"job,step,machine,Kesto\n{ROWS}", SHOP, "so 'Kesto' is read as that"),
        (f"job,step,Kone,time\n{ROWS}", SHOP, "so 'Kone' is read as that"),
        ("Tuote,M1,M2\nhub,4,1\n", "hub: M1 4, M2 1", "'Tuote' is read as the jobs"),
        ("M1,M2\n4,1\n6,3\n2,9\n", OPEN, "each row is read as a job"),
        ("job,saw,Lead time\nhub,4,9\n", "hub: saw 4, Lead time 9", "is read as a machine"),
        ("job,time,due\nhub,4,9\nrim,3,5\n", "hub: M1 4; rim: M1 3", "all jobs are on one"),
        (
            "job,saw1,saw2,Frist\nhub,4,1,9\n",
            "hub: saw1 4, saw2 1, Frist 9",
            "'Frist' is read as a machine",
        ),
        ("job,saw,press\nM1,4,1\n", "M1: saw 4, press 1", "if they are machines, use --transpose"),
    ],
)
def test_a_guess_is_said(save, routes, caplog, text, expected, doubt):
    assert routes(read_file(save(text))) == expected
    assert doubt in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("job,machine,time,qty\nA,x,4,10\n", '--column "qty=multiplier"'),
        ("job,x,Batch size\nA,4,10\n", "for one piece"),
        ("job,machine,time,priority\nA,x,4,1\nB,x,4,2\n", '--column "priority=weight"'),
        ('job,machines,times\nA,"x;y","4;5"\n', "may be a route or alternatives"),
        ("job,machine,start,end\nA,x,0,4\n", "a schedule and not a shop"),
        ("job,step,machine,time\nA,1,x,4\nA,1,x,5\n", "on the same machine"),
        ("order,part,op,machine,time\n7,a,1,x,4\n7,b,1,y,5\n8,a,1,x,1\n", "for another 'part'"),
        ("job,machine,time,run time\nA,x,4,5\n", "both could be 'duration'"),
        ("job,plan,step,machine,time\nA,a,1,x,4\nA,,2,y,1\n", "this row is in none"),
        ("job,machine,time,pausable\nA,x,4,maybe\n", "neither yes nor no"),
        ("job,machine,time,after\nA,x,4,B\nB,x,1,A\n", "cycle"),
        ("job,operation,M1,M2\nA,1,4,5\nA,2,,\n", "has no options"),
        ("job,op,machine,time,predecessor\n1,1,x,4,\n2,1,x,1,\n2,2,y,1,1;2\n", "only whole jobs"),
        ("job,machine,time,dedline\nA,x,4,9\n", "did you mean 'deadline'?"),
    ],
)
def test_a_refusal_names_the_cause(save, refusal, text, cause):
    assert cause in refusal(save(text))


def test_a_quantity_counts_once_it_is_settled(save, routes):
    path = save("job,step,machine,time,setup,qty\nA,1,x,0.5,3,10\nA,2,y,2,,\n")
    assert routes(read_file(path, columns={"qty": "multiplier"})) == "A: x 8, y 20"
    assert routes(read_file(path, columns=["Time=duration-per-piece"])) == "A: x 8, y 20"
    assert routes(read_file(path, columns={"qty": "ignore"})) == "A: x 3.5, y 2"
    assert routes(read_file(save("job,machine,time per piece,qty\nA,x,2,10\n"))) == "A: x 20"
    assert routes(read_file(save("job,machine,total time,qty\nA,x,2,10\n"))) == "A: x 2"


def test_the_user_has_the_last_word(save, routes, refusal, caplog):
    path = save("Tuote,saw,Weight,Frist,Lager\nhub,4,1,9,7\n")
    said = {"tuote": "job", "Weight": "machine", "Frist": "due date", "Lager": "ignore"}
    instance = read_file(path, columns=said)
    assert (routes(instance), instance.jobs[0].due) == ("hub: saw 4, Weight 1", 9)
    assert not caplog.text
    assert "did you mean 'Frist'?" in refusal(path, columns={"Frsit": "due"})
    assert "did you mean 'release'?" in refusal(path, columns={"Frist": "relaese"})
    assert "no use for 'from'" in refusal(path, columns={"Frist": "from", "Tuote": "job"})
    assert "has no headings" in refusal(save("1 1\n5\n", "a.txt"), columns={"a": "job"})


def test_predecessors_name_jobs_or_only_restate_the_steps(save):
    jobs = read_file(save('job,x,predecessors\n1,4,0\n2,4,\n3,4,"1, 2"\n')).jobs
    assert [job.after for job in jobs] == [(), (), ("1", "2")]
    text = "job,op,machine,time,predecessor\n1,1,x,4,\n1,2,y,1,1\n2,1,y,3,\n2,2,x,6,1\n"
    assert "after" not in read_file(save(text)).features


ROUTES = [["order", "O1", "O2"], ["hub", 1, 2], ["rim", 2, 1]]
TIMES = [["Time", "O1", "O2"], ["hub", 4, 1], ["rim", 3, 6]]
NAMED_ROUTES = [["job", "first", "second"], ["hub", "saw", "press"], ["rim", "press", "saw"]]


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Machines Sequence": ROUTES, "Processing Time": TIMES}, NUMBERED),
        ({"routes": ROUTES, "times": [[job, b, a] for job, a, b in TIMES]}, NUMBERED),
        ({"Sheet1": TIMES, "Sheet2": ROUTES}, NUMBERED),
        ({"Times": [[None, 1, 2], *TIMES[1:]], "Machines": [[None, 1, 2], *ROUTES[1:]]}, NUMBERED),
        ({"a": NAMED_ROUTES, "b": [["job", "press", "saw"], ["rim", 3, 6], ["hub", 1, 4]]}, None),
    ],
)
def test_a_sheet_of_routes_goes_with_one_of_times(save, routes, caplog, sheets, expected):
    instance = read_file(save(sheets, "a.xlsx"))
    assert routes(instance) == (expected or "rim: press 3, saw 6; hub: saw 4, press 1")
    assert instance.shop == "job"
    assert not caplog.text


def test_routes_that_may_be_ranks_are_refused(save, refusal):
    sheets = {
        "routes": [["job", "M1", "M2"], *ROUTES[1:]],
        "times": [["job", "M1", "M2"], *TIMES[1:]],
    }
    assert "place in the route" in refusal(save(sheets, "a.xlsx"))


def test_a_sheet_of_jobs_goes_with_one_of_operations(save, routes):
    operations = [["job", "step", "machine", "time"], ["hub", 1, "saw", 4], ["rim", 1, "saw", 3]]
    jobs = [["job", "due", "weight", "customer"], ["rim", 5, 2, "Acme"]]
    instance = read_file(save({"Orders": jobs, "Routing": operations}, "a.xlsx"))
    assert routes(instance) == "hub: saw 4; rim: saw 3"
    assert [(job.due, job.weight) for job in instance.jobs] == [(None, 1), (5, 2)]
