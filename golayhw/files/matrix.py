"""A matrix from a `.npy` array, or from whatever text surrounds its 0s and 1s.

The rule: the matrix is the 0s and 1s that stand together, in reading order. Comments, subscripts
and row numbers are not part of it. The text does not have to say where a row ends, because the
caller tries each reading, and a wrong one fails its checks of rank and distance.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, counted
from . import matlab, text
from .arrays import NpyFile, is_npy
from .atomic import PathLike
from .notation import literal
from .source import Source, open_source
from .text import Row

MAX_MATRIX = 65_536  # characters
MAX_NESTING = 32  # brackets inside one another
_HEIGHTS = (12, 11, 8, 6)
_WIDTHS = range(11, 25)
_SEVERAL = 6  # fewer bits beside a word, or fewer numbers in order, are there by chance
_LIGHTEST_ROW = 6  # even of the check part alone

_ASIDE = re.compile(r"/\*(?:(?!/\*)[\s\S])*?\*/|--.*")  # comments that word files do not have
_SUBSCRIPT = re.compile(r"[\[({][^\[\](){}]{0,6}[\])}]")
_LONE_BIT = re.compile(r"\^0\b|(?:(?<![\w.^])|(?<='b))[01](?![\w.'])")
_FIRST_NUMBER = re.compile(r"(?<![\w.'])\d\d?(?![\w']|\.\d)\.?")
_TOKEN = re.compile(r"(?:\d*'(?=[bodhBODH]\w))?[+-]?\.?\w(?:[\w.]|(?<=[eE])[+-])*|(?<!\S)\.(?!\S)")
_NO_VALUE = re.compile(rf"{text.ERROR_CELL.pattern}|(?i:\b(?:nan|inf|n/?a)\b)")
_BYTE = re.compile(r"(?i)(0x)?[0-9a-f]{2}")
_SPELLINGS = {".": "0", "false": "0", "true": "1"}


def _lines(source: Source) -> list[str]:
    whole = ""
    for _, line in source.lines():
        if len(whole := whole + line) > MAX_MATRIX + 1:
            raise InputError(f"{source.name} is over the limit of {MAX_MATRIX:,} characters")
    whole = _ASIDE.sub(lambda comment: " " + "\n" * comment[0].count("\n"), whole)
    lines = [text.COMMENT.split(line)[0] for line in whole.split("\n")]
    _refuse_nesting(source, lines)
    lines = [_without_errors(source, number, line) for number, line in enumerate(lines, 1)]
    return [text.without_types(line) for line in lines]


def _refuse_nesting(source: Source, lines: list[str]) -> None:
    depth = 0
    for number, line in enumerate(lines, 1):
        for bracket in re.findall(r"[\[\](){}]", line):
            depth = depth + 1 if bracket in "[({" else max(0, depth - 1)
            if depth > MAX_NESTING:
                problem = f"the brackets are nested deeper than the limit of {MAX_NESTING}"
                raise source.error(f"line {number}", problem)


def _without_errors(source: Source, number: int, line: str) -> str:
    """Refuses a row of bits that needs a cell with an error. Without it, it is another code's."""
    if not (error := _NO_VALUE.search(line)):
        return line
    rest = _NO_VALUE.sub("error", line)
    bits = sum(len(_bits(token)) for _, tokens in _phrases([rest]) for token in tokens)
    if _SEVERAL <= bits < max(_WIDTHS):
        column = line[: error.start()].count(text.delimiter_of(line)) + 1
        problem = f"the cell holds {error[0]!r}, and not 0 or 1"
        raise source.error(f"line {number}, column {column}", problem)
    return rest


def _unnumbered(lines: list[str]) -> list[str]:
    """The lines without first numbers that count up."""
    first = [(i, match) for i, line in enumerate(lines) if (match := _FIRST_NUMBER.search(line))]
    for _, run in groupby(enumerate(first), lambda each: float(each[1][1][0]) - each[0]):
        if len(numbered := [each for _, each in run]) >= _SEVERAL:
            for i, match in numbered:
                lines[i] = f"{lines[i][: match.start()]} {lines[i][match.end() :]}"
    return lines


def _phrases(lines: list[str]) -> list[Row]:
    """The words and numbers between one bracket or line end and the next."""
    return [
        (number, tokens)
        for number, line in enumerate(lines, 1)
        for phrase in re.split(r'[\[\](){}]|(?<=");', line)
        if (tokens := _TOKEN.findall(" ".join(text.cells(phrase))))
    ]


def _bits(token: str) -> str:
    if re.fullmatch("[01][01_]*", token):
        return token.replace("_", "")
    value = text.number_or_none(token)
    return str(int(value == 1)) if value in (0, 1) else _SPELLINGS.get(token.lower(), "")


def _bit_lines(phrases: list[Row]) -> dict[int, str]:
    """The bits of each line that has any."""
    lines: dict[int, str] = {}
    for number, tokens in phrases:
        runs = "".join(_bits(token) or " " for token in tokens).split(" ")
        if bits := "".join(run for run in runs if len(runs) == 1 or len(run) >= _SEVERAL):
            lines[number] = lines.get(number, "") + bits
    return lines


def _blocks(lines: dict[int, str]) -> list[list[str]]:
    """The lines, parted where the text between them is longer than usual."""
    steps = np.diff(list(lines))
    starts = [0, *(np.flatnonzero(steps > min(steps, default=0)) + 1), len(lines)]
    return [list(lines.values())[start:end] for start, end in pairwise(starts)]


