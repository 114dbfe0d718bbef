import datetime
import io
import zipfile

import openpyxl
import pytest

from evo.shop.formats.reading import read_file

JOBS = [["job", "lathe", "mill"], ["A", 4, 5], [17, 6, None]]


def edit_xml(path, old, new):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as before:
        parts = {name: before.read(name) for name in before.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert old in parts[sheet]
    parts[sheet] = parts[sheet].replace(old, new)
    with zipfile.ZipFile(path, "w") as after:
        for name, content in parts.items():
            after.writestr(name, content)


def merge(path, cells):
    workbook = openpyxl.load_workbook(path)
    workbook.active.merge_cells(cells)
    workbook.save(path)


def test_a_workbook_with_a_cover_and_a_title_reads_like_plain_text(save):
    cover = [["Name", "Plan"], ["Made by", "Ann"]]
    path = save({"Cover": cover, "Plan": [["Week 12"], [], *JOBS]}, "shop.xlsx")
    assert read_file(path) == read_file(save("job,lathe,mill\nA,4,5\n17,6,\n"))


def test_further_sheets_give_breaks_and_transport(save):
    breaks = [["machine", "start", "end"], ["mill", 1, 2]]
    transport = [[None, "lathe", "mill"], ["lathe", 0, 3], ["mill", 2, 0]]
    instance = read_file(save({"Breaks": breaks, "Plan": JOBS, "Transport": transport}, "a.xlsx"))
    assert instance.machines[1].breaks == ((1, 2),)
    assert instance.jobs[1].transport == ((0, 3), (2, 0))


def test_stored_numbers_are_neither_noisy_nor_ambiguous(save):
    path = save({"Plan": [["job", "a", "b"], ["A", 0.3, 1.234]]}, "a.xlsx")
    edit_xml(path, b">0.3<", b">0.30000000000000004<")
    assert [o.duration for o in read_file(path).jobs[0].operations] == [300, 1234]


def test_a_formula_counts_by_its_saved_result(save):
    path = save({"Plan": [["job", "a"], ["A", 6]]}, "a.xlsx")
    edit_xml(path, b"<v>6</v>", b"<f>2*3</f><v>6</v>")
    assert read_file(path).jobs[0].operations[0].duration == 6


def test_a_wrong_declared_size_hides_no_rows(save):
    path = save({"Plan": JOBS}, "a.xlsx")
    edit_xml(path, b"A1:C3", b"A1:B2")
    assert read_file(path).operation_count == 3


def test_a_cell_merged_downwards_holds_for_each_row(save):
    rows = [["job", "machine", "duration"], ["A", "x", 1], [None, "y", 2]]
    merge(path := save({"Plan": rows}, "a.xlsx"), "A2:A3")
    assert [len(job.operations) for job in read_file(path).jobs] == [2]


def test_a_number_merged_across_is_refused(save, refusal):
    merge(path := save({"Plan": JOBS}, "a.xlsx"), "B3:C3")
    assert "unmerge" in refusal(path)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (datetime.time(1, 30), "clock time"),
        (datetime.timedelta(hours=26), "clock time"),
        (datetime.date(2025, 3, 1), "date"),
        ("=2*3", "no saved result"),
        ("#REF!", "error"),
        ("1,234", "ambiguous"),
        (True, "not a number"),
    ],
)
def test_doubtful_cells_are_named(save, refusal, value, cause):
    message = refusal(save({"Plan": [*JOBS, ["C", 1, value]]}, "a.xlsx"))
    assert message.startswith("sheet 'Plan', cell C4")
    assert cause in message


@pytest.mark.parametrize(
    ("rows", "cause"),
    [(JOBS, "both seem to list jobs"), ([["machine", "start", "end"]], "name it 'breaks'")],
)
def test_a_sheet_of_data_is_never_passed_over(save, refusal, rows, cause):
    assert cause in refusal(save({"Plan": JOBS, "Other": rows}, "a.xlsx"))


def test_damaged_and_old_workbooks_are_refused(save, refusal):
    whole = save({"Plan": JOBS}, "a.xlsx").read_bytes()
    assert "not a readable xlsx" in refusal(save(whole[:-100], "cut.xlsx"))
    assert "old .xls" in refusal(save(b"\xd0\xcf\x11\xe0" + bytes(99), "old.xls"))


@pytest.mark.parametrize(("lines", "key"), [("row_dimensions", 3), ("column_dimensions", "C")])
def test_hidden_cells_are_read_with_a_warning(save, caplog, lines, key):
    workbook = openpyxl.load_workbook(path := save({"Plan": JOBS}, "a.xlsx"))
    getattr(workbook.active, lines)[key].hidden = True
    workbook.save(path)
    assert read_file(path).operation_count == 3
    assert "sheet 'Plan': hidden rows and columns are read too" in caplog.text


def test_a_sheet_of_numbers_is_passed_over_with_a_warning(save, caplog):
    pauses = [["Maschine", "von", "bis"], ["mill", 1, 2]]
    read_file(save({"Cover": [["Our plan"]], "Plan": JOBS, "Pausen": pauses}, "a.xlsx"))
    assert len(caplog.messages) == 1
    assert "sheet 'Pausen' is not read" in caplog.text


def test_names_read_as_the_spreadsheet_shows_them(save):
    path = save({"Plan": [["job", "a"], ["gear_x000D_\nbox_x000D_", 4], [7, 5]]}, "a.xlsx")
    workbook = openpyxl.load_workbook(path)
    workbook.active["A3"].number_format = "00000"
    workbook.save(path)
    assert [job.name for job in read_file(path).jobs] == ["gear\nbox", "00007"]


def test_strict_open_xml_reads_like_the_usual_kind(save):
    path = save({"Plan": JOBS}, "a.xlsx")
    usual = read_file(path)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as before:
        parts = {name: before.read(name) for name in before.namelist()}
    with zipfile.ZipFile(path, "w") as after:
        for name, content in parts.items():
            for part in b"spreadsheetml", b"officeDocument":
                old = b"schemas.openxmlformats.org/" + part + b"/2006"
                content = content.replace(old, b"purl.oclc.org/ooxml/" + part)
            after.writestr(name, content)
    assert read_file(path) == usual


def test_the_main_sheet_may_be_titled_like_a_side_table(save):
    assert read_file(save({"Maintenance": JOBS}, "a.xlsx")).operation_count == 3
