"""The data of a table, without its titles, its header and the columns that are not data."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from ..errors import counted, warn
from . import columns
from .source import Source
from .text import ELLIPSES, PAUSE, Row, cells, is_list, number_or_none, shown, split_pair

MAX_HEADER = 10  # rows
PREVIEW = 4096  # characters

_WORD = re.compile(r"(?i)(\d*'[hbod]|0[xo])?[0-9a-f_]*u?l*|[+-]?[\d.e+-]+[ij]")

Test = Callable[[list[str]], bool]  # of a row
Advice = Callable[[str], str]  # to end the message about a cell that is not data


def numbers_columns(fields: list[str]) -> bool:
    numbers = [number_or_none(field) for field in fields]
    return len(fields) > 2 and numbers in ([*range(len(fields))], [*range(1, len(fields) + 1)])


def _numbers_in_any_order(names: list[str]) -> bool:
    """Whether names, such as 0, 1, 10 or b0, b1, b2, number at least six columns."""
    numbers = sorted(max(columns.families(names), key=len, default={}).values())
    return len(numbers) >= 6 and numbers_columns(list(map(str, numbers)))


def is_title(fields: list[str]) -> bool:
    """Whether a row is words, or column numbers, rather than a row of numbers with a slip in it."""
    parts = " ".join(fields).split()
    words = sum(number_or_none(part) is None and part[:1].isalpha() for part in parts)
    numbers = [field for field in fields if number_or_none(field) is not None]
    if not words:
        return numbers_columns(fields)
    whole = all(map(str.isdigit, numbers))
    return len(numbers) <= 3 * words or (whole and _numbers_in_any_order(numbers))


def preview(
    rows: Iterator[Row], settled: Callable[[list[list[str]]], bool] = bool
) -> tuple[list[list[str]], Iterator[Row]]:
    """The fields of the first rows, and all of the rows still.

    A pipe is waited for only until the rows that it has given have `settled` how to read it.
    """
    first: list[Row] = []
    pause: list[Row] = []
    size = 0
    for row in rows:
        if row[1]:
            first.append(row)
            size, pause = size + sum(map(len, row[1])), []
        else:
            pause = [row]
        if size > PREVIEW or (pause and first and settled([fields for _, fields in first])):
            break
    return [fields for _, fields in first], chain(first, pause, rows)


def _is_value(cell: str) -> bool:
    return number_or_none(cell) is not None or bool(_WORD.fullmatch(cell)) or cell in ELLIPSES


def below_header(
    source: Source, rows: Iterator[Row], is_header: Test, advice: Advice | None = None
) -> tuple[list[list[str]], Iterator[Row]]:
    first, rows = preview(rows)
    labelled = bool(first) and is_header(first[-1])  # then a label makes every row look like one
    headers: list[Row] = []
    for number, fields in rows:
        if not fields:
            continue
        above = headers[-1][1] if headers and labelled else []
        data = columns.named(above) if len(above) == len(fields) else []
        if (
            len(headers) == MAX_HEADER
            or not is_header(fields)
            or any(_is_value(fields[i]) for i in data)
        ):
            if headers:
                warn(f"{source.name}: took the text before line {number} for a header")
            return [each for _, each in headers], chain([(number, fields)], rows)
        headers.append((number, fields))
    if headers:
        number, fields = headers[0]
        hint = advice(fields[0]) if advice else ""
        problem = f"{shown(fields[0].strip())} is not data, and none follows{hint}"
        raise source.error(f"line {number}", problem)
    return [], rows


def _index(fields: list[str]) -> float | None:
    # With a leading zero it is a hex word.
    padded = re.match(r"0[^.:]", fields[0])
    return None if padded or len(fields) < 2 else number_or_none(fields[0].removesuffix(":"))


def _counts(first: list[list[str]]) -> bool:
    indices = [_index(split_pair(fields)) for fields in first]
    return indices in ([*range(len(first))], [*range(1, len(first) + 1)])


def _without_index(source: Source, rows: Iterator[Row], due: float | None) -> Iterator[Row]:
    for number, fields in rows:
        fields = split_pair(fields)
        if fields and due is not None:
            if _index(fields) != due:
                problem = f"the first column was an index so far, and this is not row {due:.0f}"
                raise source.error(f"line {number}", problem)
            due += 1
        if len(fields) != 1:
            yield number, fields[1:]
        else:
            raise source.error(f"line {number}", "the row has an index, but no data")


def _hides_header(first: list[list[str]]) -> bool:
    """Whether a first row that could be data is a header, going by the rows below it."""
    if len(first) < 2:
        return False
    names, below = first[:2]
    if names == ["0"]:
        return _counts(first[1:])  # pandas calls a single column 0
    kind = re.fullmatch(r"(\D?)\d+( \1(0|[1-9]\d?))+", " ".join(names))
    if not kind or not _numbers_in_any_order(names):
        return False
    return set(below[1:]) <= {"0", "1"} if kind[1] else sorted(below) != sorted(names)


def _commented_headers(source: Source) -> Iterator[list[str]]:
    """The first comments, where `numpy.savetxt` puts a header; but no row that is commented out."""
    for comment in source.comments:
        names = cells(comment.strip().lstrip("#%/"))
        numbers = [name for name in names if number_or_none(name) is not None]
        if not numbers or (all(map(str.isdigit, numbers)) and _numbers_in_any_order(numbers)):
            yield names


def _with_values(first: list[list[str]], headers: list[list[str]]) -> list[int]:
    """The columns that hold a value in some row. One row does not tell a label from a slip."""
    alike = [row for row in first if len(row) == len(first[0])]
    kept = [i for i, column in enumerate(zip(*alike)) if any(map(_is_value, column))]
    above = headers[-1] if headers else []
    if len(above) == len(first[0]) and all(_is_value(above[i]) for i in kept):
        return []  # a row of data was taken for a header
    return kept if len(alike) > 1 or headers else []


def _selected(source: Source, rows: Iterator[Row], count: int, kept: list[int]) -> Iterator[Row]:
    for number, fields in rows:
        if not fields:
            yield PAUSE
            continue
        if len(fields := split_pair(fields)) != count:
            problem = f"{counted(len(fields), 'cell')}, but the first row has {count}"
            raise source.error(f"line {number}", problem)
        yield number, [fields[column] for column in kept]


def _names(source: Source, headers: list[list[str]], width: int) -> list[str]:
    """The row that numbers the columns, which may have units below it; or else the last."""
    rows = (*_commented_headers(source), *headers)
    return ([row for row in rows if columns.numbered(row, width)] or headers or [[]])[-1]


def _data_columns(
    names: list[str], headers: list[list[str]], first: list[list[str]], width: int, is_data: Test
) -> list[int]:
    """Those that are numbered, or else the one that is named as data, or those that hold values."""
    count = len(split_pair(first[0]))
    names = names if len(names) == count else []
    kept = columns.numbered(names, width) if count % width else []
    if not kept and not is_data(first[0]):
        kept = columns.named(names) or _with_values([*map(split_pair, first)], headers)
    return kept or list(range(count))


def _only(
    source: Source, rows: Iterator[Row], names: list[str], count: int, kept: list[int], width: int
) -> Iterator[Row]:
    """The `kept` columns of `count`, in the order that their names give."""
    every, aligned = list(range(count)), len(names) == count
    others = sorted(set(every) - set(kept))
    if skipped := [repr(names[i]) if aligned else str(i + 1) for i in others]:
        what = f"{counted(len(skipped), 'column')} as not data: {columns.some(skipped)}"
        hint = "; --column names the one to read" if len(kept) == 1 else ""
        warn(f"{source.name}: skipped {what}{hint}")
    elif aligned:
        columns.warn_of_kinds(source.name, names, width)
    labels = [names[i] for i in (kept if aligned else columns.numbered(names, width))]
    if len(labels) == len(kept):
        kept = [kept[i] for i in columns.order(source.name, labels)]
    return rows if kept == every else _selected(source, rows, count, kept)


def _shows_columns(
    source: Source, headers: list[list[str]], width: int, is_data: Test, first: list[list[str]]
) -> bool:
    """Whether these rows tell a header, an index or a label from data, whatever rows follow."""
    row, count = first[0], len(split_pair(first[0]))
    if len(first) == 1 and row == ["0"]:  # pandas indents the name of its column
        return bool(headers) or source.start.startswith("0")
    if len(first) == 1 and _numbers_in_any_order(row):
        return False
    numbered = columns.numbered(_names(source, headers, width), width)
    if _counts(first) and count % width and is_data(row) and not numbered:
        return len(first) > 2  # only a 2 tells an index from a bit
    return bool(headers) or len(first) > 1 or is_data(row)


def data_rows(
    source: Source,
    rows: Iterator[Row],
    width: int,
    is_header: Test,
    is_data: Test,
    advice: Advice | None = None,
) -> Iterator[Row]:
    """A first column is an index if it counts the rows, or the header has no name for it.

    Other columns are left out only if a row is not data as it stands.
    """
    headers, rows = below_header(source, rows, is_header, advice)
    first, rows = preview(rows, partial(_shows_columns, source, headers, width, is_data))
    if _hides_header(first):
        warn(f"{source.name}: took the first row for a header that numbers the columns")
        headers, first = [*headers, next(rows)[1]], first[1:]
    if not first:
        return rows
    count, names = len(split_pair(first[0])), _names(source, headers, width)
    numbered = columns.numbered(names, width)
    unnamed = len(names) == count - 1 and (numbered or count - 1 == width or numbers_columns(names))
    is_table = len(first) > 1 or (headers and (count - 1 == width or not is_list(source)))
    starts_data = count % width == 0 or (len(names) == count and 0 in numbered)
    if source.pipe and len(first) < 3 and len(names) == count:
        # Too few rows to tell an index from a time, and the names leave it out either way.
        is_table = is_table and not numbered and (is_data(first[0]) or not columns.named(names))
    if unnamed or (is_table and not starts_data and _counts(first)):
        warn(f"{source.name}: took the first column for an index")
        rows = _without_index(source, rows, None if unnamed else _index(split_pair(first[0])))
        names = names[1:] if len(names) == count else names
        first, rows = preview(rows)
    kept = _data_columns(names, headers, first, width, is_data)
    if headers and not numbered and not is_data(first[0]):
        source.is_table = 1 < len(kept) < width
    return _only(source, rows, names, len(split_pair(first[0])), kept, width)
