"""Words as Python, NumPy and PyTorch print them."""

import array
import pprint
import re

import numpy as np
import pytest

from golayhw import InputError, load_code
from golayhw.code import gf2
from golayhw.files.words import read_integers, read_soft

VALUES = np.random.default_rng(1).normal(size=(3, 24)).round(2)
GENERATOR = load_code("m17").generator


def soft(path):
    return np.concatenate([each.values for each in read_soft(path, 24)]).tolist()


def hard(path, bits):
    return np.concatenate(list(read_integers(path, bits))).tolist()


def lines(items, show=repr):
    return "".join(f"{show(each)}\n" for each in items)


def tensor(values, keywords=""):
    return repr(values).replace("array", "tensor")[:-1] + keywords + ")"


def forms(values):
    tuples = [tuple(row) for row in values.tolist()]
    return {
        "tuples": lines(tuples),
        "tuples with no spaces": lines(tuples).replace(" ", ""),
        "a list of tuples": repr(tuples),
        "a tuple of tuples": f"words = {tuple(tuples)}",
        "a tuple of lists": repr(tuple(values.tolist())),
        "pprint": pprint.pformat(tuples),
        "deeper lists": repr([values.tolist()]),
        "NumPy 1 scalars": lines(values, lambda row: f"[{', '.join(map(str, row))}]"),
        "this NumPy's scalars": lines(map(list, values)),
        "tuples of scalars": lines(map(tuple, values)),
        "an array a word": lines(values),
        "a flat array": repr(values.ravel()),
        "a flat str": str(values.ravel()),
        "a list of arrays": repr(list(values)),
        "a tuple of arrays": repr(tuple(values)),
        "dtype on its own line": repr(values)[:-1] + ",\n      dtype=float32)",
        "shape": repr(values)[:-1] + ", shape=(3, 24), dtype='>f8')",
        "IPython": f"Out[7]: {values!r}",
        "tensor": tensor(values),
        "tensor on a GPU": tensor(values, ", device='cuda:0',\n   grad_fn=<MulBackward0>"),
        "tensor scalars": lines(
            values.tolist(), lambda row: re.sub(r"[^][, ]+", r"tensor(\g<0>, dtype=a.b)", str(row))
        ),
        "galois": repr(values).replace("array", "GF")[:-1] + ", order=2)",
        "array module": lines(array.array("d", row) for row in values.real),
    }


@pytest.mark.parametrize("form", forms(VALUES))
def test_soft_values_and_bits(form, saved, caplog):
    assert soft(saved(forms(VALUES)[form])) == VALUES.tolist()
    path = saved(forms(gf2.unpack(GENERATOR, 24))[form])
    assert hard(path, 24) == list(GENERATOR) and load_code(path).generator == GENERATOR
    assert not caplog.messages


def test_scalars_booleans_and_complex_numbers(saved):
    assert soft(saved(lines(VALUES.ravel()))) == VALUES.tolist()
    for form in ("tuples", "this NumPy's scalars"):
        assert soft(saved(forms(VALUES + 0.01j)[form])) == VALUES.tolist()
        assert hard(saved(forms(gf2.unpack(GENERATOR, 24) == 1)[form]), 24) == list(GENERATOR)


MESSAGES = [0xA5C, 0x123, 0x00F]


@pytest.mark.parametrize(
    "printed",
    [
        MESSAGES,
        tuple(MESSAGES),
        np.array(MESSAGES),
        repr(np.uint16(MESSAGES)[:, None]),
        list(np.array(MESSAGES)),
        list(map(hex, MESSAGES)),
        tuple(f"{each:03x}" for each in MESSAGES),
        np.array([f"{each:012b}" for each in MESSAGES]),
        repr(np.array([f"{each:03x}" for each in MESSAGES])),
        "0    a5c\n1    123\n2    00f\nName: message, dtype: object",
    ],
    ids=range(10),
)
def test_messages(printed, saved):
    assert hard(saved(str(printed)), 12) == MESSAGES


def test_numbers_that_could_be_hex_or_bytes(saved, caplog):
    assert hard(saved("['291', '240']"), 12) == [0x291, 0x240] and not caplog.messages
    assert hard(saved("[291, 240]"), 12) == [0x291, 0x240] and "decimal" in caplog.text
    assert hard(saved("0b1\n0b10\n"), 24) == [0xB1, 0xB10] and "if it is binary" in caplog.text
    assert hard(saved("test message\n[2652, 291]"), 12) == [0xA5C, 0x123]
    with pytest.raises(InputError, match="--input-format hex"):
        hard(saved("[165, 193, 35]"), 12)


@pytest.mark.parametrize("shape", [(2400,), (100, 24), (2400, 1)])
def test_an_excerpt_is_refused(shape, saved):
    path = saved(repr(np.ones(shape, int)))
    for read in (soft, lambda path: hard(path, 24)):
        with pytest.raises(InputError, match="left out"):
            read(path)


def test_other_parentheses_are_not_tuples(saved):
    row = " ".join(map(str, VALUES[0]))
    assert soft(saved(f"(24, 12) Golay words\n1) first try (noisy\n{row}")) == VALUES[:1].tolist()
    with pytest.raises(InputError, match=r"'\(0.9\)' is not a number"):
        soft(saved("(0.9) 1.2 " * 12))
    with pytest.raises(InputError, match="never closed"):
        soft(saved(repr(tuple(VALUES[0].tolist()))[:-1]))
