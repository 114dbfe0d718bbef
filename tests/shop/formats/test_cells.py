from hypothesis import given
from hypothesis import strategies as st

from evo.files.cells import as_text, from_text


@given(st.text("'=+-@\t a"))
def test_escaping_disarms_formulas_and_can_be_undone(name):
    assert not as_text(name).lstrip().startswith(tuple("=+-@"))
    assert from_text(as_text(name)) == name


def test_ordinary_names_are_left_alone():
    assert [as_text(name) for name in ("lathe", "a-b", "'t Hooft")] == ["lathe", "a-b", "'t Hooft"]
