import openpyxl

from evo.shop.formats.schedules import write_schedule
from evo.shop.model.schedule import ScheduledOperation

SCHEDULE = [ScheduledOperation("=1+1", "lathe", 0, 2.5)]


def test_a_name_is_no_formula_in_csv(tmp_path):
    write_schedule(SCHEDULE, path := tmp_path / "schedule.csv")
    assert path.read_text().splitlines() == ["job,machine,start,end", "'=1+1,lathe,0,2.5"]


def test_a_name_is_no_formula_in_xlsx(tmp_path):
    write_schedule(SCHEDULE, path := tmp_path / "schedule.xlsx")
    sheet = openpyxl.load_workbook(path).active
    assert list(sheet.values) == [ScheduledOperation._fields, *SCHEDULE]
    assert sheet["A2"].data_type == "s"
