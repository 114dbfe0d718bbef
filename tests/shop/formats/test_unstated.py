"""What a shop cannot state is named, and no advice is to delete it."""

import ast
import re
from pathlib import Path

import pytest

import evo
from evo.shop.formats.reading import read_file
from evo.shop.formats.writing import write_file

ROUTED = [["product", "step", "machine", "time"], ["bolt", 1, "saw", 4], ["nut", 1, "saw", 3]]
DELETING = re.compile(r"(?:[;,]|\bor|^) ?(?:remove|delete|erase|clear|drop|keep one)\b")


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("resources", ["lathe, Kim", "mill, Pat"]),
        ("resources", ["L1;W1", "L2;W1"]),
        ("machine", ["L1, Kim", "L1"]),
        ("machine", ["L1 + L2", "L3"]),
        ("machine", ["L1 and Kim", "L2 and Kim"]),
    ],
)
def test_resources_that_are_needed_together(save, refusal, heading, cells):
    rows = "".join(f'A,{step},"{cell}",5\n' for step, cell in enumerate(cells))
    path = save(f"job,step,{heading},time\n{rows}")
    message = refusal(path)
    assert message.startswith("cell C2") and "cannot state workers" in message
    assert read_file(path, columns=re.findall('--column "(.*)"', message)).operation_count == 2


@pytest.mark.parametrize(
    ("heading", "cells", "options"),
    [
        ("machine", ["L1;oven", "L1"], 2),
        ("machine", ["L1, L2", "L1"], 2),
        ("eligible resources", ["L1, oven", "L1"], 2),
        ("machine", ["Cut & Bend", "Cut & Weld"], 1),
    ],
)
def test_alternatives_and_names_are_left_alone(save, heading, cells, options):
    rows = "".join(f'A,{step},"{cell}",5\n' for step, cell in enumerate(cells))
    instance = read_file(save(f"job,step,{heading},time\n{rows}"))
    assert len(instance.jobs[0].operations[0].options) == options


def test_a_machine_named_like_two_is_written_and_read_back(tmp_path):
    job = evo.Job("A", (evo.Operation(0, 5), evo.Operation(1, 5)))
    shop = evo.Instance("a", "job", (job,), (evo.Machine("L1 + L2"), evo.Machine("L1")))
    write_file(shop, tmp_path / "a.csv")
    assert read_file(tmp_path / "a.csv") == shop


@pytest.mark.parametrize(
    "orders",
    [
        [["order", "product", "qty"], ["A7", "bolt", 10], ["A8", "nut", 5]],
        [["product", "work order", "due"], ["bolt", "A7", 10], ["bolt", "A8", 5]],
    ],
)
def test_orders_by_product(save, refusal, orders):
    assert "orders by product" in refusal(save({"Routes": ROUTED, "Orders": orders}, "a.xlsx"))
    save(as_csv(orders), "shop.jobs.csv")
    assert "orders by product" in refusal(save(as_csv(ROUTED)))


def test_a_capacity(save, refusal):
    save("machine,Capacity (jobs)\nsaw,2\n", "shop.machines.csv")
    message = refusal(path := save(as_csv(ROUTED)))
    assert "cannot state a capacity" in message
    assert len(read_file(path, columns=re.findall('"(.*?=count)"', message)).machines) == 2


def test_mixed_units(save, refusal):
    message = refusal(save("job,machine,time (h),setup (min)\nA,x,1,20\n"))
    assert "mixed units" in message and "'time (h)' in hours" in message


def test_a_row_for_each_worker(save, refusal):
    text = "job,step,machine,worker,time\nA,1,x,Kim,4\nA,1,x,Pat,5\n"
    assert "cannot state workers" in refusal(save(text))


def test_a_column_of_workers_is_pointed_out(save, caplog):
    read_file(save("job,machine,time,Operator ID\nA,x,1,Kim\n"))
    assert "cannot state workers, so the plan ignores 'Operator ID'" in caplog.text


def test_no_message_about_a_file_advises_deleting_anything():
    package = Path(evo.__file__).parent
    folders = ("files", "shop/formats", "shop/model", "shop/replanning")
    texts = [
        node.value
        for folder in folders
        for file in (package / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert len(texts) > 1000
    assert not list(filter(DELETING.search, texts))
