"""The arithmetic that is written in gates, because at these widths a carry chain is larger."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ...code import gf2
from .block import Block
from .pipeline import attach, noted


class Less(Block):
    """Whether `a` is less than `b`, as unsigned numbers."""

    def __init__(self, width: int) -> None:
        super().__init__({"a": In(width), "b": In(width), "o": Out(1)})

    def build(self, m: Module) -> None:
        note = "Where the two differ, the highest such bit decides."
        below, above = (noted(name, len(self.a), note) for name in ("below", "above"))
        m.d.comb += [below.eq(~self.a & self.b), above.eq(self.a & ~self.b)]
        # Up to five bits a plain ripple is as fast, and smaller.
        ripple = len(self.a) if len(self.a) <= 5 else 2 + len(self.a) % 2
        less = below[0]
        for bit in range(1, ripple):
            less = below[bit] | ~above[bit] & less
        for low in range(ripple, len(self.a), 2):  # these pairs are judged side by side
            wins = below[low + 1] | ~above[low + 1] & below[low]
            loses = above[low + 1] | ~below[low + 1] & above[low]
            less = wins | ~loses & less
        m.d.comb += self.o.eq(less)


def less(m: Module, name: str, a: Value, b: Value) -> Value:
    return attach(m, name, Less(max(len(a), len(b))), a=a, b=b).o


class Minimum(Block):
    """The smaller of two unsigned numbers, and whether that is `b`. A tie goes to `a`."""

    def __init__(self, width: int) -> None:
        super().__init__({"a": In(width), "b": In(width), "least": Out(width), "b_wins": Out(1)})

    def build(self, m: Module) -> None:
        a, b = self.a, self.b
        m.d.comb += self.b_wins.eq(less(m, "compare", b, a))
        # The top two bits need not wait for the rest, which takes load off the comparison.
        top = Mux(less(m, "compare_top", b[-2:], a[-2:]), b[-2:], a[-2:])
        m.d.comb += self.least.eq(Cat(Mux(self.b_wins, b[:-2], a[:-2]), top))


def minimum(m: Module, name: str, a: Value, b: Value) -> Minimum:
    return attach(m, name, Minimum(max(len(a), len(b))), a=a, b=b)


class Negate(Block):
    """The two's complement of `i` if `enable` is set, and else `i` itself."""

    def __init__(self, width: int) -> None:
        super().__init__({"i": In(width), "enable": In(1), "o": Out(width)})

    def build(self, m: Module) -> None:
        flipped = noted("flipped", len(self.i), "Negation flips every bit above the lowest one.")
        m.d.comb += [
            flipped.eq(Cat(0, *(self.i[:bit].any() for bit in range(1, len(self.i))))),
            self.o.eq(self.i ^ flipped & self.enable.replicate(len(self.i))),
        ]


def absolute(m: Module, value: Value) -> Value:
    """The magnitude of a signed value that is not the most negative."""
    return attach(m, "absolute", Negate(len(value) - 1), i=value[:-1], enable=value[-1]).o


def saturate(value: Value, width: int) -> Value:
    """An unsigned value in `width` bits: all ones if it does not fit."""
    return value[:width] | value[width:].any().replicate(width) if len(value) > width else value


def multiply(vector: Value, rows: Sequence[int], width: int) -> Value:
    """`gf2.multiply` as an XOR network: each bit is the parity of those that its column picks."""

    def parity(column: int) -> Value:
        return (
            vector[column.bit_length() - 1] if column.bit_count() == 1 else (vector & column).xor()
        )

    return Cat(parity(column) if column else 0 for column in reversed(gf2.transpose(rows, width)))
