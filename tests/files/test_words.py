import io
import json
import tracemalloc

import numpy as np
import pytest

from golayhw import InputError, Options, decode_file, load_code, read_words
from golayhw.code import gf2
from golayhw.files import batch, source
from golayhw.files.words import read_integers, read_soft

VALUES = np.random.default_rng(0).normal(size=(3, 24)).round(2)
MATRIX = gf2.unpack(load_code("m17").generator, 24)


def table(rows, separator=" ", end="\n", cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + end for row in rows.tolist())


def numbered(text, label):
    return "".join(label.format(i) + line for i, line in enumerate(text.splitlines(True)))


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def forms(array):
    plain, columns = table(array), [f"c{i}" for i in range(24)]
    return {
        "spaces": plain,
        "commas": table(array, ", "),
        "semicolons, trailing too": table(array, ";", ";\n"),
        "tabs and CRLF": table(array, "\t", "\r\n"),
        "CR": table(array, end="\r"),
        "exponents": table(array, cell="{:+.6E}"),
        "decimal commas": table(array * 1.0, ";").replace(".", ","),
        "decimal commas and spaces": table(array * 1.0).replace(".", ","),
        "quoted decimal commas": table(array * 1.0, ",", cell='"{}"').replace(".", ","),
        "numpy str": str(array),
        "numpy repr": repr(array.astype(np.float32)),
        "numpy rows": "\n".join(map(str, array)),
        "json": json.dumps(array.tolist(), indent=1),
        "mat2str": f"[{table(array, ' ', ';')[:-1]}]",
        "matlab source": f"G = [{plain}];  % note\n",
        "matlab display": f"G =\n\n{plain}\n",
        "comments": f"# a\n\n{table(array, end=' // b' + chr(10))}\n",
        "title and header": f"Run 7\n{','.join(columns)}\n,,,\n{table(array, ',')}",
        "pandas header": table(np.arange(24)[None], ",") + table(array, ","),
        "Markdown": f"```csv\n{plain}```\n",
        "minus sign": plain.replace("-", "\u2212"),
        "BOM": plain.encode("utf-8-sig"),
        "UTF-16": plain.encode("utf-16"),
        "UTF-16 without BOM": plain.encode("utf-16-be"),
        "code page": f"# Zürich\n{plain}".encode("cp1252"),
        "one line": table(array.reshape(1, -1), ","),
        "a column": table(array.reshape(-1, 1)),
        "numpy flat": str(array.ravel()),
        "C": f"const float g[12][24] = {{\n{{{table(array, ', ', '},' + chr(10) + '{')[:-1]}}};\n",
        "index": table(np.c_[np.arange(len(array)) + 1, array], cell="{:g}"),
        "pandas": f",{','.join(map(str, range(24)))}\n" + numbered(table(array, ","), "{},"),
        "R": " ".join(f'"{c}"' for c in columns) + "\n" + numbered(plain, '"{}" '),
        "npy": npy(array),
        "npy by column": npy(np.asfortranarray(array)),
    }


def soft(path, *arguments):
    return np.concatenate([each.values for each in read_soft(path, 24, *arguments)])


@pytest.mark.parametrize("form", forms(VALUES))
def test_words_and_matrices_as_people_save_them(form, saved):
    assert soft(saved(forms(VALUES)[form])).tolist() == VALUES.tolist()
    assert load_code(saved(forms(MATRIX)[form])).generator == load_code("m17").generator


def test_matrix_rows_may_be_runs_of_bits(saved):
    rows = "".join(f"{row >> 12:012b} {row & 0xFFF:012b}\n" for row in load_code("m17").generator)
    assert load_code(saved(rows)).generator == load_code("m17").generator


def test_raw_samples(saved):
    np.testing.assert_allclose(soft(saved(VALUES.astype("<f4").tobytes(), "a.f32")), VALUES, 1e-6)
    whole = (VALUES * 30).astype(np.int8)
    assert (soft(saved(whole.tobytes()), "int8") == whole).all()
    for dtype, suffix in (("<i2", "s16"), ("<f8", "f64"), ("<c8", "cf32"), ("<c8", "cfile")):
        assert (soft(saved(whole.astype(dtype).tobytes(), f"a.{suffix}")) == whole).all()


@pytest.mark.parametrize(
    "content",
    [
        "a5c\n0X001\n\nFFF # last",
        "message\r\n0xA5C,\r\n1\r\n0fff\r\n".encode("utf-16"),
        table(gf2.unpack([0xA5C, 1, 0xFFF], 12)),
        npy(np.array([0xA5C, 1, 0xFFF], ">u2")),
        npy(gf2.unpack([0xA5C, 1, 0xFFF], 12) == 1),
    ],
)
def test_messages(content, saved):
    assert np.concatenate(list(read_integers(saved(content), 12))).tolist() == [0xA5C, 1, 0xFFF]


