"""Weight tests: how far a syndrome is from constant words."""

from amaranth.hdl import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from ...code.gf2 import Matrix
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach

NIBBLES = "low", "mid", "top"


class NibbleWeight(Pipelined):
    """The number of ones among four bits, or 3 if there are four."""

    def __init__(self, begin: Stage) -> None:
        super().__init__({"i": In(4), "o": Out(2)}, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe, low, high = Pipeline(m, self.begin), self.i[:2], self.i[2:]
        with pipe.stage("The high bit says two or more, and the low bit odd or four."):
            several = low.all() | high.all() | low.any() & high.any()
            m.d.comb += self.o.eq(pipe.store("weight", Cat(self.i.xor() | self.i.all(), several)))


def _at_most_one(bits: Value) -> Value:
    a, b, c = bits
    return ~(a & b | a & c | b & c)


class Within(Pipelined):
    """Whether three weights of two bits add up to no more than the limit in its name."""

    def __init__(self, limit: int, begin: Stage) -> None:
        self.limit = limit
        super().__init__({"a": In(2), "b": In(2), "c": In(2), "o": Out(1)}, begin, begin + 1)

    @property
    def title(self) -> str:
        return f"within_{self.limit}"

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.stage("The low bit of each weight counts 1, and the high bit 2."):
            ones, twos = (
                pipe.wire(name, Cat(self.a[bit], self.b[bit], self.c[bit]))
                for bit, name in enumerate(("ones", "twos"))
            )
            tests = {
                1: ~twos.any() & _at_most_one(ones),
                2: ~twos.any() & ~ones.all() | _at_most_one(twos) & ~ones.any(),
                3: ~twos.any() | _at_most_one(twos) & _at_most_one(ones),
            }
            m.d.comb += self.o.eq(pipe.store("near", tests[self.limit]))


class WeightTests(Pipelined):
    """`near_row` has a bit for each row of a matrix, set if `syndrome` is within 2 of it.

    The top bit is the first row's. Bit k of `light` is set if `syndrome` has at most k + 1 ones;
    one whole nibble counts as three.
    """

    def __init__(self, rows: Matrix, heaviest: int, begin: Stage) -> None:
        self.rows = rows
        members = {"syndrome": In(12), "near_row": Out(len(rows)), "light": Out(heaviest)}
        super().__init__(members, begin, begin + 2)

    def build(self, m: Module) -> None:
        weights: dict[str, Value] = {}  # the tests share the distances of their nibbles

        def distance(word: int, nibble: int) -> Value:
            pattern, bits = word >> 4 * nibble & 15, self.syndrome.word_select(nibble, 4)
            if (name := f"{NIBBLES[nibble]}_vs_{pattern:x}") not in weights:
                difference = bits ^ pattern if pattern else bits
                weights[name] = attach(m, name, NibbleWeight(self.begin), i=difference).o
            return weights[name]

        def within(name: str, word: int, limit: int) -> Value:
            a, b, c = (distance(word, nibble) for nibble in range(3))
            return attach(m, name, Within(limit, self.begin + 1), a=a, b=b, c=c).o

        near = [within(f"row{number}", row, 2) for number, row in enumerate(self.rows)]
        light = [within(f"weight{k + 1}", 0, k + 1) for k in range(len(self.light))]
        m.d.comb += [self.near_row.eq(Cat(near[::-1])), self.light.eq(Cat(light))]
