"""What simulators and Yosys read differently is refused, in our own text as in a user's."""

import ast
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from golayhw.proof.text import subset
from golayhw.proof.text.subset.modules import read_modules
from golayhw.proof.text.subset.tokens import MAX_NESTING, NestingError, RefusedError

SOUND = """
module top (input wire clk, input wire rst_n, input wire [3:0] a, output wire [3:0] o);
  reg [3:0] count, late;
  reg [3:0] rows [0:2];
  wire [3:0] next;
  wire unused = &{1'b0, clk};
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
    "a reset as data": ("a == 4'd2", "rst_n", "rst_n is a clock or an asynchronous reset"),
    "a clock as data": (".i(late)", ".i({4{clk}})", "is read as data"),
    "a clock by way of a wire": ("a == 4'd2", "unused", "clk is a clock"),
    "a huge value": ("a == 4'd2", "|{9999{{9999{a}}}}", "are more than 65,536"),
    "a huge memory": ("[3:0] rows [0:2]", "[9998:0] rows [0:9998]", "are more than 65,536"),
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


def imports(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield node


def test_it_shares_nothing_with_the_printer():
    folder = Path(subset.__file__).parent
    for node in imports(folder):
        assert getattr(node, "level", 0) < 2 and "golayhw" not in ast.unparse(node)
    modules = {getattr(node, "module", None) or "" for node in imports(folder.parent)}
    borrowed = {each for each in modules if re.match("export|rtl|generated|lemmas", each)}
    assert borrowed == {"export.netlist", "export.keywords"}


def chain(depth):
    """So many modules, each within the one before."""
    uses = [f"m{i + 1} inner (.a(a));" for i in range(depth - 1)] + [""]
    return [f"module m{i} (input wire a); {use} endmodule\n" for i, use in enumerate(uses)]


NESTINGS = {
    "brackets": lambda n: SOUND.replace("o <= i", f"o <= {'(' * n}i{')' * n}"),
    "choices": lambda n: SOUND.replace("o <= i", f"o <= {'i[0] ? ' * n}i{' : i' * n}"),
    "blocks": lambda n: SOUND.replace("o <= i;", f"{'begin ' * n}o <= i;{' end' * n}"),
    "conditions": lambda n: SOUND.replace("o <= i;", f"{'if (i[0]) ' * n}o <= i;"),
    "modules": lambda n: "".join(chain(n)),
    "modules, the innermost first": lambda n: "".join(reversed(chain(n))),
}


@pytest.mark.parametrize("kind", NESTINGS)
def test_nesting_has_a_limit(kind):
    assert read_modules(NESTINGS[kind](MAX_NESTING - 1))
    for depth in (MAX_NESTING + 1, 2000):
        with pytest.raises(NestingError):
            read_modules(NESTINGS[kind](depth))


def test_a_chain_is_no_nesting():
    assert read_modules(SOUND.replace("o <= i;", "if (i[0]) o <= i; else " * 2000 + "o <= i;"))
    assert read_modules(SOUND.replace("o <= i;", f"o <= {'i[0] ? i : ' * 2000}i;"))
