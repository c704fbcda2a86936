"""An open input, and its lines in whatever encoding they were saved."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from ..errors import InputError
from .atomic import PathLike

PIECE = 65_536  # the characters of a line that are read at once

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None})


class Source:
    """An open input. `head` is its first bytes, which `stream` still yields."""

    def __init__(self, name: str, file: BinaryIO) -> None:
        self.name, self.file = name, file
        self.head = file.read(8)
        self.stream = io.BufferedReader(_Rewound(self.head, file))

    def error(self, place: str, problem: str) -> InputError:
        return InputError(f"{self.name}, {place}: {problem}")

    def lines(self, unit: int = 1, if_binary: str = "") -> Iterator[tuple[int, str]]:
        """(line number, text). A long line comes in pieces, and only its last ends in a newline.

        A piece ends between two values, or else after a multiple of `unit` characters.
        """
        # Data is ASCII, so a legacy code page can only show in comments and headers.
        text = io.TextIOWrapper(self.stream, _encoding(self.head), errors="replace")
        number, held = 1, ""
        while (read := text.readline(PIECE + 1)) or held:
            line, held = held + read, ""
            if not line.rstrip("\n").isprintable() or not line.isascii():
                line = line.translate(_TYPOGRAPHY)
                if _CONTROL.search(line):
                    raise self.error(f"line {number}", f"this is binary data, not text{if_binary}")
            if len(read) > PIECE and not read.endswith("\n"):
                cut = _cut(line[: -PIECE // 2], unit)
                line, held = line[:cut], line[cut:]
            elif not read.endswith("\n"):
                line += "\n"
            yield number, line
            number += line.endswith("\n")


class _Rewound(io.RawIOBase):
    """A pipe cannot seek, so its first bytes are played again."""

    def __init__(self, head: bytes, file: BinaryIO) -> None:
        self._head, self._file = io.BytesIO(head), cast(io.BufferedReader, file)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        return self._head.readinto(buffer) or self._file.readinto1(buffer)


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, zeros, text in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(head) > 1 and not any(head[zeros::2]) and all(head[text::2]):
            return encoding
    return "utf-8"


def _cut(text: str, unit: int) -> int:
    # A comma comes last, because it may be a decimal one.
    for separator in (";", "\t", " ", '",', ","):
        if separator in text:
            return text.rindex(separator) + len(separator)
    return len(text) // unit * unit


@contextmanager
def open_source(path: PathLike) -> Iterator[Source]:
    """Open a file, or standard input for `-`."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"a file is given by its name, not as {type(path).__name__}")
    name = os.fsdecode(path)
    if name == "-":
        yield Source("standard input", sys.stdin.buffer)
        return
    try:
        file = open(name, "rb")  # noqa: SIM115, PTH123 - only opening is the user's mistake
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
    with file:
        yield Source(name, file)
