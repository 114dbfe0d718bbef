import pytest

from evo.shop.formats.reading import read_file
from evo.shop.model.instance import Machine


@pytest.fixture
def shop(save):
    return save("job,lathe,mill\nA,4,5\nB,6,7\n")


@pytest.mark.parametrize("name", ["shop.breaks.csv", "shop_Breaks.CSV", "shop - breaks.tsv"])
def test_breaks_come_from_a_side_file(save, shop, name):
    save("Machine;From;To;available;unavailable\nLATHE;;;48;3\nmill;10;13;;\n", name)
    assert read_file(shop).machines == (
        Machine("lathe", 48, 3),
        Machine("mill", breaks=((10, 13),)),
    )


def test_a_full_list_of_machines_sets_their_order(save, shop):
    save("machine\nmill\nidle\nlathe\n", "shop.machines.csv")
    instance = read_file(shop)
    assert [machine.name for machine in instance.machines] == ["mill", "idle", "lathe"]
    assert [(o.machine, o.duration) for o in instance.jobs[0].operations] == [(2, 4), (0, 5)]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,time\nlathe,mill,4\nmill,lathe,6\n",
        "from,mill,lathe\nlathe,4,\nmill,0,6\n",
        ",lathe,mill\nlathe,0,4\nmill,6,0\n",
    ],
)
def test_transport_is_a_list_or_a_matrix(save, shop, text):
    save(text, "shop.transport.csv")
    assert {job.transport for job in read_file(shop).jobs} == {((0, 4), (6, 0))}


def test_a_jobs_own_trip_overrides_the_common_one(save, shop):
    save("job,from,to,time\nB,lathe,mill,9\n,lathe,mill,4\n,mill,lathe,6\n", "shop.transport.csv")
    assert [job.transport for job in read_file(shop).jobs] == [((0, 4), (6, 0)), ((0, 9), (6, 0))]


@pytest.mark.parametrize(
    ("table", "text", "cell", "cause"),
    [
        ("breaks", "machine,start,end\nmil,1,2\n", "A2", "did you mean 'mill'?"),
        ("breaks", "machine,start,end\nmill,5,2\n", "C2", "end it later"),
        ("breaks", "machine,start,end\nmill,5,\n", "C2", "missing"),
        ("machines", "machine,available,unavailable\nmil,9,1\n", "A2", "did you mean 'mill'?"),
        ("transport", "from,to,time\nmill,lathe,1\nmill,lathe,2\n", "C3", "earlier row"),
        ("breaks", "machine,start,end\n,min,min\n", "A2", "name is missing"),
        ("transport", "job,from,to,time\nC,mill,lathe,1\n", "A2", "unknown job"),
    ],
)
def test_faults_name_the_side_file(save, refusal, shop, table, text, cell, cause):
    save(text, f"shop.{table}.csv")
    message = refusal(shop)
    assert message.startswith(f"shop.{table}.csv, cell {cell}")
    assert cause in message


def test_common_transport_counts_once_per_job(save, refusal):
    machines = "".join(f",M{k}" for k in range(1000))
    shop = save(f"job{machines}\n" + "".join(f"J{j},1{',' * 999}\n" for j in range(5)))
    save("from,to,time\nM1,M2,4\n", "shop.transport.csv")
    assert "5,000,000 transport times exceed" in refusal(shop)


@pytest.mark.parametrize("name", ["breaks.csv", "shop.brakes.csv"])
def test_a_misnamed_side_file_is_pointed_out(save, shop, caplog, name):
    save("machine,start,end\nmill,1,2\n", name)
    assert not read_file(shop).has_breaks
    assert f"{name} is not read; name it shop.breaks.csv" in caplog.text


def test_other_files_in_the_folder_cause_no_warning(save, shop, caplog):
    for name in "other.breaks.csv", "shop.old.csv", "shop.tsv", "shop.breaks.tsv":
        save("machine,start,end\nmill,1,2\n", name)
    assert not read_file(shop).has_breaks
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("setups", "from,to,duration\nA,B,9\nb,a,1\n,A,2\n"),
        ("changeovers", "machine,from_job,to_job,setup time\nall,A,B,9\n,B,A,1\nmill,start,A,2\n"),
        ("setup_matrix", "previous/next,A,B\nA,,9\nB,1,\nstart,2,\n"),
    ],
)
def test_changeovers_are_a_list_or_a_matrix(save, shop, name, text):
    save(text, f"shop.{name}.csv")
    assert read_file(shop).machines[1].changeovers == (("A", "B", 9), ("B", "A", 1), (None, "A", 2))


def test_families_belong_to_jobs_or_to_operations(save, refusal):
    path = save("job,machine,time,Colour\nA,x,1,red\nA,y,1,\nB,x,1,red\nB,y,1,blue\n")
    save("from,to,time\nred,blue,5\n", "shop.changeovers.csv")
    assert '--column "Heading=family"' in refusal(path)
    jobs = read_file(path, columns={"Colour": "family"}).jobs
    families = [[job.family_of(each) for each in job.operations] for job in jobs]
    assert families == [["red", "red"], ["red", "blue"]]


def test_a_count_makes_identical_machines(save, shop, routes):
    save("name,count,hall\nlathe,2,east\n", "shop.machines.csv")
    save("machine,start,end\nlathe,1,2\nlathe-2,5,6\n", "shop.breaks.csv")
    instance = read_file(shop)
    assert routes(instance).startswith("A: lathe-1 4|lathe-2 4, mill 5")
    assert [len(machine.breaks) for machine in instance.machines] == [1, 2, 0]


def test_hours_among_the_machines_stay_a_break_with_a_warning(save, shop, caplog):
    save("machine,start,end\nmill,8,17\n", "shop.machines.csv")
    assert read_file(shop).machines[1].breaks == ((8, 17),)
    assert "'shifts'" in caplog.text
