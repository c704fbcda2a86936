"""Pieces of an expression's text: precedence, and constants."""

from dataclasses import dataclass

from ..printer.tree import Constant
from .scope import SIGNED, VECTOR

RELATIONS = {"$eq": "=", "$ne": "/=", "$lt": "<", "$le": "<=", "$gt": ">", "$ge": ">="}
_LOGICAL = ("and", "or", "xor", "xnor")
_INTEGER_BITS = 31  # all that VHDL promises


@dataclass(frozen=True)
class Term:
    text: str
    operator: str = ""  # the outermost, if any
    typed: bool = True  # or else, as with a string of bits, only its context tells its type

    def inside(self, operator: str, *, first: bool = False) -> str:
        """As an operand: in parentheses, unless every reader knows the precedence."""
        own, adding = self.operator, ("+", "-")
        bare = (
            not own
            or (own == "not" and operator in _LOGICAL)
            or (own in RELATIONS.values() and operator in ("and", "or"))
            or (own in adding and operator in RELATIONS.values())
            or (own in adding and operator in adding and first)
        )
        return self.text if bare else f"({self.text})"

    def qualified(self, kind: str) -> "Term":
        return self if self.typed else Term(f"{kind}'({self.text})")


def chain(operator: str, terms: list[Term]) -> Term:
    texts = [each.inside(operator, first=index == 0) for index, each in enumerate(terms)]
    return Term(f" {operator} ".join(texts), operator, any(each.typed for each in terms))


def inverted(term: Term) -> Term:
    return Term(f"not {term.inside('unary')}", "not", term.typed)


def pattern(constant: Constant) -> str:
    """In binary or, if it is long and VHDL-93 allows, in hexadecimal."""
    width, value = constant.width, constant.value
    if width > 8 and width % 4 == 0:
        return f'x"{value:0{width // 4}x}"'
    return f'"{value:0{width}b}"'


def integer(constant: Constant, kind: str) -> int | None:
    value = constant.signed_value if kind == SIGNED else constant.value
    return value if abs(value).bit_length() <= _INTEGER_BITS else None


def number(constant: Constant, kind: str) -> Term:
    value = integer(constant, kind)
    if kind == VECTOR or value is None or abs(value) > 255:
        return Term(pattern(constant), typed=False)
    return Term(f"to_{kind}({value}, {constant.width})")
