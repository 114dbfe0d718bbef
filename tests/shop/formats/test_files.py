import pytest

from evo.files.text import decode
from evo.shop.formats.reading import read_file

TEXT = "job,Fräse\nGröße,5\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(encoding, newline):
    assert decode(TEXT.replace("\n", newline).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Станок", "cp1251"), ("价嘉", "gbk"), ("旋盤機", "cp932"), ("Wałek", "cp1250")],
)
def test_another_code_page_is_refused_where_names_matter(save, refusal, name, encoding):
    assert "line 2: the text is neither" in refusal(save(f"job,M1\n{name},5\n".encode(encoding)))
    assert read_file(save(f"{name}\n1 1\n5\n".encode(encoding), "a.txt")).operation_count == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"\x89PNG\0\0\0\x01", "not a text file"), (b"\xff\xfej\0o", "cut short")],
)
def test_what_is_not_text_is_refused(save, refusal, content, cause):
    assert cause in refusal(save(content))


def test_missing_files_and_folders_are_input_errors(tmp_path, refusal):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "folder" in refusal(tmp_path)
