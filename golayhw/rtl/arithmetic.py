"""Narrow adders and comparators. A decoder has hundreds, so each cell counts."""

# Adders share a carry chain up to this length. A longer one would limit the clock.
from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Value

from .logic import choose, majority, widen
from .pipeline import Pipeline, Wire

CHAIN_BITS = 20


def _chains(fields: int, width: int) -> list[range]:
    """Split fields into runs of equal length that each fit on one chain."""
    count = -(-fields // max(1, CHAIN_BITS // width))
    return [range(fields * i // count, fields * (i + 1) // count) for i in range(count)]


def add_all(
    pipe: Pipeline, pairs: Sequence[tuple[Wire, Wire]], name: str, bound: int | None = None
) -> list[Wire]:
    """The registered sum of each unsigned pair. `bound` is the largest sum, if the caller knows.

    Entering and leaving an FPGA's carry chain costs as much as four bits of it, so several sums
    lie side by side in one wide addition. If a sum needs a carry cell, that cell gets the same
    bit g twice: its sum is then the carry from below, and its own carry is g whatever came
    before. Taking g from the next sum's lowest bit puts that carry to use.
    """
    stage = max(wire.stage for pair in pairs for wire in pair)
    bound = bound or max(a.top + b.top for a, b in pairs)
    width = bound.bit_length()
    carry_cell = all(len(wire) < width for pair in pairs for wire in pair)
    sums = []
    for chain in _chains(len(pairs), width):
        left: list[Value] = []
        right: list[Value] = []
        for i in chain:
            a, b = (widen(pipe.at(wire, stage), width) for wire in pairs[i])
            if left and carry_cell:
                left[-1] = right[-1] = a[0]
                a[0] = Const(0, 1)
            left += a
            right += b
        packed = pipe.wire(Cat(left) + Cat(right), f"{name}_chain")
        fields = [packed.word_select(slot, width) for slot in range(len(chain))]
        sums += [pipe.register(field, stage, name, bound=bound) for field in fields]
    return sums


def saturate(value: Value, width: int) -> Value:
    """An unsigned value in `width` bits: all ones if it does not fit."""
    return Cat(bit | value[width:].any() for bit in widen(value, width))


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


def negate_if(pipe: Pipeline, value: Value, condition: Value) -> Value:
    """Two's complement negation flips every bit above the lowest one."""
    bits, below = [], Const(0, 1)
    for i, bit in enumerate(value):
        bits.append(bit ^ condition & below)
        below = below | bit
        if i % 2 == 0 and 0 < i < len(value) - 1:
            below = pipe.lut(below)
    return Cat(bits)


def magnitude(pipe: Pipeline, wire: Wire) -> Value:
    return negate_if(pipe, wire.value[:-1], wire.value[-1])


def _less(a: Sequence[Value], b: Sequence[Value], below: Value | None = None) -> Value:
    """a < b for a few bits, given how the bits under them compare."""
    for x, y in zip(a, b):
        below = ~x & y if below is None else majority(~x, y, below)
    return Const(0, 1) if below is None else below


def _ripple(pipe: Pipeline, a: Sequence[Value], b: Sequence[Value]) -> Value:
    """a < b in the fewest tables: one for the two lowest bits, and one for each other."""
    below = pipe.lut(_less(a[:2], b[:2]))
    for x, y in zip(a[2:], b[2:]):
        below = pipe.lut(_less([x], [y], below))
    return below


def _same_width(a: Value, b: Value) -> tuple[list[Value], list[Value]]:
    return widen(a, max(len(a), len(b))), widen(b, max(len(a), len(b)))


def _verdicts(pipe: Pipeline, x: list[Value], y: list[Value]) -> list[Value]:
    """For each bit, whether x < y as far as that bit and those above it show.

    That is all that a bit of the minimum needs, so its top bits need not wait for the rest.
    """
    if pipe.compact or len(x) < 5:
        return [_ripple(pipe, x, y)] * len(x)
    # Pairs of bits are judged side by side, which takes a table more and is a level or two faster.
    start = 2 + len(x) % 2
    below = _less(x[2:start], y[2:start], _ripple(pipe, x[:2], y[:2]))
    for i in range(start, len(x), 2):
        p, q = x[i : i + 2], y[i : i + 2]
        wins, loses = pipe.lut(_less(p, q)), pipe.lut(_less(q, p))
        below = wins | ~loses & below
        if len(x) > 6 or i + 2 == len(x):  # up to six bits, one five-input table joins them all
            below = pipe.lut(below)
    early = [wins | ~loses & _less(x[-3:-2], y[-3:-2]), _less(p, q), _less(p, q)]
    return [below] * (len(x) - len(early)) + early


def less(pipe: Pipeline, a: Value, b: Value) -> Value:
    """a < b, unsigned."""
    return _verdicts(pipe, *_same_width(a, b))[0]


def least(pipe: Pipeline, a: Value, b: Value) -> tuple[Value, Value]:
    """min(a, b), and whether b < a."""
    x, y = _same_width(a, b)
    verdicts = _verdicts(pipe, y, x)
    return Cat(map(choose, verdicts, y, x)), verdicts[0]


def less_later(pipe: Pipeline, a: Wire, b: Wire) -> Wire:
    """a < b, spread over two clocks. It is small and fast, but both values must be delayed."""
    stage, now = pipe.align(a, b)
    x, y = _same_width(*now)
    # The second clock takes just the two top bits, to leave time for the choice that follows.
    split = max(1, len(x) - 2)
    below = pipe.register(less(pipe, Cat(x[:split]), Cat(y[:split])), stage, "below").value
    x, y = _same_width(pipe.at(a, stage + 1), pipe.at(b, stage + 1))
    return Wire(pipe.lut(_less(x[split:], y[split:], below)), stage + 1)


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
