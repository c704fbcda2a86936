"""Bytes written as text: plain hex, the literals of Python and C, and listings with offsets."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

from ..errors import InputError, warn
from . import listing, table, text
from .notation import as_bits, is_header
from .source import Lines, Source

_OPENS = re.compile(r"""(?<![\w'"])b['"]|['"][^'"]*\\x""")
_LITERAL = re.compile(
    r"""(?<!\w)(?:b|(?=['"][^'"]*\\))(['"])"""
    r"""((?:\\x[0-9a-fA-F]{2}|\\[\\'"abfnrtv0-3]|[ -\[\]-~])*?)\1"""
)
_HEXLIFIED = re.compile(r"([0-9a-fA-F]{2}[ :-]?)+")
# Quotes, the separators of `hex(":")`, `\xa5`, and the length that xxd -i adds.
_SPACING = re.compile(r"""(?i)['":]|(?<=\w)-|\\x|^[\w ]+_len = \d+;""")
_CALL = re.compile(r"^\w[\w ]*+=|(?<![\w.])[\w.]*+\(|\)")
# Given no offsets, od starts a line with one space. By default it prints 16-bit numbers in octal.
_OD_WORDS = r"( [0-9a-f]{4})+\n|( [01][0-7]{5})+\n"
_OD_NUMBERS = re.compile(_OD_WORDS + r"|( [0-9a-f]{8})+\n|( [0-9a-f]{16})+\n")
_UNFINISHED = re.compile(r"(?i)(?:[0-9a-f]{2} ?)*[0-9a-f]?")
_UNFINISHED_FIRST = re.compile(
    r"(?i)(?:[0-9a-f]{2} )+[0-9a-f]{0,2}|(?!00)[0-9a-f]{4,}|[0-9a-f]{17,}"
)


def _first_lines(source: Source) -> list[str]:
    lines = [line for line in source.start.split("\n") if text.COMMENT.split(line)[0].strip()]
    return lines[: table.MAX_HEADER + 1] or [""]


def _in_hex(literal: re.Match[str]) -> str:
    return f" {literal[2].encode().decode('unicode_escape').encode('latin-1').hex()} "


def _unquoted(source: Source, lines: Lines) -> Lines:
    """The lines with each literal of bytes, such as `b'\\xa5Z'`, in hex."""
    hexlified = None
    for number, piece in lines:
        pieces = [piece]
        while _OPENS.search(piece) and not pieces[-1].endswith("\n"):
            pieces.append(next(lines, (0, "\n"))[1])
        line = "".join(pieces)
        if hexlified is None and _LITERAL.search(line):
            bodies = [body for _, body in _LITERAL.findall(f"{line}{source.start}")]
            if hexlified := all(map(_HEXLIFIED.fullmatch, bodies)):
                warn(f"{source.name}: took what stands in b'' for hex digits, as from hexlify")
        yield number, _LITERAL.sub(r" \2 " if hexlified else _in_hex, line)


def _bare(source: Source, lines: Lines, *, listed: bool) -> Lines:
    """The lines with only their values, brackets and comments."""
    for number, line in _unquoted(source, lines):
        if not line:
            yield number, line
            continue
        values = listing.without_characters(source, number, line)
        if _OD_NUMBERS.fullmatch(values):
            raise source.error(f"line {number}", listing.SWAPPED)
        values = _SPACING.sub(" ", text.without_types(values))
        yield number, (values if listed else _CALL.sub(" ", values)) or " "


def _byte_string(field: str, *, listed: bool, decimal: bool) -> bytes:
    """A number is one byte, as nothing tells the order of a wider one. Digits may be a run."""
    with suppress(ValueError):
        if number := re.fullmatch(r"(?i)0x([0-9a-f]{1,2})u?", field):
            return bytes([int(number[1], 16)])
        if decimal and re.fullmatch(r"-?\d{1,3}", field) and -128 <= int(field) < 256:
            return bytes([int(field) % 256])
        if field and not decimal and (len(field) == 2 or not listed):
            return bytes.fromhex(re.sub(r"^0[xX](?=.{10})", "", field))
    raise InputError(f"{text.shown(field)} is not a byte{'' if decimal else ' in hex'}")


def early_bytes(line: str, released: bool) -> int:
    """The whole bytes of an unfinished line of plain hex, unless they could be an offset."""
    if not (_UNFINISHED if released else _UNFINISHED_FIRST).fullmatch(line):
        return 0
    digits = len(line.replace(" ", ""))
    return len(line) - digits % 2 if digits > 1 else 0


def _has_hex(first: list[list[str]]) -> bool:
    return any(re.fullmatch(r"(?i)0\d|\d?[a-f]\w?", field) for field in chain(*first))


def row_bytes(
    source: Source, rows: Iterator[text.Row], parse: Callable[[str], bytes] | None = None
) -> Iterator[bytes]:
    """The bytes of each row, which are in hex unless `parse` reads them."""
    parse = parse or partial(_byte_string, listed=False, decimal=False)
    for number, fields in rows:
        try:
            yield b"".join(map(parse, text.split_pair(fields)))
        except InputError as error:
            raise text.row_error(source, (number, fields), error) from None


def read_dump(source: Source, lines: Lines) -> Iterator[bytes]:
    if any(map(listing.has_offset, _first_lines(source))):
        return listing.read_listing(source, lines)
    listed = text.is_list(source)

    def shows_radix(first: list[list[str]]) -> bool:
        prefixed_or_long = any(len(field) > 2 for field in chain(*first))
        return not listed or prefixed_or_long or _has_hex(first)

    rows = text.rows(source, _bare(source, lines, listed=listed), 1)
    headers, rows = table.below_header(source, rows, is_header)
    first, rows = table.preview(rows, shows_radix)
    source.is_table = bool(headers and first) and len(headers[-1]) >= len(first[0]) > 1
    decimal = listed and not _has_hex(first)
    return row_bytes(source, rows, partial(_byte_string, listed=listed, decimal=decimal))


def refuse_dump(source: Source, fix: str) -> None:
    """Before a file is read as words or numbers, for which a dump's offsets could pass."""
    lines = _first_lines(source)
    literal = _OPENS.search(first := text.COMMENT.split(lines[0])[0]) or "fromhex(" in first
    offsets = any(listing.has_offset(text.COMMENT.split(line)[0], surely=True) for line in lines)
    if literal or first.startswith("\\x") or offsets or listing.has_characters(lines[0]):
        raise InputError(f"{source.name} is a dump of bytes; {fix}")
    if (
        len(first.split()) > 1
        and not as_bits(first.split())
        and re.fullmatch(_OD_WORDS, first + "\n")
    ):
        warn(f"{source.name} is laid out as by od -An; if it is, {listing.SWAPPED}")


def could_be_bytes(source: Source, fields: list[str]) -> bool:
    """Whether a row that is not words might be part of a dump."""
    parts = _CALL.sub(" ", _SPACING.sub(" ", " ".join(fields) + ";")).strip(" ;").split()
    listed = text.is_list(source)
    for decimal in {False, listed}:
        with suppress(InputError):
            for part in parts:
                _byte_string(part, listed=listed, decimal=decimal)
            return not as_bits(fields)
    return False
