"""An open input: its bytes, and its lines in whatever encoding they were saved.

Where a pipe has no more to give for now, its readers yield a pause: empty bytes, an empty line or
an empty row. Each passes that on, so that the words before it are decoded at once.
"""

import codecs
import io
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, cast

from ..errors import InputError
from .atomic import PathLike, protect
from .pipe import Pipe, is_pipe

PIECE = 65_536  # the characters of a line that are read at once
_CHUNK = 8192  # bytes

Lines = Iterator[tuple[int, str]]
# How many characters of an unfinished line can be read now, and given whether some were already.
Early = Callable[[str, bool], int]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None})


class Source:
    """An open input. `head` is its first bytes, which are still to be read.

    If it is read as text, `comments` are the lines that it opens with, and `start` is what follows.
    """

    def __init__(self, name: str, file: io.BufferedReader, closing: ExitStack) -> None:
        self.name, self.closing, self._file = name, closing, file
        self.pipe = Pipe(file) if is_pipe(file) else None
        self.position, self._ended = 0, False
        self.head = self._held = self._arrived(_CHUNK)
        self.comments: list[str] = []
        self.start = ""
        self.is_table = False  # with a header, and with columns that may not all be data

    def error(self, place: str, problem: str) -> InputError:
        return InputError(f"{self.name}, {place}: {problem}")

    def _arrived(self, size: int) -> bytes:
        if self._ended:  # a terminal would wait again
            return b""
        data = self.pipe.read(size) if self.pipe else self._file.read(size)
        self._ended = not data
        return data

    def peek(self, size: int) -> bytes:
        """The first bytes, before any are read."""
        while len(self.head) < size and (more := self._arrived(_CHUNK)):
            self.head = self._held = self.head + more
        return self.head[:size]

    def starts_with(self, magic: bytes) -> bool:
        """A pipe is waited for only while its bytes leave that open."""
        return all(self.peek(size) == magic[:size] for size in range(1, len(magic) + 1))

    def _take(self, size: int) -> bytes:
        data, self._held = self._held[:size] or self._arrived(size), self._held[size:]
        self.position += len(data)
        return data

    def read(self, size: int = sys.maxsize) -> bytes:
        """So many bytes, or fewer at the end."""
        parts = []
        while size > 0 and (part := self._take(min(size, 1 << 22))):
            parts.append(part)
            size -= len(part)
        return b"".join(parts)

    def _pieces(self, size: int, end: int) -> Iterator[bytes]:
        while self.position < end:
            if self.pipe and not self._held and not self.pipe.ready():
                yield b""
            read = self._take if self.pipe else self.read
            if not (piece := read(min(size, end - self.position))):
                return
            yield piece

    def chunks(self, size: int, end: int = sys.maxsize) -> Iterator[bytes]:
        """The bytes up to offset `end`, about `size` at a time, or as many as a pipe has."""
        return gathered(self._pieces(size, end), size)

    def seekable(self) -> IO[bytes]:
        """The unread rest, for a format that cannot stream. A pipe's is stored in a file."""
        if not self.pipe and self._file.seekable():
            self._file.seek(-len(self._held), os.SEEK_CUR)
            return self._file
        copy = self.closing.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        copy.writelines(self.chunks(1 << 20))
        copy.seek(0)
        return copy

    def is_text(self) -> bool:
        """A few bytes can be printable by chance, so they must also look like numbers."""
        start = self.head.decode(_encoding(self.head), "replace").translate(_TYPOGRAPHY)
        start = re.sub("\r\n?", "\n", start)
        size, numeric = len(start), len(re.findall(r"[0-9a-fA-Fx\s,.+-]", start))
        if size < 4 or _CONTROL.search(start) or start.count("\ufffd") > size // 32:
            return False
        likely = numeric > 0.6 * size or (size > 12 and "\n" in start)
        return likely and bool(re.search(r"\d|\n", start))

    def _text(self) -> Iterator[str]:
        """The characters in pieces, with every line ending as a newline."""
        self.peek(4 if self.peek(2) in (codecs.BOM_UTF16_LE, bytes(2)) else 2)
        # Data is ASCII, so a legacy code page can only show in comments and headers.
        decoder = codecs.getincrementaldecoder(_encoding(self.head))("replace")
        returned = False
        for piece in self._pieces(_CHUNK, sys.maxsize):
            if not piece:
                yield ""
            elif text := decoder.decode(piece):
                rest = text.removeprefix("\n") if returned else text
                returned = text.endswith("\r")
                if rest:
                    yield rest.replace("\r\n", "\n").replace("\r", "\n")
        if text := decoder.decode(b"", final=True):
            yield text

    def lines(self, unit: int = 1, if_binary: str = "", early: Early | None = None) -> Lines:
        """(line number, text). A long line comes in pieces, and only its last ends in a newline.

        A piece ends between two values, or else after a multiple of `unit` characters. `early` is
        for a pipe that has no line ends: what it allows of the first line comes as a line.
        """
        number, held, released = 1, "", False
        for text in self._text():
            if not text:
                if early and (size := early(held, released)):
                    yield number, held[:size] + "\n"
                    held, released = held[size:], True
                yield number, ""
                continue
            if not text.isascii() or "\x1a" in text:
                text = text.translate(_TYPOGRAPHY)
            control = None if text.replace("\n", " ").isprintable() else _CONTROL.search(text)
            if control:
                problem, text = _not_text(text, control[0], if_binary), text[: control.start()]
            if released and not held:
                text = text.lstrip(" ")
            *whole, held = (held + text).split("\n")
            if released and whole and re.match(r"\w*:", whole[0]):
                raise self.error(f"line {number}", "the pipe paused inside an address")
            for line in whole:
                yield number, line + "\n"
                number += 1
            if control:
                raise self.error(f"line {number}", problem)
            if early and any(line[:1].isalnum() for line in whole):
                early, released = None, False
            while len(held) > PIECE:
                cut = _cut(held[: -PIECE // 2], unit) or PIECE // 2
                yield number, held[:cut]
                held = held[cut:]
        if held and not (self.pipe and self.pipe.interrupted):
            yield number, held + "\n"


def gathered(pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
    """Pieces joined until they have `size` bytes, or there is a pause."""
    held, count = [], 0
    for piece in pieces:
        held.append(piece)
        count += len(piece)
        if count >= size or (count and not piece):
            yield b"".join(held)
            held, count = [], 0
    if count:
        yield b"".join(held)


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, zeros, text in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(head) > 1 and not any(head[zeros:8:2]) and all(head[text:8:2]):
            return encoding
    return "utf-8"


def _not_text(text: str, control: str, if_binary: str) -> str:
    if 8 * (len(_CONTROL.findall(text)) + text.count("\ufffd")) < len(text) and "\n" in text:
        return f"the text holds the control character {control!r}; remove it"
    return f"this is binary data, not text{if_binary}"


def _cut(text: str, unit: int) -> int:
    # A comma comes last, because it may be a decimal one.
    for separator in (";", "\t", " ", '",', ","):
        if separator in text:
            return text.rindex(separator) + len(separator)
    return len(text) // unit * unit


def _open(name: str) -> io.BufferedReader:
    try:
        return open(name, "rb")  # noqa: PTH123 - only opening is the user's mistake
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


@contextmanager
def open_source(path: PathLike) -> Iterator[Source]:
    """Open a file, or standard input for `-`."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"a file is given by its name, not as {type(path).__name__}")
    name = os.fsdecode(path)
    with ExitStack() as closing:
        if name == "-":
            name, file = "standard input", cast(io.BufferedReader, sys.stdin.buffer)
        else:
            file = closing.enter_context(_open(name))
        protect(name, file)
        source = Source(name, file, closing)
        try:
            yield source
        except InputError:
            # After Ctrl-C the last word is likely to be cut short, which is no fault of the input.
            if not (source.pipe and source.pipe.interrupted):
                raise
        if source.pipe and source.pipe.interrupted:
            raise KeyboardInterrupt
