"""The data of a table, without its titles, its header and its index column."""

import re
from collections.abc import Callable, Iterator
from itertools import chain

from ..errors import warn
from .source import Source
from .text import Row, number_or_none, shown

MAX_HEADER = 10  # rows
PREVIEW = 4096  # characters


def numbers_columns(fields: list[str]) -> bool:
    numbers = [number_or_none(field) for field in fields]
    return len(fields) > 2 and numbers in ([*range(len(fields))], [*range(1, len(fields) + 1)])


def is_title(fields: list[str]) -> bool:
    """Whether a row is words, or column numbers, rather than a row of numbers with a slip in it."""
    numbers = [number_or_none(field) for field in fields]
    words = sum(n is None and field[:1].isalpha() for field, n in zip(fields, numbers))
    mostly_words = words > 0 and sum(n is not None for n in numbers) <= 3 * words
    return mostly_words or numbers_columns(fields)


def preview(source: Source, rows: Iterator[Row]) -> tuple[list[list[str]], Iterator[Row]]:
    """The fields of the first rows, and all of the rows still. Nobody at a keyboard waits."""
    first, size = [], 0
    for row in rows:
        first.append(row)
        size += sum(map(len, row[1]))
        if size > PREVIEW or source.file.isatty():
            break
    return [fields for _, fields in first], chain(first, rows)


def _below_header(
    source: Source, rows: Iterator[Row], is_header: Callable[[list[str]], bool]
) -> tuple[list[str], Iterator[Row]]:
    headers: list[Row] = []
    for number, fields in rows:
        if len(headers) == MAX_HEADER or not is_header(fields):
            if headers:
                warn(f"{source.name}: took the text before line {number} for a header")
            return headers[-1][1] if headers else [], chain([(number, fields)], rows)
        headers.append((number, fields))
    if headers:
        number, fields = headers[0]
        hint = "; for hex words give --hard" * bool(re.fullmatch("(?i)[0-9a-f]+", fields[0]))
        problem = f"{shown(fields[0])} is not data, and none follows{hint}"
        raise source.error(f"line {number}", problem)
    return [], rows


def _split(fields: list[str]) -> list[str]:
    """Two columns, where `text.rows` left open whether a comma is a decimal one."""
    return fields[0].split(",") if len(fields) == 1 else fields


def _index(fields: list[str]) -> float | None:
    # With a leading zero it is a hex word.
    padded = re.match(r"0[^.:]", fields[0])
    return None if padded or len(fields) < 2 else number_or_none(fields[0].removesuffix(":"))


def _counts(first: list[list[str]]) -> bool:
    indices = [_index(_split(fields)) for fields in first]
    return indices in ([*range(len(first))], [*range(1, len(first) + 1)])


def _without_index(source: Source, rows: Iterator[Row], due: float | None) -> Iterator[Row]:
    for number, fields in rows:
        fields = _split(fields)
        if due is not None:
            if _index(fields) != due:
                problem = f"the first column was an index so far, and this is not row {due:.0f}"
                raise source.error(f"line {number}", problem)
            due += 1
        yield number, fields[1:]


def data_rows(
    source: Source, rows: Iterator[Row], width: int, is_header: Callable[[list[str]], bool]
) -> Iterator[Row]:
    """A first column is an index if it counts the rows, or the header has no name for it."""
    header, rows = _below_header(source, rows, is_header)
    first, rows = preview(source, rows)
    if first[:1] == [["0"]] and len(first) > 1 and _counts(first[1:]):
        header, first = next(rows)[1], first[1:]  # pandas calls a single column 0
    if not first:
        return rows
    columns = len(_split(first[0]))
    unnamed = len(header) == columns - 1 and (len(header) == width or numbers_columns(header))
    counted = columns % width != 0 and (header or len(first) > 1) and _counts(first)
    if not unnamed and not counted:
        return rows
    warn(f"{source.name}: took the first column for an index")
    return _without_index(source, rows, None if unnamed else _index(_split(first[0])))
