"""Modules as the renderers get them.

Nothing is extended or cut unseen: an operator's operands have one width, and so have the two sides
of an assignment. A sign matters only where a comparison says so.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from .names import Names
from .operators import Bits

LAST = sys.maxsize


class Origin(IntEnum):
    """Where a name comes from, the best first."""

    INPUT = 0
    OUTPUT = 1
    SIGNAL = 2
    INSTANCE_OUTPUT = 3
    FIELD = 4
    SPARE = 5  # what the value is used as: a name for when an expression must have one
    MADE_UP = 6


@dataclass(eq=False)
class Wire:
    stem: str
    bits: Bits
    origin: Origin
    signed: bool = False
    order: int = LAST  # in the source
    note: str = ""
    entry: int = 0  # the width of each, if it is a table
    name: str = ""  # which only those that are used get

    @property
    def is_port(self) -> bool:
        return self.origin <= Origin.OUTPUT

    @property
    def width(self) -> int:
        return len(self.bits)


@dataclass(frozen=True)
class Memory:
    name: str
    width: int
    rows: int  # each starts at 0


@dataclass(frozen=True)
class Constant:
    value: int  # never negative
    width: int

    @property
    def signed_value(self) -> int:
        return self.value - (self.value >> self.width - 1 << self.width)


@dataclass(frozen=True)
class Slice:
    wire: Wire
    start: int
    width: int

    @property
    def is_whole(self) -> bool:
        return self.width == self.wire.width

    @property
    def bits(self) -> Bits:
        return self.wire.bits[self.start : self.start + self.width]


@dataclass(frozen=True)
class Concatenation:
    parts: tuple["Expression", ...]  # from the low end

    @property
    def width(self) -> int:
        return sum(part.width for part in self.parts)


@dataclass(frozen=True)
class Copies:
    bit: "Expression"
    width: int


@dataclass(frozen=True)
class Operation:
    kind: str  # Yosys's name for it
    operands: tuple["Expression", ...]  # $and, $or and $xor may have more than two
    width: int
    signed: bool = False


@dataclass(frozen=True)
class Choice:
    condition: "Expression"
    then: "Expression"
    otherwise: "Expression"
    signed: bool = False  # between two constants that are best shown with their signs

    @property
    def width(self) -> int:
        return self.then.width


@dataclass(frozen=True)
class Entry:
    """One of the equal parts of a wire. The index cannot pass the last."""

    table: Wire
    index: "Expression"
    width: int


@dataclass(frozen=True)
class Row:
    memory: Memory
    address: "Expression"

    @property
    def width(self) -> int:
        return self.memory.width


Expression = Constant | Slice | Concatenation | Copies | Operation | Choice | Entry | Row


def whole(wire: Wire) -> Slice:
    return Slice(wire, 0, wire.width)


def joined(parts: list[Expression]) -> Expression:
    return parts[0] if len(parts) == 1 else Concatenation(tuple(parts))


def operation(kind: str, operands: list[Expression], width: int, signed: bool = False) -> Operation:
    """A chain of one associative operator becomes a single operation."""
    terms: list[Expression] = []
    for each in operands:
        if kind in ("$and", "$or", "$xor") and isinstance(each, Operation) and each.kind == kind:
            terms += each.operands
        else:
            terms.append(each)
    return Operation(kind, tuple(terms), width, signed)


def negation(condition: Expression) -> Expression:
    if isinstance(condition, Operation) and condition.kind == "$not":
        return condition.operands[0]
    return Operation("$not", (condition,), 1)


@dataclass(frozen=True)
class Assignment:
    target: Slice | Row
    value: Expression

    def by_parts(self) -> list["Assignment"]:
        """One for each part, if it is a row of several computed fields."""
        if not (isinstance(self.target, Slice) and isinstance(self.value, Concatenation)):
            return [self]
        if sum(isinstance(part, Operation | Choice) for part in self.value.parts) < 2:
            return [self]
        start, pieces = self.target.start, []
        for part in self.value.parts:
            pieces.append(Assignment(Slice(self.target.wire, start, part.width), part))
            start += part.width
        return pieces


@dataclass(frozen=True)
class If:
    condition: Expression
    then: list["Statement"]
    otherwise: list["Statement"]

    def arms(self) -> Iterator[tuple[Expression | None, list["Statement"]]]:
        """As `if`, `else if` and `else`: none is empty, and none holds just another `if`."""
        test, then, rest = self.condition, self.then, self.otherwise
        if not then:
            test, then, rest = negation(test), rest, []
        while not rest and len(then) == 1 and isinstance(inner := then[0], If):
            if inner.then and inner.otherwise:
                break
            further = inner.condition if inner.then else negation(inner.condition)
            test, then = operation("$and", [test, further], 1), inner.then or inner.otherwise
        yield test, then
        if len(rest) == 1 and isinstance(rest[0], If):
            yield from rest[0].arms()
        elif rest:
            yield None, rest


Statement = Assignment | If


def merged(statements: list[Statement]) -> list[Statement]:
    """One `if` for each condition. They assign to different bits, so their order is free."""
    result: list[Statement] = []
    places: dict[Expression, int] = {}
    for each in statements:
        if isinstance(each, If) and each.condition in places:
            first = result[places[each.condition]]
            assert isinstance(first, If)
            then, otherwise = first.then + each.then, first.otherwise + each.otherwise
            result[places[each.condition]] = If(each.condition, merged(then), merged(otherwise))
            continue
        if isinstance(each, If):
            places[each.condition] = len(result)
        result.append(each)
    return result


@dataclass(frozen=True)
class Reset:
    """An asynchronous one."""

    line: Expression
    low: bool

    @property
    def active(self) -> Expression:
        return negation(self.line) if self.low else self.line


@dataclass(frozen=True)
class Process:
    """What happens at a clock's rising edge, and what a reset does in its place."""

    clock: Expression
    statements: list[Statement]
    reset: Reset | None = None
    cleared: list[Statement] = field(default_factory=list)


