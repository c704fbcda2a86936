"""Which type an expression is best computed in, so that it takes few conversions."""

from collections import Counter

from ..printer.operators import ARITHMETIC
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
)
from .scope import SIGNED, UNSIGNED, VECTOR, Scope


class Types:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def extension(self, expression: Expression) -> tuple[Expression, str] | None:
        """The vector that it widens, and the type for which `resize` does that."""
        match expression:
            case Concatenation((low, Constant(0))) if low.width > 1:
                return None if self._found(low)[SIGNED] else (low, UNSIGNED)
            case Concatenation((Slice() as low, high)) if low.width > 1:
                sign = high.bit if isinstance(high, Copies) else high
                if isinstance(sign, Slice) and sign.bits == low.bits[-1:]:
                    return low, SIGNED
        return None

    def _found(self, expression: Expression) -> Counter[str]:
        """How many of the vectors in it have each type."""
        if expression.width == 1:
            return Counter()
        if extension := self.extension(expression):
            return Counter([extension[1]])
        match expression:
            case Slice(wire) | Entry(wire):
                return Counter([self.scope.types[wire]])
            case Row():
                return Counter([UNSIGNED])
            case Choice(signed=True):
                return Counter([SIGNED])
            case Choice(_, then, otherwise):
                return self._found(then) + self._found(otherwise)
            case Concatenation(terms) | Operation(operands=terms):
                return sum(map(self._found, terms), Counter())
        return Counter()

    def best(self, terms: list[Expression], wanted: str, *, numeric: bool) -> str:
        """The type that most of their vectors have. `numeric_std` must take a `numeric` one."""
        found: Counter[str] = sum(map(self._found, terms), Counter())
        choices = [wanted, UNSIGNED, SIGNED]
        if numeric and wanted == VECTOR:
            choices.remove(VECTOR)
        return max(choices, key=lambda kind: found[kind])

    def own(self, expression: Expression, wanted: str) -> str:
        """The type that it is best computed in."""
        if extension := self.extension(expression):
            return extension[1]
        match expression:
            case Slice(wire):
                return self.scope.types[wire]
            case Row():
                return UNSIGNED
            case Entry(table) if self.scope.is_table(table):
                return UNSIGNED
            case Concatenation() if self._found(expression).total() < 2:
                return wanted
            case Concatenation() | Copies():
                return self.best([expression], wanted, numeric=False)
            case Operation(kind):
                return self.best([expression], wanted, numeric=kind in ARITHMETIC)
        return self.best([expression], wanted, numeric=True)
