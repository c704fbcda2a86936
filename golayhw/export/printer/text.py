"""What the renderers share: comments, and the breaking of long lines."""

import re
import textwrap
from collections.abc import Callable
from typing import Any

from amaranth.hdl import Shape
from amaranth.lib import data

from ..command import COLUMNS

INDENT = "  "
_PLAIN = str.maketrans({"×": "x", "−": "-", "`": "'"})  # a backtick can start a directive


def indented(lines: list[str]) -> list[str]:
    return [INDENT + line if line else "" for line in lines]


def spaced(paragraphs: list[list[str]]) -> list[str]:
    """With a blank line between each two."""
    return [line for each in paragraphs if each for line in ("", *each)][1:]


def comment(mark: str, text: str, ending: str = "") -> list[str]:
    """Each paragraph or item of a list starts a line. `ending` is kept on one."""
    room = COLUMNS - len(f"{INDENT}{mark} ")
    pieces = re.split(r"\n\n|\n(?=- )", text.translate(_PLAIN))
    lines = [line for piece in pieces for line in textwrap.wrap(" ".join(piece.split()), room)]
    if ending and lines and len(lines[-1] + ending) < room:
        lines[-1] += f" {ending}"
    elif ending:
        lines.append(ending)
    return [f"{mark} {line}" for line in lines]


def introduction(mark: str, description: str, latency: int) -> list[str]:
    """The comment above a module."""
    clocks = "1 clock" if latency == 1 else f"{latency} clocks"
    return comment(mark, description, f"Latency: {clocks}." if latency else "")


def _layout(shape: Any) -> str:
    """The high end comes first."""
    if isinstance(shape, data.ArrayLayout):
        return f"{shape.length} x {_layout(shape.elem_shape)}"
    if not isinstance(shape, data.StructLayout):
        plain = Shape.cast(shape)
        size = "1 bit" if plain.width == 1 else f"{plain.width} bits"
        return f"{size}, signed" if plain.signed else size
    fields = {name: each for name, each in reversed(list(shape)) if each.width}
    if len(fields) > 2 and len(kinds := {_layout(each.shape) for each in fields.values()}) == 1:
        return f"{{{', '.join(fields)}}}, each {kinds.pop()}"
    terms = []
    for name, each in fields.items():
        if isinstance(each.shape, data.Layout):
            terms.append(f"{name}: {_layout(each.shape)}")
        else:
            terms.append(f"{name}[{each.width - 1}:0]" if each.width > 1 else name)
    return "{" + ", ".join(terms) + "}"


def contents(shape: Any) -> str:
    """The remark on a port that holds several values."""
    return _layout(shape) if isinstance(shape, data.Layout) else ""


def fill(terms: list[str], room: int) -> list[str]:
    """Rows of as many terms as fit, with commas between them."""
    rows: list[str] = []
    for term in terms:
        if rows and len(longer := f"{rows[-1]}, {term}") <= room:
            rows[-1] = longer
        else:
            rows.append(term)
    return rows


def wrap(line: str, penalty: Callable[[str, str], int]) -> list[str]:
    """Break a statement between its outermost terms that let it fit.

    `penalty` judges a break by the text before and after it. A bracket around it counts for 2.
    """
    indent = line[: len(line) - len(line.lstrip())] + 2 * INDENT
    lines = []
    while len(line) > COLUMNS:
        depth, breaks = 0, []
        for place, character in enumerate(line[: COLUMNS + 1]):
            depth += (character in "({[") - (character in ")}]")
            if character == " " and place > len(indent):
                cost = 2 * depth + penalty(line[:place], line[place + 1 :])
                breaks.append((place < COLUMNS // 3, cost, -place))
        place = -min(breaks)[-1] if breaks else line.find(" ", COLUMNS)
        if place < 0:
            break
        lines.append(line[:place])
        line = indent + line[place + 1 :]
    return [*lines, line]
