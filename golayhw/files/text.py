"""Rows of fields from a text file, however it was saved or pasted."""

import codecs
import csv
import io
import logging
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from ..errors import InputError
from .atomic import PathLike

MAX_LINE = 65_536  # characters

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = re.compile(r"[0-9a-fA-Fx.+\- \t\n]*")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
# A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and not a comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|NV\b)|%|//|```")
# What surrounds a pasted array: `G = `, `np.array(`, `, dtype=int8)`.
_WRAPPING = re.compile(r"^\s*\w+\s*=|[\w.]+\((?=\[)|,?\s*(dtype=\S+|shape=\(.*?\)|\)\s*$)")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None})


class Source:
    """An open input. `head` is its first bytes, which `stream` still yields."""

    def __init__(self, name: str, file: BinaryIO) -> None:
        self.name, self.file = name, file
        self.head = file.read(8)
        self.stream = io.BufferedReader(_Rewound(self.head, file))

    def error(self, place: str, problem: str) -> InputError:
        return InputError(f"{self.name}, {place}: {problem}")


class _Rewound(io.RawIOBase):
    """A pipe cannot seek, so its first bytes are played again."""

    def __init__(self, head: bytes, file: BinaryIO) -> None:
        self._head, self._file = io.BytesIO(head), cast(io.BufferedReader, file)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        return self._head.readinto(buffer) or self._file.readinto1(buffer)


@contextmanager
def open_source(path: PathLike) -> Iterator[Source]:
    """Open a file, or standard input for `-`."""
    name = os.fspath(path)
    if name == "-":
        yield Source("standard input", sys.stdin.buffer)
        return
    try:
        file = open(name, "rb")  # noqa: SIM115, PTH123 - only opening is the user's mistake
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    with file:
        yield Source(name, file)


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, zeros, text in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(head) > 1 and not any(head[zeros::2]) and all(head[text::2]):
            return encoding
    return "utf-8"


def _lines(source: Source, max_characters: int | None) -> Iterator[tuple[int, str]]:
    # Data is ASCII, so a legacy code page can only show in comments and headers.
    text = io.TextIOWrapper(source.stream, _encoding(source.head), errors="replace")
    number = total = 0
    while line := text.readline(MAX_LINE + 1):
        number, total = number + 1, total + len(line)
        if not _PLAIN.fullmatch(line):
            line = line.translate(_TYPOGRAPHY)
            if _CONTROL.search(line):
                hint = "; for raw samples give --input-format" if max_characters is None else ""
                raise source.error(f"line {number}", f"this is binary data, not text{hint}")
        if len(line.rstrip("\n")) > MAX_LINE:
            raise source.error(f"line {number}", f"longer than the limit of {MAX_LINE} characters")
        if max_characters is not None and total > max_characters:
            raise InputError(f"{source.name} is over the limit of {max_characters} characters")
        yield number, line


def _split(text: str) -> list[str]:
    """The fields of a row. An empty cell between two others stays, so that it gets refused."""
    text = text.strip(" \t\n\xa0,;")
    if '"' in text:
        between = re.sub(r'"[^"]*"', "", text)
        delimiter = next((each for each in ";\t," if each in between), " ")
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        cells = "\0".join(cell.strip().replace(",", ".") for cell in cells).strip("\0").split("\0")
        return cells if any(cells) else []
    cells = re.split(r"\s*;\s*|\s+", text)
    # A comma is a decimal one only where something else separates all of the fields.
    if len(cells) > 1 and all(re.fullmatch(r"[^,]*|[+-]?\d*,\d+([eE]\S+)?", c) for c in cells):
        return [cell.replace(",", ".") for cell in cells]
    return re.split(r"\s*[,;]\s*|\s+", text) if text else []


def _raw_rows(source: Source, width: int, limit: int | None) -> Iterator[tuple[int, list[str]]]:
    """Inside brackets a row may span lines (numpy), and a line may hold several rows (MATLAB)."""
    depth, start, row = 0, 0, cast(list[str], [])
    for number, line in _lines(source, limit):
        if not depth and _PLAIN.fullmatch(line):
            if fields := line.split():
                yield number, fields
            continue
        line = _COMMENT.split(line, maxsplit=1)[0]
        if not depth and "[" not in line and "]" not in line:
            if fields := _split(line):
                yield number, fields
            continue
        for piece in re.split(r"([\[\];\n])", _WRAPPING.sub("", line.rstrip()) + "\n"):
            if piece not in ("[", "]", ";", "\n"):
                start = start if row else number
                row += _split(piece)
                continue
            depth += (piece == "[") - (piece == "]")
            if depth < 0:
                raise source.error(f"line {number}", "this ] closes no bracket")
            ended = piece in "[]" or (depth <= 1 and len(row) >= width) or len(row) > MAX_LINE
            if row and (ended or not depth):
                yield start, row
                row = []
    if depth:
        raise source.error(f"line {start}", "a bracket is never closed; is the file cut short?")


def rows(
    source: Source, width: int, is_header: Callable[[list[str]], bool], limit: int | None = None
) -> Iterator[tuple[int, list[str]]]:
    """(line number, fields) of each row of data. A row has about `width` fields."""
    remaining = _raw_rows(source, width, limit)
    first_header = None
    for count, (number, fields) in enumerate(remaining):
        if not is_header(fields) or count == 10:
            if first_header:
                logging.getLogger("golayhw").warning(
                    "%s: took the text before line %d for a header", source.name, number
                )
            yield number, fields
            yield from remaining
            return
        first_header = first_header or (number, fields)
    if first_header:
        number, fields = first_header
        raise source.error(f"line {number}", f"{shown(fields[0])} is not data, and none follows")


def shown(field: str) -> str:
    return repr(field if len(field) <= 32 else field[:32] + "...") if field else "an empty cell"


def number_or_none(field: str) -> float | None:
    try:
        return None if "_" in field else float(field)
    except ValueError:
        return None


def is_title(fields: list[str]) -> bool:
    """Whether a row is words, or column numbers, rather than a row of numbers with a slip in it."""
    numbers = [number_or_none(field) for field in fields]
    if len(fields) > 2 and numbers in ([*range(len(fields))], [*range(1, len(fields) + 1)]):
        return True
    words = sum(n is None and field[:1].isalpha() for field, n in zip(fields, numbers))
    return words > 0 and sum(n is not None for n in numbers) <= 3 * words
