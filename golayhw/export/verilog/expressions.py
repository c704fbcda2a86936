"""Expressions of exactly their width, so that Verilog never extends or truncates.

Every wire is unsigned, so that a sign matters only where `$signed` says so.
"""

from dataclasses import dataclass

from ..printer.operators import BITWISE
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

_COMPARISONS = {"$eq": "==", "$ne": "!=", "$lt": "<", "$le": "<=", "$gt": ">", "$ge": ">="}
_SYMBOLS = _COMPARISONS | {"$not": "~", "$and": "&", "$or": "|", "$xor": "^"}
_SYMBOLS |= {"$add": "+", "$sub": "-", "$neg": "-"}
_SYMBOLS |= {"$reduce_or": "|", "$reduce_and": "&", "$reduce_xor": "^"}
_LOGICAL = {"$not": "!", "$and": "&&", "$or": "||"}


@dataclass(frozen=True)
class Term:
    text: str
    operator: str = ""  # the outermost, if any; "unary" for all of those

    def inside(self, operator: str, *, first: bool = False) -> str:
        """As an operand: in parentheses, unless every reader knows the precedence."""
        own = self.operator
        bare = (
            not own
            or (own == "unary" and operator != own and self.text[0] in "~!")
            or (first and own in ("+", "-") and operator in ("+", "-"))
            or (own in _COMPARISONS.values() and operator in ("&&", "||"))
        )
        return self.text if bare else f"({self.text})"


def dimension(width: int) -> str:
    return f"[{width - 1}:0] " if width > 1 else ""


def literal(constant: Constant, *, pattern: bool = False, signed: bool = False) -> Term:
    """A number in decimal, and a pattern of bits in binary or, if it is long, in hexadecimal."""
    width, value = constant.width, constant.value
    if signed and constant.signed_value < 0:
        return Term(f"-{width}'d{-constant.signed_value}", "unary")
    if width == 1 or (pattern and value and width <= 8):
        return Term(f"{width}'b{value:0{width}b}")
    if value > 255 or (pattern and value):
        return Term(f"{width}'h{value:0{-(-width // 4)}x}")
    return Term(f"{width}'d{value}")


def text(expression: Expression) -> str:
    return term(expression).text


def term(
    expression: Expression, *, truth: bool = False, pattern: bool = False, signed: bool = False
) -> Term:
    """`truth` asks for the logical operators of a condition. The other two are for a constant."""
    match expression:
        case Constant():
            return literal(expression, pattern=pattern, signed=signed)
        case Slice():
            return Term(_slice(expression))
        case Concatenation(parts):
            return Term("{" + ", ".join(map(text, reversed(parts))) + "}")
        case Copies(bit, width):
            return Term(f"{{{width}{{{text(bit)}}}}}")
        case Row(memory, address):
            return Term(f"{memory.name}[{text(address)}]")
        case Entry(table, index, 1):
            return Term(f"{table.name}[{text(index)}]")
        case Entry(table, index, width):
            start = f"{index.width}'d{width} * {term(index).inside('*')}"
            return Term(f"{table.name}[{start} +: {width}]")
        case Choice():
            return _choice(expression)
    return _operation(expression, truth)


def _slice(piece: Slice) -> str:
    name, start, stop = piece.wire.name, piece.start, piece.start + piece.width
    if piece.is_whole:
        return name
    return f"{name}[{stop - 1}:{start}]" if piece.width > 1 else f"{name}[{start}]"


def _choice(choice: Choice) -> Term:
    condition = term(choice.condition, truth=True).inside("?", first=True)
    then, otherwise = (term(each, signed=choice.signed) for each in (choice.then, choice.otherwise))
    chosen = f"({then.text})" if then.operator == "?" else then.text
    return Term(f"{condition} ? {chosen} : {otherwise.text}", "?")


def _operation(operation: Operation, truth: bool) -> Term:
    kind, symbol = operation.kind, _SYMBOLS[operation.kind]
    if operation.signed:
        sides = [f"$signed({term(each, signed=True).text})" for each in operation.operands]
        return Term(f" {symbol} ".join(sides), symbol)
    if truth := truth and kind in _LOGICAL:
        symbol = _LOGICAL[kind]
    first, *rest = (term(each, truth=truth, pattern=kind in BITWISE) for each in operation.operands)
    if not rest:
        return Term(symbol + first.inside("unary"), "unary")
    texts = [first.inside(symbol, first=True), *(each.inside(symbol) for each in rest)]
    return Term(f" {symbol} ".join(texts), symbol)
