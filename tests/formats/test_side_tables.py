import pytest

from evo import limits
from evo.formats.reading import read_file
from evo.shop.instance import Machine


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
        ("transport", "job,from,to,time\nC,mill,lathe,1\n", "A2", "unknown job"),
    ],
)
def test_faults_name_the_side_file(save, refusal, shop, table, text, cell, cause):
    save(text, f"shop.{table}.csv")
    message = refusal(shop)
    assert message.startswith(f"shop.{table}.csv, cell {cell}")
    assert cause in message


def test_common_transport_counts_once_per_job(save, refusal, shop, monkeypatch):
    monkeypatch.setattr(limits, "TRANSPORT_TIMES", 7)
    save("from,to,time\nlathe,mill,4\n", "shop.transport.csv")
    assert "8 transport times exceed" in refusal(shop)
