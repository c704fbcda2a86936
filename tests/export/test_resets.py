"""Asynchronous resets, and Verilog for chips."""

import re
import subprocess
from functools import cache

import pytest
from amaranth.hdl import ResetSignal
from amaranth.lib.wiring import Out

from golayhw import Options, generate
from golayhw.export.netlist import elaborate
from golayhw.export.verilog import default_name
from golayhw.export.verilog.module import print_design
from golayhw.rtl.parts.block import Block
from golayhw.rtl.parts.pipeline import noted
from tests.tied import differences

CHIP = Options("hard-decoder", serial=True, tech="asic", reset="async-low")
FPGA = Options("encoder", reset="async-high")
each_core = pytest.mark.parametrize("options", [CHIP, FPGA], ids=default_name)


@cache
def printed(options):
    return generate(options, name="core")


@each_core
def test_it_lints(options, lint):
    assert lint(printed(options)) == []


def test_a_chips_core_has_no_initial_value_no_attribute_and_a_bare_reset_tree():
    header, code = printed(CHIP).split("`timescale")
    header, code = " ".join(header.replace("//", "").split()), re.sub("//.*", "", code)
    assert "rst_n is asynchronous and active low" in header and "needs a reset" in header
    assert not re.search(r"\binitial\b|\(\*|\breg\b.*=|\brst\b", code)
    uses = r"input +wire +rst_n,|\.rst_n\(rst_n\)|or negedge rst_n\) begin\n +if \(!rst_n\)"
    assert "negedge" in code and "rst_n" not in re.sub(uses, "", code)


BENCH = """
module bench;
  reg clk = 0, reset = 1;
  wire ready, valid;
  core core (.clk(clk), .RESET, .s_axis_tvalid(1'b1), .s_axis_tlast(1'b0), .s_axis_tdata(WIDTH'd0),
             .s_axis_tready(ready), .m_axis_tvalid(valid), .m_axis_tready(1'b1));
  initial begin
    #1 reset = 0;
    #1 reset = 1;
    #1 reset = 0;
    repeat (200) if ({ready, valid} !== 2'b11) begin #1 clk = 1; #1 clk = 0; end
    $write("%b ", {ready, valid});
    reset = 1;
    #1 $write("%b", {ready, valid});
  end
endmodule
"""


@each_core
def test_it_acts_with_no_clock(options, tmp_path, need):
    need("iverilog")
    pin, width = ("rst_n(!reset)", "8") if options is CHIP else ("rst(reset)", "16")
    bench = BENCH.replace("RESET", pin).replace("WIDTH", width)
    (tmp_path / "all.v").write_text(printed(options) + bench, encoding="utf-8")
    subprocess.run(["iverilog", "all.v"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["vvp", "-n", "a.out"], cwd=tmp_path, text=True) == "11 00"


class Counter(Block):
    def __init__(self, title, *, reads_reset=False):
        self.name, self.reads_reset = title, reads_reset
        super().__init__({"o": Out(4)})

    title = property(lambda self: self.name)

    def build(self, m):
        count = noted("count", 4, "Count.", init=3)
        m.d.sync += count.eq(count + (ResetSignal() if self.reads_reset else 1))
        m.d.comb += self.o.eq(~count)


# What is right, what is printed instead, and what the check must then name.
SLIPS = {
    "synchronous": (" or negedge rst_n", "", "asynchronous reset of count[0] is missing"),
    "level": ("negedge rst_n) begin\n    if (!", "posedge rst_n) begin\n    if (", "reset level"),
    "value": ("4'd3", "4'd7", "reset value of count[2]"),
    "line": ("rst_n) begin\n    if (!rst_n", "count[0]) begin\n    if (!count[0]", "reset of"),
    "initial": ("endmodule", "initial count = 4'd3; endmodule", "initial value"),
}


def test_a_wrong_print_fails():
    class Top(Block):
        def build(self, m):
            m.submodules += [Counter(title) for title in SLIPS]

    design = elaborate(Top({}), async_reset=True, reset_low=True, initial=False)
    top, *modules = print_design(design, "top", {}).split("\nmodule ")
    wrong = [text.replace(*slip[:2]) for text, slip in zip(modules, SLIPS.values(), strict=True)]
    found = differences(design, "\nmodule ".join([top, *wrong]), "top")
    messages = dict(each.split(": ") for each in found)
    assert [name for name, slip in SLIPS.items() if slip[2] not in messages[f"top__{name}"]] == []


def test_a_block_may_not_compute_with_a_reset_whose_level_is_turned():
    with pytest.raises(TypeError, match="as data"):
        elaborate(Counter("top", reads_reset=True), async_reset=True, reset_low=True)