@dataclass(frozen=True)
class Instance:
    module: str
    name: str
    inputs: dict[str, Expression]
    outputs: dict[str, Wire]


Part = Assignment | Process | Instance  # of a module. Such an assignment drives a whole wire


def nodes(tree: Part | Statement | Expression) -> Iterator[Expression]:
    """Every expression that it computes, each before its operands. A target is not among them."""
    below: list[Statement | Expression] = []
    match tree:
        case Process():
            line = [tree.reset.line] if tree.reset else []
            below = [tree.clock, *line, *tree.statements]
        case Instance():
            below = list(tree.inputs.values())
        case If():
            below = [tree.condition, *tree.then, *tree.otherwise]
        case Assignment(Row(address=address), value):
            below = [address, value]
        case Assignment():
            below = [tree.value]
        case Concatenation(terms) | Operation(operands=terms):
            below = list(terms)
        case Copies(inner) | Row(address=inner):
            below = [inner]
        case Choice():
            below = [tree.condition, tree.then, tree.otherwise]
        case Entry():
            below = [whole(tree.table), tree.index]
    if isinstance(tree, Expression):
        yield tree
    for each in below:
        yield from nodes(each)


def assignments(tree: Part | Statement) -> Iterator[Assignment]:
    if isinstance(tree, Assignment):
        yield tree
    elif not isinstance(tree, Instance):
        for each in tree.statements if isinstance(tree, Process) else tree.then + tree.otherwise:
            yield from assignments(each)


def reads(tree: Part | Expression) -> list[Wire]:
    return list(dict.fromkeys(each.wire for each in nodes(tree) if isinstance(each, Slice)))


def drives(part: Part) -> list[Wire]:
    if isinstance(part, Instance):
        return list(part.outputs.values())
    targets = [each.target for each in assignments(part)]
    return list(dict.fromkeys(each.wire for each in targets if isinstance(each, Slice)))


@dataclass
class Paragraph:
    note: str
    parts: list[Part]


@dataclass
class Module:
    name: str
    description: str
    latency: int
    ports: dict[Wire, Any]  # each with its shape in Amaranth
    memories: list[Memory]
    registers: dict[Wire, Constant | None]  # each with its initial value
    paragraphs: list[Paragraph]
    unread: list[Slice]
    names: Names  # those that are taken
    renamed: dict[str, str]  # the name here of each instance and memory of the netlist

    @property
    def parts(self) -> list[Part]:
        return [part for paragraph in self.paragraphs for part in paragraph.parts]
