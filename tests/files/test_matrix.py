"""Matrices as tools print them, and the matrices that get mistaken for a generator."""

import json

import numpy as np
import pytest

from golayhw import InputError, Options, decode, describe, encode, hard_decode, load_code
from golayhw.board.protocol import code_digest
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from sim.brute_force import assert_maximum_likelihood


def matrix(name):
    return gf2.unpack(load_code(name).generator, load_code(name).n)


def lines(array, template="{bits}", separator=" "):
    return "".join(
        template.format(i=i, j=i + 1, bits=separator.join(map(str, row)), row=gf2.pack(row)) + "\n"
        for i, row in enumerate(array)
    )


def blocks(array, width, title, template="{bits}"):
    columns = [range(i, min(i + width, array.shape[1])) for i in range(0, array.shape[1], width)]
    return "".join(title(each) + lines(array[:, each], template) for each in columns)


def forms(g):
    k, n = g.shape
    return {
        "Magma": f"[{n}, {k}, 8] Linear Code over GF(2)\nGenerator matrix:\n"
        + lines(g, "[{bits}]"),
        "Sage": "".join(f"[{str(row[:k])[1:-1]}|{str(row[k:])[1:-1]}]\n" for row in g),
        "GAP": lines(g, " {bits}").replace("0", "."),
        "GAP's field": str(g.tolist()).replace("0", "0*Z(2)").replace("1", "Z(2)^0"),
        "PARI": lines(g, "[Mod({bits}, 2)]", ", 2) Mod("),
        "Octave": blocks(g, 10, lambda c: f"\n Columns {c[0] + 1} through {c[-1] + 1}:\n\n"),
        "Octave, one column over": blocks(g, n - 1, lambda c: f"\n Column {c[0] + 1}:\n\n"),
        "R": blocks(g, 12, lambda c: " ".join(f"[,{i + 1}]" for i in c) + "\n", "[{j},] {bits}"),
        "pandas": blocks(g, 13, lambda c: " ".join(map(str, c)) + "\n", "{i:<3} {bits}"),
        "Mathematica": json.dumps(g.tolist()).replace("[", "{").replace("]", "}"),
        "Julia": f"{k}×{n} Matrix{{Int64}}:\n" + lines(g),
        "booleans": repr(g == 1),
        "MATLAB": "G = [ ...\n" + lines(g, "{bits}; ...") + "];",
        "LaTeX": "G_1 = \\begin{array}{cc|c}\n" + lines(g, r"{bits} \\ \hline", "&"),
        "C": "/*\n * 1 0 1\n */\nint g[12][24] = {\n"
        + lines(g, "{{{bits}}}, /* {i} */", ", ")
        + "};",
        "Verilog": "wire [23:0] g [0:11];\n" + lines(g, f"assign g[{{i}}] = {n}'b{{bits}};", ""),
        "VHDL": lines(g, '{i} => "{bits}", -- 1', ""),
        "specification": "Table 1, over {0, 1}, g = 0xC75\n" + lines(g, "| {j} | {bits} |", " | "),
        "named rows": lines(g, "row {i}: {bits}", ""),
        "hex": "Polynomial 0xC75\n" + lines(g, "{row:#x},"),
        "bare hex": lines(g, "{row:06x}"),
        "decimal": str(gf2.pack_array(g).tolist()),
        "octal": lines(g, "0{row:o},"),
    }


@pytest.mark.parametrize("form", forms(matrix("m17")))
def test_each_form_gives_the_same_rows(form, saved):
    for name in ("m17", "pf1", "dcs", "dmr-20", "sik"):
        assert load_code(saved(forms(matrix(name))[form])).generator == load_code(name).generator


@pytest.mark.parametrize("form", ["Magma", "Octave", "Mathematica", "C", "hex"])
def test_one_wrong_bit_is_refused(form, saved):
    wrong = matrix("m17")
    wrong[3, 20] ^= 1
    with pytest.raises(InputError, match="minimum distance 7"):
        load_code(saved(forms(wrong)[form]))


