"""Combinational building blocks, shaped for four-input look-up tables."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from operator import or_, xor

from amaranth.hdl import Cat, Const, Value

from ..code import gf2
from .pipeline import Pipeline
from .rank import Bits, Rank, join

LUT_INPUTS = 4


def parity(bits: Sequence[Bits]) -> Bits:
    return reduce(xor, bits) if bits else Const(0, 1)


def majority(a: Bits, b: Bits, c: Bits) -> Bits:
    return a & b | (a | b) & c


def choose(condition: Bits, if_set: Bits, otherwise: Bits) -> Bits:
    """`Mux`, as gates. Yosys would move a constant input of a real one to the register's reset,
    and a reset of its own gets a register placed far from its logic.
    """
    mask = condition.replicate(max(len(if_set), len(otherwise)))
    return mask & if_set | ~mask & otherwise


def widen(value: Bits, width: int) -> list[Bits]:
    """The bits of a value, low first, extended by its sign or by zeros."""
    if isinstance(value, Rank):
        return list(join(value, Const(0, width))[:width])
    fill = value[-1] if value.shape().signed else Const(0, 1)
    return [*value, *[fill] * (width - len(value))][:width]


def any_of(pipe: Pipeline, bits: Sequence[Value]) -> Value:
    terms = list(bits)
    while len(terms) > LUT_INPUTS:
        terms = [*terms[LUT_INPUTS:], pipe.lut(reduce(or_, terms[:LUT_INPUTS]))]
    return reduce(or_, terms)


def look_up(pipe: Pipeline, index: Bits, values: Sequence[Bits]) -> Bits:
    """values[index], with two tables for each four-way choice where the obvious way takes three."""
    if len(values) == 1:
        return values[0]
    if len(values) == 2:
        return choose(index[0], values[1], values[0])
    low, high = index[0], index[1]

    def one_of(a: Bits, b: Bits, c: Bits, d: Bits) -> Bits:
        half = pipe.lut(choose(high, low, choose(low, b, a)))
        return pipe.lut(choose(high, choose(half, d, c), half))

    fewer = [join(*map(one_of, *values[i : i + 4])) for i in range(0, len(values), 4)]
    return look_up(pipe, index[2:], fewer)


def multiply(
    pipe: Pipeline, vector: Value, rows: Sequence[int], width: int, *, terms: int = LUT_INPUTS
) -> Value:
    """`gf2.multiply` as an XOR network. Each result bit is left as an XOR of at most `terms` bits.

    Greedy: the partial sum that removes the most terms gets the next table. No path crosses more
    than two of those, unless a sum cannot be had otherwise.
    """
    nodes, depth = list(vector), [0] * len(vector)
    sums = [
        {shift for shift in range(len(rows)) if column >> shift & 1}
        for column in reversed(gf2.transpose(rows, width))
    ]
    while long := [each for each in sums if len(each) > terms]:
        saving: Counter[tuple[int, ...]] = Counter()
        for each in long:
            shallow = sorted(node for node in each if depth[node] == 0)
            usable = shallow if len(shallow) > 1 else sorted(each)
            for size in range(2, LUT_INPUTS + 1):
                for subset in combinations(usable, size):
                    saving[subset] += min(size - 1, len(each) - terms)
        best = max(saving, key=saving.__getitem__)
        for each in long:
            if each.issuperset(best):
                each.difference_update(best)
                each.add(len(nodes))
        nodes.append(pipe.lut(parity([nodes[node] for node in best])))
        depth.append(1 + max(depth[node] for node in best))
    return Cat(parity([nodes[node] for node in sorted(each)]) for each in sums)


def count(value: Value, *, down: Value | int = 0) -> Value:
    """value + 1 or value − 1, wrapping. For a few bits, logic is smaller than a carry chain."""
    return Cat(bit ^ Cat(lower ^ down for lower in value[:i]).all() for i, bit in enumerate(value))


def table(index: Value, values: Sequence[int]) -> Value:
    """values[index], for a few index bits."""
    columns = gf2.transpose(
        [int(value) for value in reversed(values)], int(max(values)).bit_length()
    )
    return Cat(Const(column, len(values)).bit_select(index, 1) for column in reversed(columns))
