"""Tables and word lists on standard output."""

import json
import sys
from collections.abc import Sequence

import numpy as np

from ..code.gf2 import Ints
from ..model.codec import Decoded
from ..model.options import Options


def print_table(rows: Sequence[Sequence[object]]) -> None:
    cells = [[f"{cell:,}" if type(cell) is int else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_words(words: Ints, bits: int) -> None:
    sys.stdout.write("".join(map(f"{{:0{-(-bits // 4)}x}}\n".format, words.tolist())))


def print_decoded(decoded: Decoded, options: Options) -> None:
    """A line for each word: the message in hex, then what else is known."""
    template = f"{{:0{-(-options.code.k // 4)}x}} {{}}"
    notes = [f"errors={count}" for count in range(options.code.n + 1)] + ["uncorrectable"]
    index = np.where(decoded.uncorrectable, len(notes) - 1, decoded.errors)
    columns = [decoded.message.tolist(), [notes[i] for i in index.tolist()]]
    if decoded.margin is not None:
        template += " margin={:g}"
        columns.append(decoded.margin.tolist())
    sys.stdout.write("".join(map(f"{template}\n".format, *columns)))
