"""Input past a limit is refused before it is parsed in full."""

import subprocess
import sys
import zipfile

import pytest

from evo import limits
from evo.shop.formats.reading import read_file

OPERATION = '{"machine": "a", "duration": 1},'
TOO_MUCH = {
    "cells.csv": (lambda: "job,M1\nA" + "," * limits.FILE_VALUES, "values exceed"),
    "cell.csv": (lambda: "job,M1\nA," + "x" * 200_000, "line 2: a cell runs past"),
    "items.json": (lambda: "[" + "1," * limits.FILE_VALUES, "values exceed"),
    "operations.json": (lambda: OPERATION * (limits.OPERATIONS + 1), "operations exceed"),
    "lines.txt": (lambda: "1\n" * (limits.FILE_LINES + 1), "lines exceed"),
    "words.txt": (lambda: "1 " * (limits.FILE_VALUES + 1), "values exceed"),
}
CAPPED_READ = """
import resource, sys
from pathlib import Path
from evo.errors import InputError
from evo.shop.formats.reading import read_file

in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**24,) * 2)
try:
    read_file(Path(sys.argv[1]))
except InputError as error:
    print(error)
"""


def sized(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused(save, refusal, monkeypatch, name):
    for limit in "FILE_VALUES", "FILE_LINES":
        monkeypatch.setattr(limits, limit, 10_000)
    monkeypatch.setattr(limits, "OPERATIONS", 1_000)
    make_text, cause = TOO_MUCH[name]
    assert cause in refusal(save(make_text(), name))


def test_the_unpacked_size_of_a_workbook_is_limited(tmp_path, refusal):
    path = tmp_path / "shop.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(limits.UNPACKED_WORKBOOK_BYTES // 2**20 + 1):
            archive.writestr(f"part{number}", bytes(2**20))
    assert "unpacked workbook exceed" in refusal(path)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("size", "cause"),
    [(limits.FILE_BYTES + 1, "bytes exceed the limit"), (limits.FILE_BYTES, "the free memory")],
)
def test_a_large_file_gets_a_message_under_a_memory_cap(tmp_path, size, cause):
    command = [sys.executable, "-c", CAPPED_READ, sized(tmp_path / "shop.csv", size)]
    assert cause in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_short_jobs_are_bounded_only_by_their_operations(save):
    jobs = 21_000
    shop = read_file(save(f"{jobs} 1000\n" + "".join(f"{j % 1000} 7\n" for j in range(jobs)), "a"))
    assert len(shop.jobs) == jobs
    assert limits.JOBS >= limits.OPERATIONS
