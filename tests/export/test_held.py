import re

import pytest

from golayhw import Options, generate
from golayhw.export import held
from golayhw.export.verilog import core_design, design_to_verilog
from golayhw.rtl.axi import make_core


@pytest.fixture(scope="module")
def check():
    design = core_design(core := make_core(Options("encoder")))
    return design_to_verilog(core, design, "tx"), lambda text: held.held_differences(
        core, design, text
    )


def test_comments_and_white_space_may_change(check):
    verilog, differences = check
    text = re.sub(r"//.*", "", verilog).replace(";", " /* module é;\n */ ; // ours\n")
    assert differences("\ufeff" + text.replace(" <= ", "<=").replace("\n", "\r\n\t")) == []


def test_an_edit_is_found_and_explained(check):
    verilog, differences = check
    line = verilog[: verilog.index("12'h77b")].count("\n") + 1
    assert differences(verilog.replace("12'h77b", "12'h77a")) == [
        f'line {line} has "12\'h77a", where these options give "12\'h77b"',
        "tx: the next value or the clock of m_axis_tdata[1] differs",
    ]


def test_a_stale_core_is_found(check):
    assert "differs" in check[1](generate(Options("encoder", code="m17"), name="tx"))[1]


def test_a_wrong_printer_is_found_though_the_text_is_its_own(check, monkeypatch):
    verilog, differences = check
    wrong = verilog.replace("~present | free", "free")
    monkeypatch.setattr(held, "design_to_verilog", lambda *_: wrong)
    assert differences(wrong) == ["tx: the next value or the clock of s_axis_tready differs"]


EVIL = "always @(negedge clk) m_axis_tdata <= 0;"
# Yosys passes over most of these, so the test stands in for it with one that finds nothing.
HIDDEN = {
    "ifndef": f"`ifndef YOSYS\n{EVIL}\n`endif",
    "translate_off": f"// synopsys translate_off\n{EVIL}\n// synopsys translate_on",
    "hiding from synthesis": "// pragma translate_off",
    "comment as code": f"// synthesis read_comments_as_HDL on\n// {EVIL}",
    "carriage return": f"// harmless\r{EVIL}",
    "joined line": "// harmless \\",
    "include": '`include "more.v"',
    "task": "initial #100 $finish;",
    "attribute": "(* syn_black_box *)",
    "open comment": "/*",
}


@pytest.mark.parametrize("trick", HIDDEN)
def test_what_yosys_would_not_see_is_found(trick, check, monkeypatch):
    verilog, differences = check
    monkeypatch.setattr(held, "differences", lambda *_: [])
    assert differences(verilog.replace("  wire unused", f"{HIDDEN[trick]}\n  wire unused"))


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: "",
        lambda text: text[: text.index("endmodule")],
        lambda text: text + "module more; endmodule",
        lambda text: text.replace("module tx", "module wire"),
        lambda text: text.replace("1ns", "1ms"),
    ],
)
def test_text_that_is_missing_or_extra_is_found(edit, check, monkeypatch):
    verilog, differences = check
    monkeypatch.setattr(held, "differences", lambda *_: [])
    assert differences(edit(verilog))[0].startswith("line ")