def _arrangements(lines: dict[int, str]) -> Iterator[list[str]]:
    """Blocks of columns one below the other, a row on each line, or one row after the other.

    Blocks must show in the text: a transposed generator, cut in two, passes the checks as well.
    """
    blocks, joined = _blocks(lines), "".join(lines.values())
    if len({len(block) for block in blocks}) == 1 and len(blocks[0]) in _HEIGHTS:
        rows = list(map("".join, zip(*blocks)))
        if len(set(map(len, rows))) == 1:
            yield rows
    if len(set(map(len, lines.values()))) == 1 and 1 < len(lines) < len(joined):
        yield list(lines.values())
    for height in _HEIGHTS:
        if (width := len(joined) // height) in _WIDTHS and len(joined) % height == 0:
            yield [joined[i : i + width] for i in range(0, len(joined), width)]


def _as_number(token: str, radix: int) -> tuple[int, int]:
    """A row that is written as one number, and the width that it states."""
    with suppress(ValueError):
        if token[0] not in "+-" and len(token) < 100:
            return literal(token) or (int(token, radix), 0)
    return 0, 0


def _number_rows(phrases: list[Row], radix: int) -> Iterator[list[str]]:
    numbers = [_as_number(token, radix) for _, tokens in phrases for token in tokens]
    rows = [(row, size) for row, size in numbers if row.bit_count() >= _LIGHTEST_ROW]
    # Each row may stand beside the one-bit message that it is the codeword of.
    messages = [each for each, _ in numbers if each.bit_count() == 1]
    if sorted(messages) == [1 << i for i in range(len(rows))]:
        rows = [row for _, row in sorted(zip(messages, rows), reverse=True)]
    width = max(
        (max(row.bit_length(), size if size in _WIDTHS else 0) for row, size in rows), default=0
    )
    # Read as hex, the octal rows of a shortened code would pass, with a pad in each digit.
    octal = radix == 16 and not any(row & 0x888888 for row, _ in rows)
    if len(rows) in _HEIGHTS and width in _WIDTHS and not octal:
        yield [f"{row:0{width}b}" for row, _ in rows]


def _readings(lines: list[str], phrases: list[Row]) -> Iterator[list[str]]:
    """Each is tried first without the phrases that hold anything else, such as a title."""
    for some in ([each for each in phrases if all(map(_bits, each[1]))], phrases):
        yield from _arrangements(_bit_lines(some))
    for radix in (16, 10, 8, 2):
        alone = [each for each in phrases if all(_as_number(t, radix)[0] for t in each[1])]
        for some in (alone, phrases):
            yield from _number_rows(some, radix)
    octets = [each for _, tokens in phrases for each in tokens if _BYTE.fullmatch(each)]
    digits = "".join(each[-2:] for each in octets)
    yield from _number_rows([(1, re.findall(".{6}", digits))], 16)
    # Each entry may have a wrapping of its own, such as Mod(1, 2), and x^0 is 1.
    yield from _arrangements({1: "".join(_LONE_BIT.findall(" ".join(lines))).replace("^0", "1")})


def _slip(source: Source, phrases: list[Row]) -> InputError | None:
    """What spoils a row that was meant to be bits."""
    for number, tokens in phrases:
        if len(bad := [each for each in tokens if not _bits(each)]) * _SEVERAL < len(tokens):
            inside = [each for each in bad if each in tokens[1:-1] or not each[0].isalpha()]
            if inside:
                return source.error(f"line {number}", f"{text.shown(inside[0])} is not 0 or 1")
    lines = _bit_lines(phrases)
    sizes = [len(bits) for bits in lines.values()]
    usual = max(sizes, key=sizes.count, default=0)
    odd = [number for number, bits in lines.items() if len(bits) != usual]
    if odd and len(odd) * 2 <= len(lines) <= max(_HEIGHTS) + 1:
        problem = (
            f"wrong shape: this row has {counted(len(lines[odd[0]]), 'column')}, and others {usual}"
        )
        return source.error(f"line {odd[0]}", problem)
    return None


def _no_matrix(source: Source, phrases: list[Row]) -> InputError:
    if (count := sum(map(len, _bit_lines(phrases).values()))) >= min(_WIDTHS) * min(_HEIGHTS):
        return InputError(
            f"{source.name} holds {count} bits, which is not the shape 12×24 or 12×23"
        )
    for number, tokens in phrases:
        if all(text.number_or_none(each) is not None for each in tokens):
            for bad in (each for each in tokens if not _bits(each)):
                return source.error(f"line {number}", f"{text.shown(bad)} is not 0 or 1")
    return InputError(f"{source.name} holds no matrix rows")


def read_matrix(path: PathLike) -> tuple[Sequence[NDArray[Any]], InputError | None]:
    """The matrices that a file may hold, likeliest first; and what is wrong, if its text shows."""
    with open_source(path) as source:
        if is_npy(source) or matlab.is_mat(source):
            array = NpyFile(source) if is_npy(source) else matlab.read_mat(source, None, 0)
            if len(array.shape) != 2 or not 0 < math.prod(array.shape) <= MAX_MATRIX:
                raise InputError(f"{source.name} has shape {array.shape}, not 12×24 or 12×23")
            return [np.concatenate(list(array.rows(array.shape[1])))], None
        lines = _lines(source)
    phrases = _phrases(_unnumbered([_SUBSCRIPT.sub(" ", line) for line in lines]))
    readings = _readings(lines, phrases)
    matrices = [np.array([list(map(int, row)) for row in rows]) for rows in readings]
    return matrices, _slip(source, phrases) or (None if matrices else _no_matrix(source, phrases))
