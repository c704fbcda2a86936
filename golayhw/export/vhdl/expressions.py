"""Expressions of a wanted type."""

from dataclasses import replace
from itertools import takewhile

from ..printer.operators import COMPARISONS
from ..printer.tree import (
    Choice,
    Concatenation,
    Constant,
    Copies,
    Entry,
    Expression,
    Operation,
    Row,
    Slice,
    Wire,
    joined,
    nodes,
    reads,
)
from .scope import BIT, SIGNED, UNSIGNED, Scope
from .terms import RELATIONS, Term, chain, integer, inverted, number, pattern
from .types import Types

_LOGIC = {"$and": "and", "$or": "or", "$xor": "xor"}
_ONE_BIT = _LOGIC | {"$add": "xor", "$sub": "xor", "$ne": "xor", "$eq": "xnor"}
_REDUCTIONS = {"$reduce_and": "and_reduce", "$reduce_or": "or_reduce", "$reduce_xor": "xor_reduce"}
_LONGEST = 32  # bits of a constant that GHDL 2.0's synthesis writes rightly


def _pieces(part: Expression) -> list[Expression]:
    """A part of a concatenation, with no long string of bits in it. The high end comes first."""
    if not isinstance(part, Constant) or part.width <= _LONGEST:
        return [part]
    if not part.value:
        return [Copies(Constant(0, 1), part.width)]
    high, low = divmod(part.value, 1 << _LONGEST)
    return [*_pieces(Constant(high, part.width - _LONGEST)), Constant(low, _LONGEST)]


def _low_bits(index: Expression, width: int) -> Expression:
    """An index without the zeros that the tree has at its top."""
    match index:
        case Constant(value):
            return Constant(value, width)
        case Slice(wire, start):
            return Slice(wire, start, width)
        case Concatenation(parts):
            kept: list[Expression] = []
            for part in parts:
                if width > 0:
                    kept.append(_low_bits(part, min(width, part.width)))
                width -= part.width
            return joined(kept)
    return index


def is_condition(expression: Expression) -> bool:
    """Whether it is a comparison, or a bit that `and`, `or` and `not` make from one."""
    if not isinstance(expression, Operation) or expression.width > 1:
        return False
    if expression.kind in ("$and", "$or", "$not"):
        return any(map(is_condition, expression.operands))
    return expression.kind in COMPARISONS and expression.operands[0].width > 1


