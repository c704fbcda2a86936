"""Narrow adders. A decoder has hundreds, so each cell counts."""

from collections.abc import Sequence
from functools import partial, reduce
from operator import or_

from amaranth.hdl import Cat, Const, Value

from .logic import majority, widen
from .pipeline import Pipeline, Wire
from .rank import Bits, join, pack, unpack

# Adders share a carry chain up to this length. A longer one would limit the clock.
CHAIN_BITS = 20


def _chains(fields: int, run: int, width: int) -> list[range]:
    """Split each run of fields into parts of equal length that fit on one chain."""
    count = -(-run // max(1, CHAIN_BITS // width))
    return [
        range(start + run * i // count, start + run * (i + 1) // count)
        for start in range(0, fields, run)
        for i in range(count)
    ]


def add_all(
    pipe: Pipeline, a: Wire, b: Wire, name: str, *, run: int | None = None, bound: int | None = None
) -> Wire:
    """The registered sums of two ranks. `bound` is the largest sum, if the caller knows.

    Entering and leaving an FPGA's carry chain costs as much as four bits of it, so several sums
    lie side by side in one wide addition. Each fits its field, so no carry crosses to the next.
    A chain is placed in one piece, so it keeps within a `run` of sums that belong together.
    """
    stage, operands = pipe.align(a, b)
    bound = bound or a.top + b.top
    width = bound.bit_length()
    xs, ys = (unpack(each, partial(pipe.wire, name=f"{name}_terms")) for each in operands)
    sums = []
    for chain in _chains(len(xs), run or len(xs), width):
        # Yosys would cut the chain again wherever it saw two zeros.
        left = Cat(Cat(xs[i], pipe.hidden_zero.replicate(width))[:width] for i in chain)
        right = Cat(Cat(ys[i], Const(0, width))[:width] for i in chain)
        packed = pipe.wire(left + right, f"{name}_chain")
        sums += [packed.word_select(slot, width) for slot in range(len(chain))]
    return pipe.register(pack(sums), stage, name, bound=bound)


def saturate(value: Bits, width: int) -> Bits:
    """An unsigned value in `width` bits: all ones if it does not fit."""
    return join(*(reduce(or_, value[width:], bit) for bit in widen(value, width)))


def add_or_subtract(pipe: Pipeline, a: Wire, b: Wire, subtract: Value, name: str) -> Wire:
    """The registered a + b or a − b of signed values.

    A sum and a difference have the same sum bits and differ only in the carry, whose table has a
    spare input. So choosing between them costs nothing.
    """
    stage, (x, y) = pipe.align(a, b)
    top = a.top + b.top
    width = top.bit_length() + 1
    fast = isinstance(subtract, Const) and not pipe.compact
    if fast and width > 5:
        # From five bits on, a carry chain is much faster and hardly larger.
        result = x - y if subtract.value else x + y
        return pipe.register(Cat(widen(result, width)).as_signed(), stage, name, bound=top)
    # The last carry fits in the tables that use it. For speed, so may all but the second.
    own_table = [1] if fast else range(width - 2)
    bits, carry = [], Const(0, 1)
    for i, (p, q) in enumerate(zip(widen(x, width), widen(y, width))):
        bits.append(p ^ q ^ carry)
        carry = majority(p ^ subtract, q, carry)
        if i in own_table:
            carry = pipe.lut(carry)
    return pipe.register(Cat(bits).as_signed(), stage, name, bound=top)


def negate_if(pipe: Pipeline, value: Bits, condition: Bits) -> Bits:
    """Two's complement negation flips every bit above the lowest one."""
    bits, below = [], Const(0, 1)
    for i, bit in enumerate(value):
        bits.append(bit ^ condition & below)
        below = bit | below
        if i % 2 == 0 and 0 < i < len(value) - 1:
            below = pipe.lut(below)
    return join(*bits)


def magnitude(pipe: Pipeline, wire: Wire) -> Bits:
    return negate_if(pipe, wire.value[:-1], wire.value[-1])


def count_ones(pipe: Pipeline, bits: Sequence[Value], stage: int, width: int, name: str) -> Wire:
    """The number of ones, which must fit `width` bits: full adders, about two a clock."""
    columns = [list(bits)] + [[] for _ in range(width - 1)]
    level = 0
    while any(len(column) > 1 for column in columns):
        reduced: list[list[Value]] = [[] for _ in range(width + 1)]
        for weight, column in enumerate(columns):
            # A half adder is needed only when no more carries can arrive to fill a full one.
            settled = all(len(lower) <= 1 for lower in columns[:weight])
            while len(column) >= 3 or (len(column) == 2 and settled and not reduced[weight]):
                (a, b, c), column = [*column, Const(0, 1)][:3], column[3:]
                reduced[weight].append(pipe.lut(a ^ b ^ c))
                if weight + 1 < width:
                    reduced[weight + 1].append(pipe.lut(majority(a, b, c)))
            reduced[weight] += column
        columns, level = reduced[:width], level + 1
        spare = sum(len(column) - 1 for column in columns if column)
        if spare == 0 or (level % 2 == 0 and spare > 2):
            columns = [[pipe.register(bit, stage, name).value for bit in each] for each in columns]
            stage += 1
    return Wire(Cat(column[0] if column else Const(0, 1) for column in columns), stage)
