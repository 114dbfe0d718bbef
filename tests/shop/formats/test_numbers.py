from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evo.errors import InputError
from evo.shop.formats.numbers import decimal_mark, from_ticks, parse_number, spell, to_ticks


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12.0", "12"),
        ("2,5", "2.5"),
        ("0,125", "0.125"),
        ("1.5E+3", "1500"),
        ("1 234", "1234"),
        ("1.234,5", "1234.5"),
        ("1,234,567", "1234567"),
        ("0e999999999", "0"),
    ],
)
def test_clear_spellings_are_read(text, value):
    assert parse_number(text, "") == Decimal(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,234", "ambiguous"),
        ("1.234", "ambiguous"),
        ("1:30", "clock time"),
        ("2025-03-01", "date"),
        ("-3", "negative"),
        ("nan", "not a number"),
        ("1_000", "not a number"),
        ("1e999999999", "exceeds the limit"),
        ("1e-999999999", "decimal places"),
        ("1e" + "9" * 40, "out of range"),
        ("9" * 5000, "too long"),
    ],
    ids=lambda value: value[:12],
)
def test_the_rest_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(text, "")


def test_other_numbers_show_the_decimal_mark():
    assert decimal_mark(["1,234", "7"]) == ""
    assert decimal_mark(["2,5", "2.5"]) == ""
    assert parse_number("1,234", decimal_mark(["1,234", "2,5"])) == Decimal("1.234")


@given(st.integers(0, 10**12), st.integers(0, 6))
def test_spelled_ticks_are_read_back_exactly(ticks, places):
    text = spell(from_ticks(ticks, 10**places))
    assert to_ticks(parse_number(text, ""), 10**places) == ticks


def test_the_noise_of_floats_is_rounded_away():
    texts = "12.299999999999999", "0.30000000000000004", "6.999999999999999"
    assert [str(parse_number(text, "")) for text in texts] == ["12.3", "0.3", "7"]
