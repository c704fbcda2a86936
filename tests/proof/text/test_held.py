"""`prove --verilog`: which changes to a file are harmless, and what is said of the others."""

import re
from functools import cache
from importlib.metadata import version

import pytest

from golayhw import Options
from golayhw.proof.generated import VerilogPrinter, generated_design
from golayhw.proof.prove import specify
from golayhw.proof.text.equivalence import Comparison
from golayhw.proof.text.source import Source, other_origin
from golayhw.proof.text.verilog import VerilogFile

ENCODER, DECODER = Options("encoder"), Options("hard-decoder", reset="async-low", tech="asic")


@cache
def made(options):
    return (design := generated_design(options)), VerilogPrinter(design)


@cache
def verilog(options=ENCODER, name="tx"):
    return made(options)[1].text(name)


def check(text, options=ENCODER):
    file, spec = VerilogFile(Source("core.v", text.encode(), generated=False)), specify(options)
    found = file.tie(spec, *made(options)).differences
    return found and other_origin(file.headers, spec, version("golayhw")) + found


@pytest.fixture
def no_yosys(monkeypatch):
    """Yosys passes over most of what is refused, so stand in for it with one that finds nothing."""
    monkeypatch.setattr("golayhw.proof.text.verilog.compare", lambda *_: Comparison([]))


def inside(addition):
    return verilog().replace("\n);\n", f"\n);\n{addition}\n", 1)


def test_all_harmless_changes_at_once():
    text = re.sub(r"`timescale.*", "", verilog(DECODER, "shell"))
    text = text.replace("module shell (", "/* verilator lint_off DECLFILENAME */ module rx (")
    text = text.replace(";\n", " /* module é;\n */ ; // ours\n").replace(" <= ", "<=")
    text = f"`default_nettype none\n{verilog()}{text}`resetall\n".replace("\n", "\r\n\t")
    assert check(text, DECODER) == []


REMARKS = [
    "// We ran synthesis on this in March.",
    "// synthesis on the ECP5 takes a minute",
    "// Synthesis results are in the wiki",
    "// Xilinx Artix-7 build, rev. B",
    "// Synthesis: 50 LUTs",
    "// Lattice ECP5",
    "// lattice ice40up5k, see top_level.v",
    "// Lattice LFE5U_25F",
    "// XILINX ARTIX-7",
    "/* Altera MAX10 */",
    "// Cadence Genus",
    "// Synopsys DC",
    "// Synthesis notes",
    "/* Do not edit, or\n * synthesis may break. */",
    "// drives m_axis_tdata",
    "// Do not put translate_off or full_case here",
    "// SPDX-License-Identifier: MIT, © \ufffd",
    "/* `include (* keep *) #1 endmodule module a */",
    "// verilator lint_off UNUSEDSIGNAL",
    "/*verilator lint_restore*/",
    "// verilog_lint: waive-start line-length",
    "// spyglass disable_block W123 STARC05-2.1.3.1",
    "// slang lint_off unused-net",
    "// altera message_off 10230",
    "// pragma coverage off",
]
ORDERS = [
    "/* synthesis keep */",
    "/* synthesis keep syn_black_box */",
    '/* synthesis altera_attribute = "-name POWER_UP_LEVEL HIGH" */',
    "/*\n   synthesis preserve noprune */",
    "//synthesis attribute keep of waiting is true",
    "// Synthesis Translate_Off for simulation",
    "// synthesis read_comments_as_HDL on",
    "// synthesis off",
    "// synopsys full_case",
    "// pragma protect begin",
    "// Cadence synthesis off",
    "// Synthesis Keep",
    "// exemplar attribute waiting noopt true",
    "// Lattice synthesis loc = 7",
    "// cadence map_to_mux",
    "// mentor translate off",
    "// translate_off",
    "// rtl_synthesis off",
    "// acme translate_off",
    '/* acme ram_style = "block" max_fanout=4 */',
    "/* Ours.\n * synopsys translate_off\n */",
    "// ours // synopsys translate_off",
    "// altera message_off 10230 translate_off",
    "/* verilator public */",
    "// Verilator is happy with this",  # no longer: it stops at the comment
    "(* syn_black_box *)",
    '(* ram_style = "block" *)',
]


@pytest.mark.parametrize("remark", REMARKS)
def test_a_remark_or_a_waiver_passes(remark, no_yosys):
    assert check(inside(remark)) == []


