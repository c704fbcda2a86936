"""What simulators and Yosys read differently is refused, in our own text as in a user's."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from golayhw import Options
from golayhw.cli import main
from golayhw.export.printer import body, expressions, items, statements
from golayhw.export.verilog import core_design, design_to_verilog
from golayhw.proof.text import held, subset
from golayhw.proof.text.subset.modules import read_modules
from golayhw.proof.text.subset.tokens import RefusedError
from golayhw.rtl.axi import make_core

SOUND = """
module top (input wire clk, input wire rst_n, input wire [3:0] a, output wire [3:0] o);
  reg [3:0] count, late;
  reg [3:0] rows [0:2];
  wire [3:0] next;
  assign next[3:1] = count[3:1] ^ {3{a[0]}};
  assign next[0] = a[count[1:0]];
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) count <= 4'd3;
    else count <= next + 4'd1;
  end
  always @(posedge clk) begin
    if (a == 4'd2) rows[a[1:0]] <= count;
    late <= rows[count[1:0]];
  end
  initial late = 4'd0;
  initial begin : fill integer row; for (row = 0; row < 3; row = row + 1) rows[row] = 4'd0; end
  line line (.clk(clk), .i(late), .o(o));
endmodule
module line (input wire clk, input wire [3:0] i, output reg [3:0] o);
  always @(posedge clk) o <= i;
endmodule
"""
END = "  line line"
# What is sound, what is written instead, and what the refusal must say.
HAZARDS = {
    "blocking": ("o <= i", "o = i", "'=' in a clocked block"),
    "combinational block": ("@(posedge clk) o", "@* o", "'*' in place of '('"),
    "combinational, in brackets": ("@(posedge clk) o", "@(*) o", "in place of 'posedge'"),
    "sensitivity list": ("@(posedge clk) o", "@(clk) o", "in place of 'posedge'"),
    "latch": ("@(posedge clk) o", "o", "in place of '@'"),
    "delay": ("o <= i", "o <= #1 i", "'#'"),
    "delay on a wire": ("assign next[0]", "assign #1 next[0]", "'#'"),
    "x": ("4'd2", "4'b001x", "no x or z"),
    "z": ("4'd2", "4'hz", "no x or z"),
    "z as a question mark": ("o <= i", "o <= i==4'b0?i:i", "no x or z"),
    "unsized": ("4'd1;", "1;", "sized constant"),
    "overflowing": ("4'd1;", "4'd17;", "does not fit"),
    "case equality": ("a == ", "a === ", "'==='"),
    "division": ("next + ", "next / ", "'/'"),
    "increment": ("next + 4'd1", "next ++ 4'd1", "'++'"),
    "xnor": ("^ {3", "^~{3", "'^~'"),
    "casez": ("o <= i;", "casez (i) default: o <= i; endcase", "casez is not declared"),
    "task": ("initial late = 4'd0", "initial $finish", "'$finish'"),
    "force": ("initial late", "initial force late", "force is not declared"),
    "hierarchical name": ("o <= i", "o <= top.late", "top is not declared"),
    "implicit wire": ("  wire [3:0] next;\n", "", "next is not declared"),
    "declared twice": ("count, late", "count, late, count", "declared twice"),
    "two assigns": ("next[0] =", "next[1] =", "two drivers"),
    "an assign and an instance": (END, f"assign o = a; {END}", "two drivers"),
    "a driven input": (END, f"assign a = late; {END}", "a is driven as a wire"),
    "two blocks": (END, f"always @(posedge clk) late <= a; {END}", "two always blocks"),
    "two initial values": (END, f"initial late = 4'd1; {END}", "two initial blocks"),
    "a computed initial value": ("late = 4'd0", "late = a", "sized constant"),
    "a floating bit": ("  assign next[0] = a[count[1:0]];\n", "", "next has bits with no driver"),
    "a floating input": (".i(late), ", "", "in place of ','"),
    "a port twice": (".i(late)", ".clk(clk)", "not a port that is still open"),
    "a bit beyond the end": ("a[0]", "a[4]", "no bits 4:4"),
    "an index beyond the end": ("a[count[1:0]]", "a[count[2:0]]", "pass the end"),
    "a negative index": ("a[count[1:0]]", "a[$signed(count[1:0])]", "may be negative"),
    "a row beyond the end": ("row < 3", "row < 4", "no 4 rows"),
    "a cut": ("o <= i", "o <= {i, i}", "4 and 8 bits"),
    "a late clock": (f"{END} (.clk(clk)", f"wire c = clk; {END} (.clk(c)", "not an input port"),
    "a gated clock": (".clk(clk)", ".clk(clk & a[0])", "'&'"),
    "a reset of the other level": ("(!rst_n)", "(rst_n)", "in place of '!'"),
    "an asynchronous load": ("count <= 4'd3", "count <= a", "sized constant"),
    "work on the reset's edge": ("4'd1;\n", "4'd1; count <= a;", "in place of 'end'"),
    "a primitive": (END, f"pullup p (o); {END}", "'pullup' in place of"),
    "a module in itself": ("always @(posedge clk) o <= i;", "line l ();", "'line' in place of"),
    "brackets without end": ("o <= i", "o <= " + "(" * 2000, "nested too deeply"),
}


def test_the_sound_text_is_read():
    assert list(read_modules(SOUND)) == ["top", "line"]


@pytest.mark.parametrize("hazard", HAZARDS)
def test_a_hazard_is_refused(hazard):
    sound, written, reason = HAZARDS[hazard]
    with pytest.raises(RefusedError, match=re.escape(reason)):
        read_modules(SOUND.replace(sound, written, 1))


WORDS = re.findall(r"[\w']+|<=|==|\S", SOUND)


@settings(max_examples=150)
@given(
    st.integers(0, len(WORDS)), st.integers(0, 400), st.lists(st.sampled_from(WORDS), max_size=2)
)
def test_a_damaged_text_is_read_or_refused_at_a_line(place, lost, added):
    try:
        modules = read_modules("\n".join([*WORDS[:place], *added, *WORDS[place + lost :]]))
    except RefusedError as error:
        assert re.match(r"line \d+: ", str(error))
    else:
        assert modules


def test_it_shares_nothing_with_the_printer():
    for path in Path(subset.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert getattr(node, "level", 0) < 2 and "golayhw" not in ast.unparse(node)


def plant(monkeypatch, function, right, wrong):
    """Edit the source of one of the printer's functions."""
    source = inspect.cleandoc("\n" + inspect.getsource(function))
    assert right in source
    scope = dict(function.__globals__)
    exec(source.replace(right, wrong), scope)
    monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)


