"""Yosys's word-level cells, with each operand at the width at which it is computed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

Bit = int | str  # a net's number, or the constant "0" or "1"
Bits = tuple[Bit, ...]  # the least significant first
Cell = dict[str, Any]  # in Yosys's JSON format

# Each bit of the result depends on that bit of the operands alone. A $mux has a condition first.
BITWISE = ("$not", "$and", "$or", "$xor", "$mux")
# Each bit depends on that bit and the lower ones.
ARITHMETIC = ("$add", "$sub", "$neg")
COMPARISONS = ("$eq", "$ne", "$lt", "$le", "$gt", "$ge")
REDUCTIONS = ("$reduce_or", "$reduce_bool", "$reduce_and", "$reduce_xor")
# Two of our own: the entry of a table, and the row of a memory.
SELECT, READ = "select", "read"


@dataclass(eq=False)
class Operator:
    kind: str
    operands: list[Bits]
    result: Bits
    signed: bool = False
    branch: bool = False  # a multiplexer that was an `If` or a `Switch`
    memory: str = ""

    def operands_for(self, start: int, stop: int) -> list[Bits]:
        """The operands that give just these bits of the result."""
        if self.kind == "$mux":
            return [self.operands[0], *(each[start:stop] for each in self.operands[1:])]
        if self.kind in BITWISE or self.kind in ARITHMETIC:
            return [each[start:stop] for each in self.operands]
        return self.operands

    def can_give(self, start: int, stop: int) -> bool:
        """An expression cannot be sliced, but some operators can work on slices."""
        whole = self.kind in ARITHMETIC or stop == len(self.result)
        return self.kind in BITWISE or (start == 0 and whole)


def parameter(cell: Cell, name: str) -> int:
    return int(cell["parameters"].get(name, "0"), 2)


def extend(bits: Bits, width: int, signed: bool = False) -> Bits:
    filler = bits[-1] if signed and bits else "0"
    return bits[:width] + (filler,) * (width - len(bits))


def split(bits: Iterable[Bit], parts: int) -> list[Bits]:
    whole = tuple(bits)
    width = len(whole) // max(parts, 1)
    return [whole[index * width : (index + 1) * width] for index in range(parts)]


def number(bits: Bits) -> int | None:
    """The value of a constant."""
    if any(isinstance(bit, int) for bit in bits):
        return None
    return sum(1 << index for index, bit in enumerate(bits) if bit == "1")


def shortcut(operator: Operator) -> Bits | None:
    """The result, if it takes no logic: Python's `sum` and `reduce` start from a constant."""
    kind, operands = operator.kind, operator.operands
    if kind == "$mux":
        (condition,), then, otherwise = operands
        if condition == "0" or set(then) == {"x"}:
            return otherwise
        if condition == "1" or set(otherwise) == {"x"} or then == otherwise:
            return then
        if (number(then), number(otherwise)) == (1, 0):
            return extend((condition,), len(then))
    if kind in REDUCTIONS and len(operands[0]) == 1:
        return operands[0]
    if kind == "$not" and number(operands[0]) is not None:
        return tuple("1" if bit == "0" else "0" for bit in operands[0])
    if kind == "$sub" and number(operands[1]) == 0:
        return operands[0]
    if kind in ("$add", "$or", "$xor", "$and", "$eq"):
        for one, other in (operands, operands[::-1]):
            ones = set(one) == {"1"}
            if kind == "$eq":
                if one == ("1",):
                    return other
            elif ones if kind == "$and" else number(one) == 0:
                return other
            elif (kind == "$and" and number(one) == 0) or (kind == "$or" and ones):
                return one
    return None
