"""A header must be true in all that a user would wire by, and may have any remark."""

import re
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from golayhw import InputError, Options, load_code
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from golayhw.export.header import header
from golayhw.model.options import CHOICES
from golayhw.proof.prove import specify
from golayhw.proof.statement.header import header_faults
from golayhw.proof.text.source import Source, stated_options
from golayhw.proof.text.verilog import VerilogFile

LATENCY = 7
SOFT = Options(code="m17", arch="wagner", cycles=4096, serial=True, margin=True, id_bits=3)
SOFT = replace(SOFT, reset="async-low", tech="asic", soft_format="unsigned")
HARD = Options("hard-decoder", code="dcs")


def custom(name, source=None):
    code = load_code(name)
    return replace(load_code(gf2.unpack(code.generator, code.n)), source=source)


class Core:
    """All that a header needs of one."""

    def __init__(self, options):
        self.options, self.latency = options, LATENCY


@cache
def written(options):
    return header(Core(options), "rx", named=True)


def read(*headers):
    text = "".join(f"{x}module m{i} (input wire a); endmodule\n" for i, x in enumerate(headers))
    return VerilogFile(Source("rx.v", text.encode(), generated=False))


def faults(text, options, whole=False):
    return list(header_faults(specify(options), LATENCY, read(text).headers[0], whole=whole))


def options_of(*headers):
    file = read(*headers)
    return stated_options(file.source, file.headers)


@st.composite
def cores(draw):
    chosen = {name: draw(st.sampled_from(values)) for name, values in CHOICES.items()}
    if chosen["core"] != "decoder":
        chosen = {x: chosen[x] for x in ("core", "serial", "id_bits", "reset", "tech")}
    elif chosen["cycles"] == 4096:
        chosen["arch"] = "wagner"
    return Options(**chosen, code=draw(st.sampled_from(list(CATALOGUE))))


@settings(max_examples=60, deadline=None)
@given(cores())
def test_our_headers_are_true_and_give_their_options_back(options):
    assert faults(written(options), options, whole=True) == []
    assert options_of(written(options)) == options


@pytest.mark.parametrize("source", [None, "it's */ Latency: 1 clock.txt", "a\nb", "./m17"])
@pytest.mark.parametrize("name", ["sik", "p25-18"])
def test_a_custom_code_comes_from_the_headers_rows(name, source):
    options = Options(code=custom(name, source), margin=True)
    text = header(Core(options), "rx", named=False)
    assert faults(text, options, whole=True) == []
    assert options_of(text) == options
    row = f"{options.code.generator[1]:0{options.code.n}b}"
    assert "generator" in faults(text.replace(row, row[::-1]), options)[0]


@pytest.mark.parametrize(
    "options", [SOFT, HARD, Options("encoder", serial=True)], ids=lambda options: options.core
)
def test_no_word_of_a_fact_can_be_changed(options):
    text = written(options)
    origin = range(text.index("Made by"), text.index("rx.v") + 4)
    for word in re.finditer(r"\w+", text):
        if word.start() not in origin and word[0] not in ("Golay", "code"):
            other = str(int(word[0]) + 1) if word[0].isdigit() else "other"
            assert faults(text[: word.start()] + other + text[word.end() :], options), word


@pytest.mark.parametrize(
    ("right", "wrong", "reason"),
    [
        ("Latency: 7", "Latency: 17", "should say 'It takes a word every 4096 clocks. Latency: 7"),
        ("active low", "active high", "it says 'rst_n is asynchronous and active high"),
        ("// Example", "// Latency: 8 clocks\n// Example", "it says 'Latency: 8 clocks'"),
        ("--id-bits 3", "--id-bits 4", "other options"),
        (" --margin", "", "other options"),
        ("--code m17", "--code ale-a", "other options"),
        ("--id-bits 3", "--id-bits three", "no number"),
        ("--margin", "--marge", "unknown option"),
    ],
)
def test_a_false_header_says_what_is_false(right, wrong, reason):
    assert reason in faults(written(SOFT).replace(right, wrong), SOFT)[0]


@pytest.mark.parametrize(
    "remark",
    [
        "Lattice ECP5",
        "Golay",
        "Latency: 7 clocks",
        "Our reset button is active low; latency is no concern",
        "s_axis_tdata comes from the slicer",
        "Total latency: 12 clocks with our FIFO",
        "Our slicer's positive means 1, so we negate it",
        "110001110101",
    ],
)
def test_a_remark_may_stand_between_any_two_lines(remark):
    text = written(HARD).replace("\n//", f"\n// {remark}\n//")
    assert faults(f"/* {remark}\n * more */{text}", HARD) == []


def test_a_user_may_delete_a_topic_but_the_generator_may_not():
    text = written(HARD).partition("// Example")[0]
    assert faults(text, HARD) == faults("", HARD) == []
    assert "example" in faults(text, HARD, whole=True)[0]


def test_a_header_is_found_above_other_modules():
    wrong = written(HARD).replace("Latency: 7", "Latency: 8")
    inner = "// Latency: 2 clocks.\nmodule inner (input wire a); endmodule\n"
    top = "module top (input wire a); inner one (.a(a)); endmodule\n"
    for text, count in ((written(HARD), 0), (wrong, 1)):
        content = f"{text}`timescale 1ns / 1ps\n{inner}{top}".encode()
        (lines,) = VerilogFile(Source("rx.v", content, generated=False)).headers
        assert len(list(header_faults(specify(HARD), LATENCY, lines, whole=True))) == count


@pytest.mark.parametrize(
    ("headers", "reason"),
    [
        ([""], "no header"),
        ([written(HARD), written(SOFT)], "different options"),
        ([written(HARD).replace("--code dcs", f"--code {__file__}")], "no generator"),
        ([written(HARD).replace("--code dcs", "--cycles 2")], "does not apply"),
        ([written(HARD).replace("--code dcs", "--code 'dcs")], "quotation"),
        ([written(HARD).replace("generate hard-decoder", "generate viterbi")], "core must be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_options_that_cannot_be_read_are_an_input_error(headers, reason):
    with pytest.raises(InputError, match=f"{reason}.*name the core"):
        options_of(*headers)
