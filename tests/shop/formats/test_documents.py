import pytest

from evo.files.documents import load_json, load_toml


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_documents_hold_ordinary_values_in_any_encoding(save, encoding):
    expected = {"name": "größe", "limit": 2.5, "seeds": 3}
    json_text = '{"name": "größe",\r\n"limit": 2.5, "seeds": 3}'
    toml_text = 'name = "größe"\r\nlimit = 2.5\r\nseeds = 3'
    assert repr(load_json(save(json_text.encode(encoding), "a.json"))) == repr(expected)
    assert repr(load_toml(save(toml_text.encode(encoding), "a.toml"))) == repr(expected)


def test_brackets_and_dots_in_strings_and_comments_are_not_nesting(save):
    noise = "[." * 50
    text = f'a = \'{noise}\' # {noise}\nb = """\n{noise}"""\nc = [{"1.5, " * 50}]'
    assert load_toml(save(text, "a.toml")) == {"a": noise, "b": noise, "c": [1.5] * 50}
    assert load_json(save(f'["\\"{noise}"]', "a.json")) == [f'"{noise}']


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": [1, NaN]}', "a[1]: nan is not a finite"),
        ('{"a": 1e999}', "a: inf is not a finite"),
        ('{"a": {"b": 1, "b": 2}}', "a: the key 'b' is repeated"),
        ('{"a":\n[1, 2', "line 2, column 6: not valid JSON"),
        ('{"a": "\\ud800"}', "half of a Unicode character"),
        ("[" * 100_000, "nesting exceeds"),
        ("9" * 5000, "too many digits"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_json_is_refused_with_its_place(save, refusal, text, message):
    assert message in refusal(save(text, "a.json"), load_json)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[stop]\ntime = inf", "stop.time: inf is not a finite"),
        ("a = 1\nb = ?", "line 2"),
        ("a = " + "[" * 100_000, "nesting exceeds"),
        ("a." * 100_000 + "a = 1", "nesting exceeds"),
        ("a = " + "9" * 5000, "too many digits"),
        ("a = 0x" + "f" * 5000, "too many digits"),
        ("#" * 2**21, "bytes exceed"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_toml_is_refused_with_its_place(save, refusal, text, message):
    assert message in refusal(save(text, "a.toml"), load_toml)
