import pytest
from amaranth.hdl import Cat
from amaranth.lib import memory
from amaranth.lib.wiring import In, Out

from golayhw.export.netlist import elaborate
from golayhw.export.verilog.module import print_design
from golayhw.proof.text.equivalence import Names, compare
from golayhw.rtl.parts.block import Block
from golayhw.rtl.parts.pipeline import attach, noted
from tests.tied import differences


class Half(Block):
    def __init__(self):
        super().__init__({"i": In(4), "o": Out(4)})

    def build(self, m):
        m.d.comb += self.o.eq(self.i[1:])


class Sample(Block):
    """One of each thing that a print can get wrong."""

    def __init__(self, title):
        self.name = title
        super().__init__({"a": In(4), "b": In(4), "go": In(1), "o": Out(8), "less": Out(1)})

    title = property(lambda self: self.name)

    def build(self, m):
        count, half = noted("count", 4, "Count.", init=3), attach(m, "half", Half(), i=self.b)
        m.submodules.rows = rows = memory.Memory(shape=4, depth=3, init=[])
        write = rows.write_port()
        read = rows.read_port()
        with m.If(self.go):
            m.d.sync += count.eq(count + half.o)
        m.d.comb += [write.en.eq(self.go), write.addr.eq(self.a), write.data.eq(self.b)]
        m.d.comb += [read.addr.eq(count), self.o.eq(Cat(count, read.data))]
        m.d.comb += self.less.eq(self.a.as_signed() < self.b.as_signed())


# What is right, what is printed instead, and what the check must then name.
SLIPS = {
    "operator": ("count + half_o", "count - half_o", "next value or the clock of count"),
    "one_input": ("count + half_o", "count + half_o + (a == 4'd9 && b == 4'd6)", "of count"),
    "sign": ("$signed(a) < $signed(b)", "a < b", "port less"),
    "order": ("{read_data, count}", "{count, read_data}", "port o"),
    "enable": ("else if (go) count", "else count", "of count"),
    "reset_value": ("count <= 4'd3", "count <= 4'd2", "of count[0]"),
    "no_reset": ("if (rst)", "if (1'b0)", "of count"),
    "async_reset": ("clk) begin\n    if (rst)", "clk or posedge rst) begin\n    if (rst)", "extra"),
    "edge": ("posedge", "negedge", "clock edge"),
    "clock": ("posedge clk", "posedge go", "or the clock"),
    "initial": ("count = 4'd3", "count = 4'd7", "initial value of count[2]"),
    "no_initial": ("initial count = 4'd3;", "", "initial value of count[0]"),
    "row": ("row < 3", "row < 2", "initial value of rows[2][0]"),
    "write": ("rows[a[1:0]] <=", "rows[a[2:1]] <=", "of rows["),
    "read": ("rows[count[1:0]]", "rows[count[2:1]]", "of read_data"),
    "pin": (".i(b)", ".i(a)", "port i of half"),
    "instance": ("top__half half", "top__whole half", "instance half"),
    "width": ("[7:0] o", "[8:0] o", "port o"),
    "port": ("go,", "go, input wire stop,", "port stop is extra"),
    "register": ("endmodule", "reg more; always @(posedge clk) more <= go; endmodule", "more"),
    "unknown": ("{read_data, count}", "{read_data, count | {3'd0, 1'bx}}", "port o"),
    "undriven": ("assign less = $signed(a) < $signed(b);", "", "port less"),
    "two_drivers": ("endmodule", "assign less = go; endmodule", "two drivers"),
    "loop": ("assign less = ", "wire k = go & ~k; assign less = go ? k : ", "loop"),
}


class Samples(Block):
    def build(self, m):
        for title in ["right", *SLIPS]:
            m.submodules[title] = Sample(title)


@pytest.fixture(scope="module")
def found():
    """Each slip is in a module of its own, so that one run of Yosys tries them all."""
    design = elaborate(Samples({}))
    modules = print_design(design, "top", {}).split("\nmodule ")
    for index, text in enumerate(modules):
        if slip := SLIPS.get(text.split()[0].removeprefix("top__")):
            assert slip[0] in text
            modules[index] = text.replace(*slip[:2])
    return dict(
        each.split(": ", 1) for each in differences(design, "\nmodule ".join(modules), "top")
    )


@pytest.mark.parametrize("slip", SLIPS)
def test_a_wrong_print_fails(slip, found):
    assert SLIPS[slip][2] in found[f"top__{slip}"]


def test_the_right_prints_pass(found):
    assert not {"top", "top__half", "top__right"} & found.keys()


def test_a_module_too_many_or_too_few_and_a_text_that_is_not_verilog():
    design = elaborate(Half())
    assert differences(design, print_design(design, "other", {}), "top") == [
        "module other is extra",
        "top: the module is missing",
    ]
    assert "cannot be read" in differences(design, "module top(;", "top")[0]


def test_two_modules_cannot_hide_under_one_name():
    design = elaborate(Sample("sample"))
    naming = dict.fromkeys(design, Names("top", {}, {}))
    assert compare(design, "", naming).differences == ["two modules have the same name"]
