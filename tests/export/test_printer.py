"""The printer on circuits that no core has: random ones, and one of each idiom."""

import operator
import random
import re

import pytest
from amaranth.hdl import Array, Cat, Const, Mux, Shape, Signal
from amaranth.lib import data, memory
from amaranth.lib.wiring import In, Out

from golayhw.export.netlist import elaborate
from golayhw.export.verilog.module import print_design, wrapped
from golayhw.proof.text.subset.modules import read_modules
from golayhw.rtl.parts.block import Block
from golayhw.rtl.parts.pipeline import attach, noted
from tests.tied import differences

BINARY = [getattr(operator, name) for name in ("add", "sub", "and_", "or_", "xor")]
BINARY += [getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")]
NAMES = ["x", "x", "table", "unused", "a_sum", "out0", "top", "row"]
PAIR = data.StructLayout({"cost": 3, "sign": 1, "step": Shape(2, True)})


class RandomBlock(Block):
    """Named and unnamed values, registers under conditions, and a memory, wired at random."""

    def __init__(self, seed):
        self.seed = seed
        inputs = {"a": In(5), "b": In(Shape(4, True)), "c": In(data.ArrayLayout(PAIR, 2))}
        super().__init__(inputs | {f"out{i}": Out(1 + 3 * i) for i in range(3)})

    def expression(self, depth):
        rng = self.rng
        if depth == 0:
            return rng.choice(self.pool) if rng.random() < 0.85 else Const(rng.randint(-4, 9))
        a, b, c = (self.expression(rng.randrange(depth)) for _ in range(3))
        start, index = rng.randrange(len(a)), c[: rng.randint(1, 3)]
        value = rng.choice(
            [
                *[lambda: rng.choice(BINARY)(a[:4] if len(a) > 6 else a, b)] * 6,
                lambda: rng.choice([~a, -a, a.any(), a.all(), a.xor(), abs(a)]),
                lambda: rng.choice([a.as_signed(), a.as_unsigned(), a[-1].replicate(3)]),
                lambda: a[start : rng.randint(start + 1, len(a))],
                lambda: Cat(a, b),
                lambda: Mux(c, a, b),
                lambda: Array(self.expression(0) for _ in range(rng.randint(2, 8)))[index] | 0,
            ]
        )()[:8]
        if rng.random() < 0.2:
            self.pool.append(value)
        return value.as_signed() if rng.random() < 0.2 else value

    def statements(self, m, domain, targets, depth):
        rng = self.rng
        for _ in range(rng.randint(1, 2)):
            kind, target = rng.randrange(4) if depth else 0, rng.choice(targets)
            if kind < 2:
                part = target[rng.randrange(len(target)) :] if rng.random() < 0.3 else target
                m.d[domain] += part.eq(self.expression(3))
            elif kind == 2:
                for branch in [m.If, m.Elif, lambda _: m.Else()][: rng.randint(1, 3)]:
                    with branch(self.expression(1).any()):
                        self.statements(m, domain, targets, depth - 1)
            else:
                with m.Switch(Cat(self.expression(1), self.a)[:2]):
                    for pattern in rng.sample(["00", "01", "10", "11", "1-"], rng.randint(1, 4)):
                        with m.Case(pattern):
                            self.statements(m, domain, targets, depth - 1)

    def signal(self, **options):
        rng = self.rng
        shape = Shape(rng.randint(2, 7), rng.random() < 0.3)
        note = rng.choice(["", "One.", "Two."])
        return noted(rng.choice(NAMES), shape, note, init=rng.randint(0, 1), **options)

    def build(self, m):
        self.rng = rng = random.Random(self.seed)
        registers = [self.signal(reset_less=rng.random() < 0.5) for _ in range(3)]
        self.pool = [self.a, self.b, self.c[1].cost, self.c[0].step, self.c[0].sign, *registers]
        if self.seed % 4 == 0:
            m.submodules.store = store = memory.Memory(shape=4, depth=4, init=[])
            write = store.write_port()
            read = store.read_port(domain=rng.choice(["comb", "sync"]))
            for pin in (write.addr, write.data, write.en, read.addr):
                m.d.comb += pin.eq(self.expression(2) ^ self.a)
            self.pool += [read.data] * 2
        for _ in range(3):
            self.statements(m, "comb", [wire := self.signal()], rng.randrange(2))
            self.pool.append(wire)
        self.statements(m, "sync", registers, 2)
        m.d.comb += [getattr(self, f"out{i}").eq(self.expression(3)) for i in range(3)]


class Parent(Block):
    def __init__(self, seeds):
        self.seeds = seeds
        super().__init__({"i": In(21), "o": Out(7)})

    def build(self, m):
        value = self.i
        for seed in self.seeds:
            inputs = {"a": value[:5], "b": self.i[5:9] + 1, "c": self.i[9:]}
            value = attach(m, f"part{seed}", RandomBlock(seed), **inputs).out2
        m.d.comb += self.o.eq(value)


def test_random_circuits_are_printed_right_and_with_explicit_widths(lint):
    design = elaborate(Parent(range(12, 24)))
    verilog = print_design(design, "top", {})
    assert differences(design, verilog, "top") == []
    assert len(read_modules(verilog)) == len(design)
    assert max(map(len, verilog.splitlines())) <= 120
    # Random logic has comparisons that turn out to be constant.
    assert lint(verilog, allow=("UNSIGNED", "CMPCONST", "UNUSEDSIGNAL")) == []


@pytest.mark.parametrize("operation", [operator.mul, operator.rshift])
def test_what_the_proofs_cannot_read_is_not_printed(operation):
    block = Block({"a": In(2), "o": Out(4)})
    block.build = lambda m: m.d.comb.__iadd__(block.o.eq(operation(block.a, block.a)))
    with pytest.raises(NotImplementedError, match="cannot write"):
        print_design(elaborate(block), "top", {})


class Idioms(Block):
    """Counts `up`.

    And more.
    """

    latency = 1

    def __init__(self):
        super().__init__({"pair": In(PAIR), "up": In(1), "total": Out(4), "chosen": Out(3)})

    def build(self, m):
        count, spare = noted("count", 4, "Count.", init=2), Signal(4)
        with m.If(self.up & ~self.pair.sign):
            m.d.sync += count.eq(count + self.pair.cost)
        m.d.sync += spare.eq(count)
        m.d.comb += [self.total.eq(~count), self.chosen.eq(Array([5, 0, 7, 1])[count[:2]])]


IDIOMS = """\
// Counts 'up'.
// And more. Latency: 1 clock.
module rx__idioms (
  input  wire       clk,
  input  wire       rst,
  input  wire [5:0] pair,  // {step[1:0], sign, cost[2:0]}
  input  wire       up,
  output wire [3:0] total,
  output wire [2:0] chosen
);
  // Count.
  reg [3:0] count;
  wire [2:0] pair_cost = pair[2:0];
  wire pair_sign = pair[3];
  always @(posedge clk) begin
    if (rst) count <= 4'd2;
    else if (up && !pair_sign) count <= count + {1'b0, pair_cost};
  end
  assign total = ~count;

  wire [11:0] chosen_table = {3'd1, 3'd7, 3'd0, 3'd5};
  assign chosen = chosen_table[4'd3 * {2'd0, count[1:0]} +: 3];
  initial count = 4'd2;
  wire unused = &{1'b0, pair[5:4]};
endmodule
"""


def test_a_small_block_word_for_word():
    class Top(Block):
        def build(self, m):
            m.submodules.idioms = Idioms()

    verilog = print_design(elaborate(Top({})), "rx", {})
    assert verilog[verilog.index("// Counts") :] == IDIOMS


@pytest.mark.parametrize("glue", [", ", " ^ ", " ? b : "])
def test_breaking_a_line_changes_only_white_space(glue):
    line = "  assign x = {" + glue.join(f"(value{i} & 4'd{i})" for i in range(40)) + "};"
    lines = wrapped([line])
    assert max(map(len, lines)) <= 120 and " ".join(lines).split() == line.split()
    assert not any(re.search(r"\([^)]*$", each) for each in lines)