GOOD = "1 " * 24 + "\n"


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (GOOD + "1 " * 23, "w", "line 2: 23 values"),
        (GOOD + "1,5 " * 12, "w", "line 2: 12 values"),
        (GOOD + "1,5," * 24, "w", "line 2: 48 values"),
        ("1,,1" + ",1" * 22, "w", "line 1: an empty cell"),
        ("#DIV/0!" + ",1" * 23 + "\n" + GOOD, "w", "line 1: '#DIV/0!' is not a number"),
        ("nan " * 24, "w", "line 1: nan is not a finite"),
        (GOOD * 2 + "1e999 " * 24, "w", "line 3: inf is not a finite"),
        ("l " + "1 " * 23 + "\n" + GOOD, "w", "line 1: 'l' is not a number"),
        (GOOD + "1_0 " * 24, "w", "line 2: '1_0' is not a number"),
        (GOOD + "9 " * 24, "w", "line 2: 9 is outside the 4-bit range"),
        ("just words\n", "w", "line 1: 'just' is not data"),
        ("[[" + GOOD, "w", "never closed"),
        ("1" * 70_000, "w", "line 1: .* is a string of bits; give --hard"),
        ("1 " * 23, "w", "line 1: 23 values"),
        (GOOD + "1 " * 48, "w", "line 2: 48 values"),
        ("1 " * 47, "w", "line 1: 47 values"),
        ("1 " * (24 * 4000 - 1), "w", "line 1: 23 values left over"),
        ("1\n" * 47, "w", "line 47: the last word has 23 of its 24 values"),
        ("1\n" * 30 + "9\n" + "1\n" * 17, "w", "line 31: 9 is outside"),
        ("1\n" * 24 + GOOD, "w", "line 25: 24 values, but the lines before it hold one each"),
        ("0 " + GOOD + "1 " + "1 " * 23, "w", "line 2: 23 values"),
        ("0 " + GOOD, "w", "line 1: 25 values"),
        ("".join(f"{i},0.5\n" for i in [*range(2000), 2001]), "w", "line 2001: .* not row 2000"),
        (bytes(96), "w", "binary data.*--input-format"),
        (bytes(100), "w.f32", "offset 96: truncated"),
        (np.float32([0] * 30 + [np.nan] * 18).tobytes(), "w.f32", "offset 120: nan"),
        (npy(VALUES)[:-8], "w", "word 3: truncated"),
        (npy(VALUES) + npy(VALUES[:1, :1]), "w", "more data"),
        (npy(VALUES.T), "w", r"shape \(24, 3\)"),
        (npy(VALUES.astype(object)), "w", "object values"),
        (b"nonsense", "w.npy", "not a .npy file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_bad_soft_file_is_refused_with_its_place(content, name, message, saved):
    with pytest.raises(InputError, match=message):
        read_words(saved(content, name), Options())


@pytest.mark.parametrize(
    "line", ["1000", "12g", "abg", "-1", "1 2", "1010010111001", "a5cab2", "1.0"]
)
def test_a_bad_message_is_refused_even_on_the_first_line(line, saved):
    with pytest.raises(InputError, match="line 1"):
        list(read_integers(saved(f"{line}\n123\n"), 12))


@pytest.mark.parametrize(
    "content",
    [
        table(VALUES.reshape(-1, 1)).replace(".", ","),
        ",0\n" + numbered(table(VALUES.reshape(-1, 1)), "{},"),
        table(VALUES + 0.01j),
        table(VALUES + 0.01j).replace("j", "i").replace("(", "").replace(")", ""),
        ",".join("abcdefghijklmnopqrstuvwx") + "\n" + numbered(table(VALUES, ","), "{}0,"),
        npy(VALUES + 0.01j),
        npy(VALUES.reshape(-1, 1)),
        npy(VALUES.reshape(1, -1)),
    ],
    ids=range(8),
)
def test_other_forms_of_soft_words(content, saved):
    assert soft(saved(content)).tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    ("separator", "cell", "ends"),
    [
        (" ", "{}", "{} #" + " 7" * 2000),
        (",", "{}", "[{}]"),
        (";", "{},5", "{}"),
        (",", '"{},5"', "{}\r\n"),
    ],
    ids=range(4),
)
def test_a_line_of_any_length(separator, cell, ends, saved, monkeypatch, rng):
    monkeypatch.setattr(source, "PIECE", 1000)
    values = rng.integers(1, 200, (1, 24 * 200))
    path = saved(ends.format(table(values, separator, "", cell)))
    assert (soft(path).ravel() == values + 0.5 * (",5" in cell)).all()


def peak_memory(path, core, words):
    tracemalloc.start()
    assert sum(len(each.message) for each in decode_file(path, Options(core))) == words
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def test_memory_does_not_grow_with_the_file(saved):
    small, large = (
        peak_memory(saved(bytes(24 * words), "w.i8"), "decoder", words)
        for words in (30_000, 300_000)
    )
    assert large < 1.2 * small


@pytest.mark.parametrize(("word", "core"), [("-1 " * 24, "decoder"), ("a5cab2", "hard-decoder")])
def test_memory_does_not_grow_with_a_line(word, core, saved, monkeypatch):
    monkeypatch.setattr(batch, "BATCH", 64)
    monkeypatch.setattr(source, "PIECE", 4000)
    counts = [size // len(word) for size in (100, 30_000, 240_000)]
    _, small, large = (peak_memory(saved(word * words), core, words) for words in counts)
    assert large < 2 * small