class Expressions:
    """Those of one entity. It notes the functions and the tables that they need."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self._types = scope, Types(scope)
        self.functions: set[tuple[str, str]] = set()  # each with the type that it is for
        self.tables: dict[tuple[Wire, int], str] = {}  # by the width of their entries
        self.clocked = False  # whether the present statement is in a process
        entries = (each for part in scope.module.parts for each in nodes(part))
        self._has_arrays = bool(scope.module.memories) or any(
            isinstance(each, Entry) and each.width > 1 and scope.is_table(each.table)
            for each in entries
        )

    def assigned(self, expression: Expression, kind: str) -> str:
        """The whole of a right-hand side, whose range is that of its target."""
        match expression:
            case _ if expression.width == 1:
                return self.bit(expression).text
            case Constant(0):
                return "(others => '0')"
            case Constant(signed_value=-1):
                return "(others => '1')"
            case Copies(bit):
                return f"(others => {self.bit(bit).text})"
        return self.vector(expression, kind).text

    def name(self, place: Slice | Row) -> str:
        if isinstance(place, Row):
            return f"{self.scope.renamed[place.memory.name]}({self._index(place.address)})"
        name, top = self.scope.name(place.wire), place.start + place.width - 1
        if place.is_whole:
            return name
        return f"{name}({top} downto {place.start})" if place.width > 1 else f"{name}({top})"

    def condition(self, expression: Expression, level: int = 1) -> Term:
        """A boolean: whether the bit is at this level."""
        match expression:
            case Operation("$not", (operand,)):
                return self.condition(operand, 1 - level)
            case Operation("$and" | "$or" as kind, operands):
                term = chain(_LOGIC[kind], [self.condition(each) for each in operands])
            case Operation(kind) if kind in COMPARISONS:
                term = self._comparison(expression)
            case _:
                bit = self.bit(expression).qualified(BIT)
                return Term(f"{bit.inside('=')} = '{level}'", "=")
        return term if level else inverted(term)

    def bit(self, expression: Expression) -> Term:
        match expression:
            case Constant(value):
                return Term(f"'{value}'", typed=False)
            case Slice() | Row():
                return Term(self.name(expression))
            case Entry():
                return self._entry(expression, BIT)
            case Choice(_, then, otherwise) if then == otherwise:  # as +1 and -1 are, in one bit
                return self.bit(then)
            case Choice(condition, then, otherwise):
                texts = [self.condition(condition), self.bit(then), self.bit(otherwise)]
                return self._call("choose", BIT, [each.text for each in texts])
            case Operation("$not", (operand,)):
                return inverted(self.bit(operand))
            case Operation("$neg", (operand,)):
                return self.bit(operand)
            case Operation(kind, (operand,)) if kind in _REDUCTIONS:
                own = self._types.best([operand], UNSIGNED, numeric=True)
                bits = self.vector(operand, own).qualified(own)
                return self._call(_REDUCTIONS[kind], own, [bits.text])
            case Operation(kind, operands) if kind in _ONE_BIT and operands[0].width == 1:
                return chain(_ONE_BIT[kind], [self.bit(each) for each in operands])
        return self._call("to_std_logic", BIT, [self.condition(expression).text])

    def vector(self, expression: Expression, kind: str) -> Term:
        """Of just the expression's width, which may be 1."""
        if isinstance(expression, Constant):
            return number(expression, kind)
        if expression.width == 1:
            return Term(f"{kind}'(0 => {self.bit(expression).text})")
        own = self._types.own(expression, kind)
        term = self._vector(expression, own)
        if own == kind:
            return term
        if self._has_arrays and term.operator == "&":  # two vectors might also make such an array
            term = replace(term, typed=False)
        return Term(f"{kind}({term.qualified(own).text})")

    def _call(self, function: str, kind: str, arguments: list[str]) -> Term:
        self.functions.add((function, kind))
        return Term(f"{function}({', '.join(arguments)})")

    def _vector(self, expression: Expression, kind: str) -> Term:
        if extension := self._types.extension(expression):
            narrow = self.vector(extension[0], kind).qualified(kind)
            return Term(f"resize({narrow.text}, {expression.width})")
        match expression:
            case Slice() | Row():
                return Term(self.name(expression))
            case Entry():
                return self._entry(expression, kind)
            case Copies(bit, width):
                return Term(f"({width - 1} downto 0 => {self.bit(bit).text})", typed=False)
            case Concatenation(parts):
                return self._row([each for part in parts[::-1] for each in _pieces(part)], kind)
            case Choice(condition, then, otherwise):
                values = [self.vector(then, kind).qualified(kind), self.vector(otherwise, kind)]
                texts = [each.text for each in (self.condition(condition), *values)]
                return self._call("choose", kind, texts)
            case Operation("$not", (operand,)):
                return inverted(self._part(operand, kind))
            case Operation("$neg", (operand,)):
                term = self.vector(operand, kind).qualified(kind)
                if kind == SIGNED:
                    return Term(f"-{term.inside('unary')}", "unary")
                return Term(f"0 - {term.inside('-')}", "-")
            case Operation(operator, operands) if operator in _LOGIC:
                return chain(_LOGIC[operator], [self._part(each, kind) for each in operands])
        assert isinstance(expression, Operation)
        return self._sum(expression, kind)

    def _row(self, parts: list[Expression], kind: str) -> Term:
        """From the high end. Constants at the start would be joined into one, but for brackets."""
        leading = [*takewhile(lambda part: isinstance(part, Constant), parts)]
        if len(leading) > 1 and sum(part.width for part in leading) > _LONGEST:
            return chain("&", [self._part(parts[0], kind), self._row(parts[1:], kind)])
        terms = [self._part(each, kind) for each in parts]
        return chain("&", terms) if len(terms) > 1 else terms[0]

    def _part(self, expression: Expression, kind: str) -> Term:
        """Where a constant is a pattern of bits, and a single bit need not be a vector."""
        if expression.width == 1:
            return replace(self.bit(expression), typed=False)
        if isinstance(expression, Constant):
            return Term(pattern(expression), typed=False)
        return self.vector(expression, kind)

    def _narrowed(self, expression: Expression, kind: str) -> Expression:
        """`numeric_std` extends the shorter of two operands by itself."""
        extension = self._types.extension(expression)
        return extension[0] if extension and extension[1] == kind else expression

    def _sum(self, operation: Operation, kind: str) -> Term:
        (left, right), symbol = operation.operands, "+" if operation.kind == "$add" else "-"
        if isinstance(right, Constant) and (step := integer(right, kind)) is not None:
            term = self.vector(left, kind).qualified(kind)
            if step < 0 and -step < 1 << right.width - 1:
                symbol, step = "-" if symbol == "+" else "+", -step
            return chain(symbol, [term, Term(str(step), "unary" if step < 0 else "")])
        if (narrow := self._narrowed(right, kind)) is right:
            left = self._narrowed(left, kind)
        first, second = self.vector(left, kind), self.vector(narrow, kind)
        return chain(symbol, [first if second.typed else first.qualified(kind), second])

    def _comparison(self, comparison: Operation) -> Term:
        symbol, sides = RELATIONS[comparison.kind], list(comparison.operands)
        kind = SIGNED if comparison.signed else UNSIGNED
        if symbol in ("=", "/="):
            if sides[0].width == 1:
                return chain(symbol, [self.bit(each).qualified(BIT) for each in sides])
            kind = self._types.best(sides, UNSIGNED, numeric=True)
        if not any(isinstance(each, Constant) for each in sides):
            sides = [self._narrowed(each, kind) for each in sides]
        terms = [self._known(each, kind) for each in sides]
        if isinstance(sides[1], Constant) and (value := integer(sides[1], kind)) is not None:
            terms[1] = Term(str(value))
        return chain(symbol, terms)

    def _known(self, expression: Expression, kind: str) -> Term:
        """`numeric_std` warns of each 'U' or 'X' that it compares or counts with, so it gets none.

        Outside a process, even logic that is never unknown is 'U' at the very start.
        """
        term, known = self.vector(expression, kind).qualified(kind), self.scope.never_unknown
        if not self.clocked:
            known = known & self.scope.module.registers.keys()
        from_memory = any(isinstance(each, Row) for each in nodes(expression))
        if known.issuperset(reads(expression)) and not from_memory:
            return term
        return Term(f"to_01({term.text})")

    def _index(self, expression: Expression) -> str:
        if isinstance(expression, Constant):
            return str(expression.value)
        return f"to_integer({self._known(expression, UNSIGNED).text})"

    def _entry(self, entry: Entry, kind: str) -> Term:
        table, name = entry.table, self.scope.name(entry.table)
        index = _low_bits(entry.index, (table.width // entry.width - 1).bit_length())
        if self.scope.is_table(table):
            if (table, entry.width) not in self.tables:
                if name in self.tables.values():  # the same bits, cut up in another way
                    name = self.scope.identifiers.claim(name, "value")
                self.tables[table, entry.width] = name
            return Term(f"{self.tables[table, entry.width]}({self._index(index)})")
        if entry.width == 1:
            return Term(f"{name}({self._index(index)})")
        values = self.vector(Slice(table, 0, table.width), kind)
        place = self._known(index, UNSIGNED)
        return self._call("element", kind, [values.text, place.text, str(entry.width)])