@pytest.fixture(scope="module")
def decoder():
    core = make_core(Options("hard-decoder", code="p25-23", reset="async-low"))  # has an unused bit
    return core, core_design(core)


SHIFT_LINE = '''f"{target} {'=' if target == 'line' else '<='} {value};"'''
FAULTS = {
    "= in a shift line": (statements.update, 'f"{target} <= {value};"', SHIFT_LINE, "races"),
    "= in a reset": (statements.under_reset, " <= ", " = ", "races"),
    "a delay": (statements.update, "<= {value}", "<= #1 {value}", "'#'"),
    "hidden from synthesis": (
        statements.always,
        '*body, "end"',
        '*body, "// synthesis translate_off", "$stop;", "// synthesis translate_on", "end"',
        "an order",
    ),
    "hidden from Yosys": (
        statements.always,
        '*body, "end"',
        '*body, "`ifndef YOSYS", "$stop;", "`endif", "end"',
        "directive",
    ),
    "a late clock": (
        items.Items._instance,
        "({self.spell",
        "({'~~' * (port == 'clk')}{self.spell",
        "~",
    ),
    "a slow wire": (body.Body._group, "assign {target}", "assign #1 {target}", "'#'"),
    "an x in the sink": (body.Body._sink, "1'b0", "1'bx", "no x or z"),
    "a wire before its declaration": (body.Body.lines, "self.fed_back", "[]", "not declared"),
    "a slice too long": (expressions.Expressions.slice, "{stop - 1}", "{stop}", "bits"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_the_printers_is_found(fault, decoder, monkeypatch):
    *edit, reason = FAULTS[fault]
    plant(monkeypatch, *edit)
    assert reason in held.held_differences(*decoder, design_to_verilog(*decoder))[0]


def test_yosys_finds_a_fault_that_keeps_to_the_subset(monkeypatch):
    design = core_design(core := make_core(Options("encoder")))
    plant(monkeypatch, statements._if, 'f"if ({test})"', 'f"if (!({test}))"')
    assert "differs" in held.held_differences(core, design, design_to_verilog(core, design))[0]


def test_prove_names_the_claim(monkeypatch, capsys):
    plant(monkeypatch, *FAULTS["a delay"][:3])
    assert main(["prove", "encoder"]) == 1
    assert re.findall(r"FAILED +(\w+)", capsys.readouterr().out) == ["verilog"]
