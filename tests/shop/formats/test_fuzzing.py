"""Whatever a file holds, a reader returns an instance or raises `InputError`."""

import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo.errors import InputError
from evo.files.documents import load_json, load_toml
from evo.shop.formats.json_instance import from_json, to_json
from evo.shop.formats.reading import read_all
from evo.shop.formats.writing import write_template

TEXTS = {
    "matrix.txt": "2 3\n4 0 6\n7 8.5 9\n",
    "pairs.txt": "2 2\n0 5 1 6\n1 7 0 8\n",
    "open.txt": "jobs :\n2 2 9 9 0 0\nprocessing times :\n1 2\n3 4\nmachines :\n2 1\n1 2\n",
    "wide.csv": "title\njob;a;b;due\nA;1,5;2;9\nB;;3;\n",
    "grid.csv": "job,a,b\nA,1,2\n",
    "grid.transport.csv": ",a,b\na,0,1\nb,2,0\n",
    "flexible.txt": "2 2 1\n2 2 1 5 2 6 1 2 7\n1 1 2 4\n0 1\n2 0\n0 3\n4 0\n",
    "assembly.txt": "3 2 2\n0 2\n1 2\n1 0 4\n2 0 1 1 2\n1 1 3\n",
    "steps.csv": "job,machine 1,time 1,machine 2,time 2\nA,x,1,y,2\nB,y;x,3,,\n",
    "cells.csv": "job,route,x,y\nA,x>y,1,2\nB,2-1,3,4\n",
    "turned.csv": "machine,J1,J2\nM1,1,2\ndue,3,4\n",
    "paired.csv": "job,O1,O2\nA,5,6\nB,7,8\n",
    "paired.routes.csv": "job,O1,O2\nA,1,2\nB,2,1\n",
    "matrices.json": '{"duration_matrix": [[5, 7]], "machines_matrix": [[0, [0, 1]]]}',
    "settings.toml": 'name = "a"\n[stop]\ntime = 2.5\nseeds = [1, {a = 2}]\n',
}
SIDE_TABLES = ["machines", "breaks", "shifts", "transport", "changeovers"]
TEMPLATES = ["shop.json", "shop.csv", *(f"shop.{table}.csv" for table in SIDE_TABLES)]
PIECES = st.text(max_size=3) | st.sampled_from(
    [
        *',;\t\n"[]{}#-.= 0²',
        *("", "-1", "0.5", "1e400", "1e-400", "9" * 30, "1,234", "1:30", "NaN", "null", "true"),
        *("[]", "{}", "job", "machine", "from", "to", "step", "shop", "total", "notes", "sep=;\n"),
    ]
)
EDITS = st.lists(st.tuples(st.integers(0, 999), PIECES), min_size=1, max_size=3)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for name in "shop.json", "shop.csv", "book.xlsx":
        write_template(folder / name)
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    return folder


def mutate(data, edits):
    tokens = re.findall(r"\w+|\W", data.decode())
    for position, piece in edits:
        tokens[position % len(tokens)] = piece
    return "".join(tokens).encode()


def check_reading(path, content):
    """Reads the shop that `path` is part of, while `path` holds `content`."""
    original = path.read_bytes()
    main = path.with_name(path.name.partition(".")[0] + path.suffix)
    path.write_bytes(content)
    try:
        if path.suffix == ".toml":
            assert isinstance(load_toml(main), dict)
            return
        if path.suffix == ".json":
            load_json(main)
        for instance in read_all(main):
            assert from_json(to_json(instance), "copy") == instance
    except InputError as error:
        assert str(error).startswith(f"{main}: ")
    finally:
        path.write_bytes(original)


@pytest.mark.parametrize("name", [*TEXTS, *TEMPLATES])
@settings(max_examples=100)
@given(edits=EDITS)
def test_edited_text(samples, name, edits):
    check_reading(samples / name, mutate((samples / name).read_bytes(), edits))


@given(st.sampled_from([*TEXTS, "shop.json", "book.xlsx"]), st.binary())
def test_arbitrary_bytes(samples, name, content):
    check_reading(samples / name, content)


@settings(max_examples=60)
@given(part=st.integers(0, 99), edits=EDITS)
def test_edited_workbook(samples, part, edits):
    content = io.BytesIO()
    with zipfile.ZipFile(samples / "book.xlsx") as before, zipfile.ZipFile(content, "w") as after:
        names = before.namelist()
        for name in names:
            chosen = name == names[part % len(names)]
            after.writestr(name, mutate(before.read(name), edits if chosen else []))
    check_reading(samples / "book.xlsx", content.getvalue())
