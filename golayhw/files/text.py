"""Rows of fields from a word file, however it was saved or pasted."""

import csv
import re
from collections.abc import Iterator

from .source import Source

Row = tuple[int, list[str]]  # the line on which it starts, and its fields

# A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and not a comment.
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|NV\b)|%|//|```")
# A line such as `1,5` stays one field: only the rows around it tell whether it is one number.
_PLAIN = re.compile(r"[0-9a-fA-Fx.+\- \t]*\n|[+-]?\d+,\d+([eE][+-]?\d+)?\n")
# What surrounds a pasted array: `int words[4] = `, `np.array(`, `, dtype=int8)`.
_WRAPPING = re.compile(
    r"^[\w\s]+(\[\w*\])*\s*=|(?<![\w.])[\w.]+\((?=\[)|dtype=\S+|shape=\(.*?\)|(?<=[\]\s,])\)\s*$"
)
_BRACES = str.maketrans("{}", "[]")


def cells(text: str) -> list[str]:
    """The fields of a row. An empty cell between two others stays, so that it gets refused."""
    text = text.strip(" \t\n\xa0,;")
    if '"' in text:
        between = re.sub(r'"[^"]*"', "", text)
        delimiter = next((each for each in ";\t," if each in between), " ")
        parts = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        parts = "\0".join(part.strip().replace(",", ".") for part in parts).strip("\0").split("\0")
        return parts if any(parts) else []
    parts = re.split(r"\s*;\s*|\s+", text)
    # A comma is a decimal one only where something else separates all of the fields.
    if len(parts) > 1 and all(re.fullmatch(r"[^,]*|[+-]?\d*,\d+([eE]\S+)?", p) for p in parts):
        return [part.replace(",", ".") for part in parts]
    return re.split(r"\s*[,;]\s*|\s+", text) if text else []


def rows(source: Source, width: int, bits: int, if_binary: str) -> Iterator[Row]:
    """Rows of about `width` fields, for words of `bits` bits. A very long row comes as several.

    Inside brackets a row may span lines (NumPy), and a line may hold several rows (MATLAB).
    """
    unit = 60 * bits  # so many values, bytes or digits are whole words of any code
    depth, start, wrapped, commented = 0, 0, False, 0
    row: list[str] = []
    for number, line in source.lines(unit, if_binary):
        if commented == number:
            continue
        if not (depth or row) and _PLAIN.fullmatch(line):
            if fields := line.split():
                yield number, fields
            continue
        data, *comment = COMMENT.split(line, maxsplit=1)
        if depth or re.match(r"(.*=)?\s*\{", data):
            data = data.translate(_BRACES)
        commented = number if comment else 0
        bracketed = depth or "[" in data or "]" in data
        pieces = re.split(r"([\[\];])", _WRAPPING.sub("", data)) if bracketed else [data]
        for piece in [*pieces, *["\n"] * bool(comment or line.endswith("\n"))]:
            if piece not in ("[", "]", ";", "\n"):
                start = start if row else number
                row += cells(piece)
                continue
            depth += (piece == "[") - (piece == "]")
            if depth < 0:
                raise source.error(f"line {number}", "this ] closes no bracket")
            # A line far shorter than a word is a wrapped array, which runs on to its bracket.
            wrapped = piece == "\n" and (wrapped or 0 < len(row) < 0.75 * width)
            full = depth == 1 and len(row) >= width and not wrapped
            if row and (piece in "[]" or full or not depth):
                yield start, row
                row = []
        # Part of the row is held back, so that a stray value at its end is no row of its own.
        ready = len(row) if row and len(row[-1]) > unit else (len(row) // unit - 1) * unit
        if ready > 0:
            yield start, row[:ready]
            start, row = number, row[ready:]
    if depth:
        raise source.error(f"line {start}", "a bracket is never closed; is the file cut short?")


def shown(field: str) -> str:
    return repr(field if len(field) <= 32 else field[:32] + "...") if field else "an empty cell"


def number_or_none(field: str) -> float | None:
    try:
        return None if "_" in field else float(field)
    except ValueError:
        return None
