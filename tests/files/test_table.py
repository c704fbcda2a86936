"""Tables with columns that are not data, or that are out of order."""

import numpy as np
import pytest

from golayhw import InputError
from golayhw.code import gf2
from golayhw.files.words import read_integers, read_soft

VALUES = np.random.default_rng(2).normal(size=(12, 24)).round(2)
WORDS = [0xA5CAB2, 0x123456, 0x0018EB] * 4
AS_TEXT = sorted(range(24), key=str)


def soft(path):
    return np.concatenate([each.values for each in read_soft(path, 24)]).tolist()


def hard(path, bits=24):
    return np.concatenate(list(read_integers(path, bits))).tolist()


def table(header, row, values=VALUES, name="s{}", order=range(24), delimiter=","):
    """`{}` stands for the data's columns, and `{i}` for the row's number."""
    lines = [header.format(",".join(map(name.format, order)))] if header else []
    for i, each in enumerate(values[:, order].tolist()):
        lines.append(row.format(",".join(map(str, each)), i=i))
    return "\n".join(lines).replace(",", delimiter)


EXTRAS = [
    ("time,{}", "2026-03-01 12:00:{i:02},{}"),
    ("time (s),{}", "{i}.25,{}"),
    ("time [s],{}", "1700000{i},{}"),
    ("{},snr", "{},3.5"),
    ("{},sent", "{},a5c"),
    ("frame no,{},remark", "7{i},{},all is well"),
    (",time,{}", "{i}0,0.{i},{}"),
    (",Unnamed: 0,{}", "{i},{i},{}"),
    ("time,{}\ns" + ",V" * 24, "0.{i},{}"),
    ("# time,{}", "0.{i},{}"),
    ("", "2026-03-01T12:00:{i:02}Z,{}"),
    ("", "{},ok"),
]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(("header", "row"), EXTRAS)
def test_a_column_that_is_not_data_is_skipped(header, row, delimiter, saved, caplog):
    assert soft(saved(table(header, row, delimiter=delimiter))) == VALUES.tolist()
    assert "skipped" in caplog.text
    assert hard(saved(table(header, row, gf2.unpack(WORDS, 24), delimiter=delimiter))) == WORDS


@pytest.mark.parametrize("name", ["{}", "llr[{}]", "LLR {}", "llr_{}_db", "b{}", "x({})"])
def test_names_of_any_form(name, saved):
    for header, row in (("{}", "{}"), ("time,{}", "0.{i},{}"), (",{}", "{i},{}")):
        for order in (range(24), AS_TEXT):
            assert soft(saved(table(header, row, VALUES, name, order))) == VALUES.tolist()
            assert hard(saved(table(header, row, gf2.unpack(WORDS, 24), name, order))) == WORDS


def test_a_time_beside_values_that_spaces_separate(saved):
    text = table("{}\ntime", "2026-03-01,12:00:{i:02},{}", order=AS_TEXT, delimiter="  ")
    assert soft(saved(text)) == VALUES.tolist()


def test_a_first_bit_does_not_pass_for_an_index(saved):
    assert hard(saved(table("{},ok", "{},1", gf2.unpack(WORDS[:1], 24)))) == WORDS[:1]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,word", "0.{i},{}"),
        ("time,rx", "2026-03-01 12:00:{i:02},{}"),
        ("codeword,rssi", "{},-7{i}"),
        ("source,word", "uplink,{}"),
        ("", "12:00:{i:02} {}"),
    ],
)
def test_one_column_of_words(header, row, saved):
    words = np.array([[f"{word:06x}"] for word in WORDS])
    assert hard(saved(table(header, row, words, order=[0]))) == WORDS


def test_one_column_of_soft_values(saved):
    assert (
        soft(saved(table("t,llr", "0.{i},{}", VALUES.reshape(-1, 1), order=[0]))) == VALUES.tolist()
    )


@pytest.mark.parametrize("name", ["llr{}", "{}"])
@pytest.mark.parametrize(
    ("order", "warning"),
    [(range(23, -1, -1), "count down"), ([1, 0, *range(2, 24)], "out of order")],
)
def test_another_order_may_be_meant(order, warning, name, saved, caplog):
    assert soft(saved(table("{}", "{}", VALUES, name, order))) == VALUES[:, order].tolist()
    assert warning in caplog.text


@pytest.mark.parametrize("header", ["{}", "# {}"])
def test_columns_that_were_sorted_as_text_get_a_warning(header, saved, caplog):
    assert soft(saved(table(header, "{}", order=AS_TEXT))) == VALUES.tolist()
    assert "out of order (s0, s1, s10, s11, ...)" in caplog.text


def test_rows_that_are_permutations_are_data(saved, rng):
    values = np.array([rng.permutation(24) for _ in range(3)])
    assert soft(saved(table("", "{}", values))) == values.tolist()


def test_a_stray_column_that_fills_a_word_gets_a_warning(saved, caplog):
    soft(saved(table("time,{}", "0.{i},{}", order=range(23))))
    assert hard(saved("frame,message\n100,a5c\n"), 12) == [0x100, 0xA5C]
    assert caplog.text.count("took every column for data") == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("", "0.{i},{}"), "line 1: 25 values"),
        (table("time,{}", "0.{i},{}") + "\n0.5" + ",1" * 23, "line 14: 24 cells"),
        (table("time,{}", "12:00,{}", order=range(23)), "line 2: 23 values"),
        ("uplink,0.5\n" * 34, "line 11"),
    ],
    ids=range(4),
)
def test_what_is_unclear_is_refused(content, message, saved):
    with pytest.raises(InputError, match=message):
        soft(saved(content))
