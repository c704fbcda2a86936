"""The listings of xxd, hexdump and od: on each line an offset, bytes, and their characters.

The offsets and the characters check the bytes, so a lost line or a swapped group is refused.
"""

import re
from collections.abc import Iterator
from itertools import repeat

from ..errors import warn
from . import table, text
from .notation import is_header
from .source import Lines, Source

SWAPPED = (
    "od, hexdump and xxd -e print groups of bytes as numbers, in the machine's byte order; "
    "dump the file with od -tx1, hexdump -C or plain xxd"
)
_WIDEST = 1024  # characters before the column, at the 256 bytes a line that xxd allows
_GLYPHS = bytes(byte if 32 <= byte < 127 else ord(".") for byte in range(256))
_OFFSET = re.compile(r"(?i)\s*(?:0x)?([0-9a-f]+)(h?:|(?=\s))")
_GROUPS = re.compile(r"(?i)(?:\s*(?:0x[0-9a-f]{2}|(?:[0-9a-f]{2})+)\b-?)*\s*")
_GAP = re.compile(r"(?<=\w)(?:\s\s|\t| (?=[|;]))")


def has_offset(line: str, *, surely: bool = False) -> bool:
    """An offset ends in a colon, or else is longer than the bytes. `surely` it is no word."""
    match = _OFFSET.match(line)
    rest = line[match.end() :].split() if match else []
    if not match or not rest or not _GROUPS.fullmatch(rest[0]):
        return False
    size, zero = len(match[1]), not int(match[1], 16)
    if match[2]:
        return line[match.end()].isspace() and (size >= 4 or not surely)
    if set(line) <= set("01 \t") and surely and (size != 7 or len(rest[0]) not in (2, 4, 6)):
        return False  # bits in groups
    if size == len(rest[0]) == 6 and not surely:  # od -Ax, in octal
        return zero and bool(re.fullmatch(r"( [01][0-7]{5})+", line[6:])) and max(line) > "0"
    if surely and size < 6 and len(rest) < 3:
        return False  # a word in groups
    if size < 4 or size == len(rest[0]) or (zero and rest[0][:2] in ("0x", "0X") and surely):
        return False
    return zero or (
        len(rest) > 1 and size > len(rest[0]) == len(rest[1]) and size >= (7 if surely else 4)
    )


def _bytes(groups: str) -> bytes:
    return bytes.fromhex(re.sub("0[xX]|-", " ", groups))


def _spelling(data: bytes) -> str:
    return data.translate(_GLYPHS).decode().replace(" ", "")


def _parted(line: str) -> tuple[str, str | None]:
    """The bytes, and the column of characters: what follows a gap and has one for each byte."""
    for gap in _GAP.finditer(line, 0, _WIDEST):
        groups, rest = line[: gap.start()], line[gap.end() :]
        if not _GROUPS.fullmatch(groups):
            break
        due, column = _spelling(_bytes(groups)), re.sub(r"[^ -~]", ".", "".join(rest.split()))
        if len(column) == len(due) + 2 and column[0] + column[-1] in ("||", "><"):
            column = column[1:-1]
        elif len(column) == len(due) + 1:  # a debugger may print it as a comment
            column = column.removeprefix(";")
        if sorted(column) == sorted(due) or (len(column) == len(due) and "." in column):
            return groups, column
    return line, None


def has_characters(line: str) -> bool:
    groups, column = _parted(line)
    return bool(column) and column == _spelling(_bytes(groups))


def without_characters(source: Source, number: int, line: str) -> str:
    groups, column = _parted(line)
    if column is None:
        return line
    due = _spelling(_bytes(groups))
    if column != due and sorted(column) == sorted(due):
        problem = f"the characters are in another order than the bytes: {SWAPPED}"
        raise source.error(f"line {number}", problem)
    return groups + "\n"


class _Offsets:
    """Checks each offset against the one before it, in whichever radix fits them all."""

    def __init__(self, source: Source) -> None:
        self._source, self._last = source, ""
        self._radixes: list[int] = []
        self.assumed = 0  # the radix in which the lines under a * were counted

    def lines_since(self, number: int, offset: str, size: int, *, starred: bool) -> int:
        """How many lines of `size` bytes lie between the last offset and this one."""
        last, self._last = self._last, offset
        if not last:
            self._radixes = [8, 10, 16] if len(offset) == 7 else [16, 10, 8]  # od's has 7 digits
            return 0
        steps = {
            radix: int(offset, radix) - int(last, radix)
            for radix in self._radixes
            if int(max(last + offset), 16) < radix
        }
        self._radixes = [
            radix
            for radix, step in steps.items()
            if (step > size > 0 and step % size == 0 if starred else step == size)
        ]
        if not self._radixes or self.assumed not in (0, self._radixes[0]):
            problem = f"offset {offset} does not follow from the bytes before it"
            fix = "dump the file with -v" if self.assumed else "is a byte or a line missing?"
            raise self._source.error(f"line {number}", f"{problem}; {fix}")
        if starred:
            self.assumed = self._radixes[0]
        return steps[self._radixes[0]] // size if starred else 1

    def warn_if_odd(self) -> None:
        if self.assumed == 8 and 10 in self._radixes:
            warn(f"{self._source.name}: took the offsets for octal; od -v leaves no lines out")


def _is_title(line: str) -> bool:
    return not has_offset(line) and is_header(text.cells(line))


def _rows(lines: Lines) -> Iterator[text.Row]:
    for number, line in lines:
        if not line:
            yield text.PAUSE
        elif text.cells(text.COMMENT.split(line)[0]):
            yield number, [line]


def read_listing(source: Source, lines: Lines) -> Iterator[bytes]:
    """A line with a `*` stands for repeats of the line before it."""
    offsets, data, starred, widest, ordered = _Offsets(source), b"", False, 0, False
    for number, row in table.below_header(source, _rows(lines), lambda row: _is_title(row[0]))[1]:
        if not row:
            yield b""
            continue
        line = row[0]
        if line.strip() == "*":
            starred = True
            continue
        if not (offset := _OFFSET.match(line)):
            raise source.error(f"line {number}", "it has no offset, as the lines before it have")
        count = offsets.lines_since(number, offset[1], len(data), starred=starred)
        yield from repeat(data, count - 1)
        rest = line[offset.end() :]
        groups = without_characters(source, number, rest)
        if bad := groups[_GROUPS.match(groups).end() :].split():  # type: ignore[union-attr]
            problem = f"{text.shown(bad[0])} is neither a byte in hex nor the bytes' characters"
            raise source.error(f"line {number}", problem)
        parts = [_bytes(each) for each in groups.replace("-", " ").split()]
        widest, data, starred = max([widest, *map(len, parts)]), b"".join(parts), False
        if widest > 1 and not offset[2]:
            raise source.error(f"line {number}", SWAPPED)
        ordered = ordered or (
            groups != rest and any(_spelling(each) != _spelling(each[::-1]) for each in parts)
        )
        yield data
    if starred:
        raise source.error(f"line {number}", "no offset follows the *; is the file cut short?")
    offsets.warn_if_odd()
    if widest in (4, 8) and not ordered:
        warn(f"{source.name}: read each group high byte first, which is wrong if xxd had -e")
