"""Bits as an expression of exactly their width."""

from collections import defaultdict
from itertools import takewhile

from .operators import READ, SELECT, Bit, Bits, Operator, extend, number
from .tree import (
    Choice,
    Constant,
    Copies,
    Entry,
    Expression,
    Origin,
    Row,
    Slice,
    Wire,
    joined,
    operation,
)
from .wires import Wires

_NOUNS = {"$add": "sum", "$sub": "difference", "$neg": "negated"}
_NOUNS |= {"$mux": "choice", SELECT: "choice", READ: "row"}
_MAX_REPEATED = 4  # operators in a condition that is written out at each use


def constant(bits: Bits) -> Constant:
    value = number(bits)
    assert value is not None
    return Constant(value, len(bits))


class Expressions:
    """Spells out bits, and keeps account of which bits of which wires it has read."""

    def __init__(self, wires: Wires, whole_only: set[Wire]) -> None:
        self.wires, self.source = wires, wires.circuit.source
        self.whole_only = whole_only  # fields not worth a wire for the little that is read
        self.read: dict[Wire, set[int]] = defaultdict(set)
        self.needed: dict[Wire, None] = {}  # the wires that the present statement reads, in order
        self.subject = ""  # what it is about, for the names of its temporaries
        self.fields: dict[Bit, Wire] = {}
        for wire in sorted(wires.by_bits.values(), key=lambda wire: -len(wire.bits)):
            if wire.origin == Origin.FIELD:
                self.fields |= dict.fromkeys(wire.bits, wire)

    def value(self, bits: Bits) -> Expression:
        if number(bits) is not None:
            return constant(bits)
        return joined(self.parts(bits))

    def parts(self, bits: Bits, *, defining: Wire | None = None) -> list[Expression]:
        """The terms of a concatenation, from the low end."""
        parts = []
        while bits:
            entry = defining.entry if defining and isinstance(bits[0], str) else 0
            parts.append(self._part(bits[: entry or None], defining))
            bits = bits[parts[-1].width :]
        return parts

    def slice(self, wire: Wire, start: int, width: int) -> Slice:
        self.wires.name(wire)
        return Slice(wire, start, width)

    def _read(self, wire: Wire, start: int, width: int) -> Slice:
        self.read[wire].update(range(start, start + width))
        self.needed[wire] = None
        return self.slice(wire, start, width)

    def _part(self, bits: Bits, defining: Wire | None) -> Expression:
        def run(whole: Bits) -> int:
            return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(bits, whole))))

        first, homes = bits[0], self.wires.home
        home, start = homes.get(first, (None, 0))
        if isinstance(first, str):
            width = len(list(takewhile(lambda bit: isinstance(bit, str), bits)))
        elif home and home is not defining:
            width = run(home.bits[start:])
        else:
            operator, start = self.source[first]
            width = run(operator.result[start:])

        copies = run((first,) * len(bits))
        for wire in self.wires.starting_at[first]:
            fits = len(wire.bits) >= max(width, copies) and bits[: len(wire.bits)] == wire.bits
            if fits and self._may_define(wire, defining):
                return self._read(wire, 0, len(wire.bits))
        if isinstance(first, str):
            return constant(bits[:width])
        if copies > 1:
            return Copies(self.value((first,)), copies)
        if home and home is not defining:
            field = self.fields.get(first)
            if field and field not in self.whole_only and self._may_define(field, defining):
                place = field.bits.index(first)
                if run(field.bits[place:]) >= width:
                    return self._read(field, place, width)
            return self._read(home, start, width)
        if home or (self.is_inline(operator) and operator.can_give(start, start + width)):
            return self._operation(operator, start, start + width)
        noun = _NOUNS.get(operator.kind, "term" if len(operator.result) > 1 else "condition")
        self.wires.house(operator, f"{self.subject}_{noun}")
        return self._part(bits, defining)

    def _may_define(self, wire: Wire, defining: Wire | None) -> bool:
        """No two names may be defined by each other."""
        if defining is None:
            return True
        homes = {self.wires.home.get(bit, (None,))[0] for bit in wire.bits}
        if wire is defining or defining in homes:
            return False
        return wire in homes or len(wire.bits) < len(defining.bits)

    def is_inline(self, operator: Operator) -> bool:
        """Whether it is written where it is read: it has no name, and one reader or few terms."""
        if any(bit in self.wires.home for bit in operator.result):
            return False
        if max(self.wires.readers[bit] for bit in operator.result) <= 1:
            return True
        limit = _MAX_REPEATED if len(operator.result) == 1 else operator.kind == "$not"
        return self._size(operator) <= limit

    def _size(self, operator: Operator) -> int:
        bits = {bit for operand in operator.operands for bit in operand}
        inner = {self.source[bit][0] for bit in bits if bit in self.source}
        return 1 + sum(self._size(each) for each in inner if self.is_inline(each))

    def _operation(self, operator: Operator, start: int, stop: int) -> Expression:
        kind = operator.kind
        if kind == SELECT:
            return self._select(operator)
        terms = [self.value(each) for each in operator.operands_for(start, stop)]
        if kind == READ:
            return Row(self.wires.memories[operator.memory], terms[0])
        if kind == "$mux":
            return Choice(terms[0], terms[1], terms[2], operator.signed)
        if kind == "$reduce_bool":
            kind = "$reduce_or"
        return operation(kind, terms, stop - start, operator.signed and kind not in ("$eq", "$ne"))

    def _select(self, operator: Operator) -> Entry:
        (word, index), width = operator.operands, len(operator.result)
        noun = "choices" if number(word) is None else "table"
        wire = self.wires.wire_for(word, f"{self.subject}_{noun}")
        wire.entry = width if width > 1 else 0
        self._read(wire, 0, len(word))
        # The index is wide enough to count the table's bits.
        return Entry(wire, self.value(extend(index, (len(word) - 1).bit_length())), width)