@pytest.mark.parametrize("order", ORDERS)
def test_an_order_is_refused(order, no_yosys):
    line = verilog()[: verilog().index("\n);\n")].count("\n") + 3
    (found,) = check(inside(order))
    assert found.startswith(f"line {line}: ") and "an order" in found and "constraints" in found


HARMLESS = {
    "no comments": lambda text: re.sub("//.*", "", text),
    "no attributes": lambda text: re.sub(r"\(\*.*?\*\)", "", text),
    "some attributes": lambda text: re.sub(r"\(\* X_INTERFACE_PARAMETER.*?\*\)", "", text),
    "another timescale": lambda text: text.replace("1ns / 1ps", "10ps/1fs"),
    "a top named as a wire": lambda text: text.replace("module tx", "module message"),
    "a twin": lambda text: text + text.replace("tx", "tx2"),
    "a second core": lambda text: re.sub("//.*", "", verilog(DECODER, "rx") + text),
}
REFUSED = {
    "UTF-8 without one": lambda text: "\ufeff" + text,
    "save it as UTF-8": lambda text: text.encode("utf-16").decode(errors="replace"),
    "LF or CRLF": lambda text: text.replace("\n", "\r"),
    "a control character": lambda text: text + "\x1a",
    "the last backslash": lambda _: inside("// C:\\cores\\"),
    "directive '`ifndef'": lambda _: inside("`ifndef YOSYS\nwire a = clk;\n`endif"),
    "directive '`include'": lambda text: '`include "more.v"\n' + text,
    "a comment has no end": lambda _: inside("/*"),
    "there is no module": lambda _: "// module",
    "the end of the file in place of": lambda text: text[: text.index("endmodule")],
    "'bind' outside any module": lambda text: text + "bind tx spy spy ();",
    "its own --name": lambda text: text + text,
    "'wire' is a keyword": lambda text: text.replace("module tx", "module wire"),
    "ACTIVE_LOW": lambda text: text.replace("ACTIVE_HIGH", "ACTIVE_LOW"),
    'has "6\'b110110"': lambda text: (
        text + text.replace("tx", "tx2").replace("'b110111", "'b110110")
    ),
}


@pytest.mark.parametrize("change", HARMLESS)
def test_a_harmless_change_passes(change, no_yosys):
    assert check(HARMLESS[change](verilog())) == []


@pytest.mark.parametrize("reason", REFUSED)
def test_a_refusal_says_why(reason, no_yosys):
    assert reason in check(REFUSED[reason](verilog()))[0]


def test_a_core_inside_a_wrapper_is_not_the_file(no_yosys):
    ports = verilog()[verilog().index("module tx") : verilog().index("\n);")]
    pins = ", ".join(f".{name}({name})" for name in re.findall(r"(\w+),?$", ports, re.MULTILINE))
    head = ports.replace("module tx", "module wrapper").replace(" reg ", " wire ")
    found = check(f"{verilog()}{head}); tx inner ({pins}); endmodule")
    assert "where these options give" in found[0]


def test_the_texts_top_must_be_the_designs(no_yosys):
    design, printer = made(DECODER)
    upside_down = dict(reversed(design.items()))
    file = VerilogFile(Source("core.v", verilog(DECODER).encode(), generated=True))
    (found,) = file.tie(specify(DECODER), upside_down, printer).differences
    assert found == "its top, tx, is not the design's"


def test_an_edit_is_found_and_explained():
    line = verilog()[: verilog().index("6'b110111")].count("\n") + 1
    edit, logic = check(verilog().replace("6'b110111", "6'b110110"))
    assert edit == (
        f'line {line} has "6\'b110110", where these options give "6\'b110111": '
        "undo the edit, or generate the file again"
    )
    assert re.fullmatch(r"tx: .*out_share\S* differs", logic)


def test_another_version_or_other_options_come_first(no_yosys):
    assert check(verilog(DECODER))[0].startswith("its header gives other options")
    old = re.sub(r"by golayhw \S+", "by golayhw 0.1.0", verilog())
    assert check(old) == []  # the code is what counts
    assert check(old.replace("always @", "always_ff @"))[0].startswith("it is from golayhw 0.1.0")
    long = verilog(name="n" * 100)  # its command takes several lines
    assert "/* golayhw" in long and check(long.replace("'b110111", "'b110110"))[0].startswith(
        "line "
    )
