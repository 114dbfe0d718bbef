import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from evo.shop.formats.schedules import read_schedule, write_schedule
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation

SCHEDULE = [ScheduledOperation("=1+1", "lathe", 0, 2.5)]
DATED = replace(
    Instance.from_times([[3]]), time_scale=3, start=datetime(2027, 1, 4, 8), unit="hours"
)
THIRDS = [ScheduledOperation("J1", "M1", 1 / 3, 4 / 3)]


def test_a_name_is_no_formula_in_csv(tmp_path):
    write_schedule(SCHEDULE, path := tmp_path / "schedule.csv")
    assert path.read_text().splitlines() == ["job,machine,start,end", "'=1+1,lathe,0,2.5"]


def test_a_name_is_no_formula_in_xlsx(tmp_path):
    write_schedule(SCHEDULE, path := tmp_path / "schedule.xlsx")
    sheet = openpyxl.load_workbook(path).active
    assert list(sheet.values) == [ScheduledOperation._fields, *SCHEDULE]
    assert sheet["A2"].data_type == "s"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_schedule_reads_back_exactly_with_its_dates(tmp_path, suffix):
    write_schedule(THIRDS, path := tmp_path / f"schedule{suffix}", DATED)
    assert read_schedule(path, DATED) == THIRDS
    if suffix == ".xlsx":
        workbook = openpyxl.load_workbook(path)
        assert workbook.sheetnames == ["schedule", "jobs", "machines", "work lists"]
        assert workbook.active["F2"].value == datetime(2027, 1, 4, 9, 20)


def test_a_planner_may_give_dates_alone_but_not_against_the_numbers(save, refusal):
    dates = "4 Jan 2027 8:20,4 Jan 2027 9:20"
    path = save(f"Job;Machine;Start;End\nj1;m1;{dates.replace(',', ';')}\n")
    assert read_schedule(path, DATED) == THIRDS
    assert "needs the shop's start" in refusal(path, read_schedule)
    path = save(f"job,machine,start,end,starts_at,ends_at\nJ1,M1,0,1,{dates}\n")
    assert "make them agree" in refusal(path, read_schedule, instance=DATED)


def test_a_member_of_a_front_is_counted_from_one(save, refusal):
    members = [[SCHEDULE[0]._replace(start=start)._asdict()] for start in (0, 1)]
    front = [{"values": [1, 2], "operations": operations} for operations in members]
    result = {"format": 2, "objectives": ["a", "b"], "operations": members[0], "front": front}
    path = save(json.dumps(result), "result.json")
    assert [read_schedule(path.parent, member=k)[0].start for k in (None, 1, 2)] == [0, 0, 1]
    assert "from 1 to 2" in refusal(path, read_schedule, member=3)
