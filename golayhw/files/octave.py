"""The text that Octave's `save` writes by default: comments describe each variable."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import warn
from .matlab import Variable, Variables, variable
from .selection import Column
from .source import Lines, Source

_KEY = re.compile(r"# (name|type|rows|columns|ndims|length): *(.*)")
_TYPE = re.compile(r"# type: .*(matrix|scalar|range|string|struct|cell|bool|handle)$")
_NUMERIC = re.compile(r"(global )?(float |u?int\d+ )?(complex |bool ?)?(matrix|scalar|)")


@dataclass
class _Block:
    keys: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)

    def shape(self) -> list[int]:
        if "ndims" in self.keys:
            return [int(size) for size in self.lines[0].split()]
        return [int(self.keys.get("rows", 1)), int(self.keys.get("columns", 1))]

    def members(self) -> int:
        """How many of the blocks that follow are inside this one."""
        kind = self.keys.get("type", "")
        if kind.endswith("cell"):
            return math.prod(self.shape())
        return int(self.keys.get("length", 0)) if kind.endswith(("struct", "class")) else 0

    def array(self, width: int) -> NDArray[Any]:
        """With `ndims`, the shape comes first, and then the values column by column."""
        by_column = "ndims" in self.keys
        text = "".join(self.lines[1:] if by_column else self.lines).replace("NA", "nan")
        values = np.array(re.findall(r"[^\s(),]+", text), float)
        if "complex" in self.keys["type"]:
            values = values.view(complex)
        values = values.reshape(self.shape(), order="F" if by_column else "C")
        # As in any text, a row may hold several words' values or bits.
        several = values.ndim == 2 and values.shape[1] % width == 0 and len(values) != width
        if several and (len(values) > 1 or np.isin(values, (0, 1)).all()):
            return values.reshape(-1, width)
        return values


def is_octave(source: Source) -> bool:
    named = any(comment.startswith("# name: ") for comment in source.comments)
    return named and any(map(_TYPE.match, source.comments))


def _blocks(lines: Iterator[str]) -> list[_Block]:
    blocks = [_Block()]  # for the lines above the first variable
    for line in lines:
        if key := _KEY.match(line):
            if key[1] == "name":
                blocks.append(_Block())
            blocks[-1].keys[key[1]] = key[2].strip()
        elif not line.startswith("#"):
            blocks[-1].lines.append(line)
    return blocks[1:]


def _all_rows(variables: Variables, width: int) -> NDArray[Any] | None:
    """The variables one after another, if each has whole words in its rows as any text may."""
    try:
        arrays = [load() for load in variables.values()]
    except (ValueError, IndexError):
        return None
    if any(each.ndim != 2 or each.shape[1] % width for each in arrays):
        return None
    return np.concatenate([each.reshape(-1, width) for each in arrays])


def read_octave(source: Source, lines: Lines, column: Column | None, width: int) -> Variable:
    variables: dict[str, Callable[[], NDArray[Any]]] = {}
    inside = 0
    for block in _blocks(chain(source.comments, (line for _, line in lines if line))):
        if inside:
            inside -= 1
        elif _NUMERIC.fullmatch(block.keys.get("type", "?")):
            variables[block.keys["name"]] = partial(block.array, width)
        try:
            inside += block.members()
        except (ValueError, IndexError):
            raise source.error(block.keys["name"], "its size is damaged") from None
    if column is None and len(variables) > 1 and (words := _all_rows(variables, width)) is not None:
        warn(f"{source.name}: read the rows of all {len(variables)} variables; --column names one")
        variables = {"": lambda: words}
    return variable(source, variables, column, width)