M17, P25 = matrix("m17"), matrix("p25-23")
PLAIN = lines(M17)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 1 0\n2 1 0\n", "line 2: '2' is not 0 or 1"),
        (PLAIN[:100] + "2" + PLAIN[101:], "line 3: '2' is not 0 or 1"),
        (PLAIN[:100] + PLAIN[102:], "line 3: wrong shape: this row has 23 columns"),
        (lines(M17[:11]), "is 11×24"),
        (lines(M17.T), "transpose it"),
        (json.dumps(M17.T.tolist()), "transpose it"),
        (PLAIN + "\n" + PLAIN, "shape"),
        ("", "no matrix"),
        ("0\n" * 40_000, "limit of 65,536 characters"),
        ("#DIV/0!" + lines(M17 * 1.0)[3:], "line 1, column 1"),
        (lines(M17[:, :23]).replace("\n", " NaN\n"), "line 1, column 24: .*'NaN'"),
        ("[" * 33 + PLAIN + "]" * 33, "line 1: .* limit of 32"),
        ("#DIV/0!" + PLAIN[1:], "line 1, column 1: the cell holds '#DIV/0!'"),
        ((PLAIN[:100] + "#N/A" + PLAIN[101:]).replace(" ", ";"), "line 3, column 3: .*'#N/A'"),
        (lines(M17[:, :23]).replace("\n", " Err:502\n"), "line 1, column 24: .*'Err:502'"),
        (lines(M17[:, 12:]), r"could be \(I P\) or \(P I\); \(I P\) is --code m17"),
        (lines(M17[::-1, 12:], "{row:#x},"), r"rows reversed, is --code m17"),
        (lines(np.c_[P25[:, 12:].T, np.eye(11, dtype=int)]), "parity-check matrix of p25-23"),
        (
            lines(np.c_[P25[::-1, 12:].T, np.eye(11, dtype=int)]),
            r"parity-check matrix of a \(23,12\)",
        ),
        (lines(np.c_[np.eye(11, dtype=int), matrix("wallace-23")[:, :11].T]), "dcs or wallace-23"),
        (lines(np.c_[M17[4:, 12:].T, np.eye(12, dtype=int)]), "parity-check matrix of dmr-20"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_a_bad_matrix_file_is_refused_with_the_cause(content, message, saved):
    with pytest.raises(InputError, match=message):
        load_code(saved(content))


def test_a_parity_check_matrix_that_generates_the_code_too_gets_a_warning(caplog):
    code = load_code(np.c_[M17[:, 12:].T, np.eye(12, dtype=int)])
    assert hard_decode(0xA5CAB2, code).message == 0xAB2
    (warning,) = caplog.messages
    assert "m17's codewords" in warning and "parity-check" in warning


@pytest.mark.parametrize("name", [name for name in CATALOGUE if name != "ale-b"])
def test_a_named_codes_matrix_is_recognised_and_stays_custom(name, caplog):
    code = load_code(matrix(name))
    assert (code.name, code.generator) == ("custom", load_code(name).generator)
    assert code_digest(code) != code_digest(load_code(name))
    assert describe(code)["equals"] == name and not caplog.messages


@pytest.mark.parametrize(("name", "pads"), [("p25-23", [0]), ("dcs", [23]), ("p25-18", [0, 7, 7])])
def test_a_column_of_zeros_is_a_pad(name, pads, rng):
    options = Options(code=np.insert(matrix(name), pads, 0, axis=1), margin=True)
    assert list(options.code.pads) == [pad + i for i, pad in enumerate(pads)]
    soft = rng.integers(-8, 8, (300, options.code.n))
    assert_maximum_likelihood(soft, decode(soft, options), options)
    noise = gf2.pack(i in (*options.code.pads, 2, 3, 4) for i in range(options.code.n))
    decoded = hard_decode(encode(0x29, options) ^ noise, options)
    assert (decoded.message, decoded.errors) == (0x29, 3)
