"""Literals, precedence and the breaking of long lines."""

import re
import textwrap
from dataclasses import dataclass

from ..command import COLUMNS
from .operators import COMPARISONS, Bits, number

INDENT = "  "
_PLAIN = str.maketrans({"×": "x", "−": "-", "`": "'"})  # in Verilog a backtick starts a directive
_ASSOCIATIVE = ("&", "|", "^", "&&", "||")


@dataclass(frozen=True)
class Expression:
    text: str
    operator: str = ""  # the outermost, if any; "unary" for all of those

    def inside(self, operator: str, *, first: bool = False) -> str:
        """As an operand: in parentheses, unless every reader knows the precedence."""
        own = self.operator
        bare = (
            not own
            or (own == "unary" and operator != own and self.text[0] in "~!")
            or (own == operator and own in _ASSOCIATIVE)
            or (first and own in ("+", "-") and operator in ("+", "-"))
            or (own in COMPARISONS.values() and operator in ("&&", "||"))
        )
        return self.text if bare else f"({self.text})"


def literal(bits: Bits, *, pattern: bool = False, signed: bool = False) -> Expression:
    """A number in decimal, and a pattern of bits in binary or, if it is long, in hexadecimal."""
    width, value = len(bits), number(bits)
    assert value is not None
    if signed and bits[-1] == "1":
        return Expression(f"-{width}'d{(1 << width) - value}", "unary")
    if width == 1 or (pattern and value and width <= 8):
        return Expression(f"{width}'b{value:0{width}b}")
    if value > 255 or (pattern and value):
        return Expression(f"{width}'h{value:0{-(-width // 4)}x}")
    return Expression(f"{width}'d{value}")


def dimension(width: int) -> str:
    return f"[{width - 1}:0] " * (width > 1)


def comment(text: str, ending: str = "") -> list[str]:
    """Each paragraph or item of a list starts a line. `ending` is kept on one."""
    room = COLUMNS - len(f"{INDENT}// ")
    pieces = re.split(r"\n\n|\n(?=- )", text.translate(_PLAIN))
    lines = [line for piece in pieces for line in textwrap.wrap(" ".join(piece.split()), room)]
    if ending and lines and len(lines[-1] + ending) < room:
        lines[-1] += f" {ending}"
    elif ending:
        lines.append(ending)
    return [f"// {line}" for line in lines]


def fill(terms: list[str], room: int) -> list[str]:
    """Rows of as many terms as fit, with commas between them."""
    rows: list[str] = []
    for term in terms:
        if rows and len(longer := f"{rows[-1]}, {term}") <= room:
            rows[-1] = longer
        else:
            rows.append(term)
    return rows


def wrap(line: str) -> list[str]:
    """Break a statement between its outermost terms that let it fit."""
    indent = line[: len(line) - len(line.lstrip())] + 2 * INDENT
    lines = []
    while len(line) > COLUMNS:
        depth, breaks = 0, []
        for place, character in enumerate(line[: COLUMNS + 1]):
            depth += (character in "({[") - (character in ")}]")
            if character == " " and place > len(indent):
                before, after = line[:place], line[place + 1 :]
                # Best after a comma or a choice, next before an operator, and else anywhere.
                listed = before.endswith((",", " :"))
                rank = 0 if listed else 1 if re.match(r"[-+&|^?]+ ", after) else 20
                breaks.append((place < COLUMNS // 3, 2 * depth + rank, -place))
        place = -min(breaks)[-1] if breaks else line.find(" ", COLUMNS)
        if place < 0:
            break
        lines.append(line[:place])
        line = indent + line[place + 1 :]
    return [*lines, line]
