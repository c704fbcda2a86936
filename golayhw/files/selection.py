"""The one column of a table that the user names, or that a logic analyser's header leaves."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from numbers import Integral

from ..errors import InputError, counted, warn
from . import columns, table, text
from .notation import HEX, literal
from .source import Lines, Source
from .text import PAUSE, Row

Column = str | int  # a name, or a number from 1

_MAX_TITLES = 100  # lines above a header that names the column
_ILA_OWN = {"sample in buffer", "sample in window", "trigger"}
_ILA_RADIXES = {"HEX": 16, "UNSIGNED": 10, "SIGNED": 10, "OCTAL": 8, "BINARY": 2}
_BUS = re.compile(r"\[(\d{1,4}):(\d{1,4})\]$")


@dataclass(frozen=True)
class Cells:
    """Rows of data alone, with the radix and the bits of a number if the file declares them."""

    rows: Iterator[Row]
    radix: int = 0
    bits: int = 0

    def number(self, cell: str) -> int:
        radix = self.radix or 16
        if "'" in cell and (stated := literal(cell)):
            return stated[0]
        try:
            return int(cell, radix)
        except ValueError:
            raise InputError(f"{text.shown(cell)} is not a number in radix {radix}") from None

    def unsigned(self, cell: str, bits: int) -> int:
        """A negative number stands for its two's complement, in the width that was declared."""
        value = self.number(cell)
        if self.bits and -(1 << self.bits - 1) <= value < 0:
            value += 1 << self.bits
        if value >> bits:
            raise InputError(f"{text.shown(cell)} does not fit in {counted(bits, 'bit')}")
        return value

    def byte(self, cell: str) -> bytes:
        return bytes([self.unsigned(cell, 8)])

    def written(self, cell: str) -> int:
        """The bits that a number is written with."""
        if self.bits:
            return self.bits
        if stated := re.match(r"(\d{1,3})'", cell):
            return int(stated[1])
        if self.radix == 10:
            return self.number(cell).bit_length()
        digits = re.sub(r"^0[xX]|^'\w|[_+-]", "", cell)
        return len(digits) * ((self.radix or 16).bit_length() - 1)


def _position(column: Column) -> int | None:
    """The index that a number gives; none for a name."""
    if isinstance(column, str) and not re.fullmatch(r"-?[0-9]{1,18}", column):
        return None
    if isinstance(column, bool) or not isinstance(column, str | Integral) or int(column) < 1:
        raise InputError(f"--column must be a name, or a number from 1, not {column!r}")
    return int(column) - 1


def _short(name: str) -> str:
    """`word` for `u_rx/word[23:0]`, and `time` for `Time [s]`."""
    return re.sub(r"\s*\[[^\]]*\]$", "", name).rpartition("/")[2].lower()


def _matches(names: Sequence[str], wanted: str) -> list[int]:
    """The columns with just this name; or else with it in any case, or with it as a short name."""
    exact = [i for i, name in enumerate(names) if name == wanted]
    forms = [(name.lower(), _BUS.sub("", name).lower(), _short(name)) for name in names]
    return exact or [i for i, each in enumerate(forms) if wanted.lower() in each]


def chosen(source: Source, names: Sequence[str], column: Column | None, noun: str) -> int:
    """The index of the column, variable or channel that is meant. The only one needs no choice."""
    listed = columns.some([name for name in names if name], 12)
    if column is None:
        if len(names) > 1:
            has = f"has {counted(len(names), noun)}"
            raise InputError(f"{source.name} {has}; give --column with one of {listed}")
        return 0
    position = _position(column)
    found = _matches(names, str(column)) if position is None else [position]
    if not found or found[0] >= len(names):
        raise InputError(f"{source.name} has no {noun} {column}; it has {listed}")
    if len(found) > 1:
        numbers = " or ".join(str(i + 1) for i in found)
        raise InputError(f"{source.name} has several of that name; give --column {numbers}")
    return found[0]


def _split(line: str, delimiter: str) -> list[str]:
    """Unlike `text.cells`, this keeps every cell in its place."""
    line = line.strip() if delimiter == " " else line.rstrip("\n")
    if '"' not in line:
        return line.split() if delimiter == " " else [*map(str.strip, line.split(delimiter))]
    try:
        return [
            *map(str.strip, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        ]
    except csv.Error:
        return [line]


def _table_rows(source: Source, lines: Lines) -> Iterator[Row]:
    """A cell may hold a % or a #, so only whole lines are comments."""
    for number, line in lines:
        if not line:
            yield PAUSE
        elif not line.endswith("\n"):
            raise source.error(f"line {number}", "it is too long for a row of a table")
        elif line.strip(" \t\n,;") and not text.COMMENT.match(line.lstrip()):
            yield number, [line]


def _cells(line: str) -> list[str]:
    return _split(line, text.delimiter_of(line.strip()))


def _is_value(cell: str, *, soft: bool) -> bool:
    """A slip in a value, such as `12g`, must not pass for a title."""
    if re.match(r"[+-]?[.,]?\d", cell) or text.ERROR_CELL.match(cell):
        return True
    return text.number_or_none(cell) is not None or bool(not soft and HEX.fullmatch(cell))


def _below_name(source: Source, rows: Iterator[Row], name: str) -> tuple[str, Iterator[Row]]:
    """The line that names the column, which may be a comment; and the rows below it."""
    titles: list[Row] = []
    comments = [each.strip().lstrip("#%/") for each in reversed(source.comments)]
    for number, row in rows:
        if not row:
            continue
        if _matches(_cells(row[0]), name):
            return row[0], rows
        titles.append((number, row))
        for comment in comments:
            if len(_cells(comment)) == len(_cells(row[0])) and _matches(_cells(comment), name):
                return comment, chain(titles, rows)
        comments = []
        if len(titles) == _MAX_TITLES:
            break
    if not titles:
        return "", rows
    names = _names([row[0] for _, row in titles])
    raise InputError(f"{source.name} has no column {name}; it has {columns.some(names, 12)}")


def _is_data(cells: list[str], position: int, *, soft: bool, first: bool) -> bool:
    if position >= len(cells) or table.numbers_columns([cell for cell in cells if cell]):
        return False
    # A name such as `adc` is hex too, so a first row with no number in it must be all hex.
    numbers = any(_is_value(cell, soft=True) for cell in cells)
    if first and not numbers and not all(map(HEX.fullmatch, cells)):
        return False
    return _is_value(cells[position].partition(" ")[0], soft=soft)


def _delimiter_below_titles(source: Source) -> str:
    """A title such as `Run 7` has a number too, but not the table's delimiter."""
    lines = [text.COMMENT.split(each)[0].strip() for each in source.start.split("\n")]
    return text.delimiter_of(next(filter(None, reversed(lines)), ""))


def _below_titles(
    source: Source, rows: Iterator[Row], position: int, delimiter: str, *, soft: bool
) -> tuple[str, Iterator[Row]]:
    """The header over a column that is given by its number, if any; and the rows below it."""
    titles: list[str] = []
    for number, row in islice((each for each in rows if each[1]), table.MAX_HEADER + 1):
        cells = _split(row[0], delimiter)
        first = not any(len(_split(title, delimiter)) == len(cells) for title in titles)
        alone = len(cells) == 1 and delimiter != " "
        if _is_radix_row(cells):
            return "".join(titles[-1:]), chain([(number, row)], rows)
        if not alone and _is_data(cells, position, soft=soft, first=first):
            if titles:
                warn(f"{source.name}: took the text before line {number} for a header")
            return "".join(titles[-1:]), chain([(number, row)], rows)
        titles.append(row[0])
    if titles:
        chosen(source, _names(titles), position + 1, "column")
        raise InputError(f"{source.name} has no data in column {position + 1}")
    return "", rows


def _names(lines: list[str]) -> list[str]:
    """For a message: the cells of the first line that has as many as the last."""
    rows = [_cells(line) for line in lines]
    return next(row for row in rows if len(row) == len(rows[-1]))


def _is_radix_row(cells: list[str]) -> bool:
    return any(cell.startswith("Radix - ") for cell in cells)


def _column(
    source: Source, rows: Iterator[Row], delimiter: str, count: int, index: int
) -> Iterator[Row]:
    for number, row in rows:
        if not row:
            yield PAUSE
            continue
        cells = _split(row[0], delimiter)
        # Cells may be missing from the end of a row, but one more would shift the others.
        shifted = len(cells) != count if delimiter == " " else any(cells[count:])
        if shifted or len(cells) <= index:
            problem = f"{counted(len(cells), 'cell')}, but the table has {counted(count, 'column')}"
            raise source.error(f"line {number}", problem)
        yield number, text.COMMENT.split(cells[index])[0].split() or [""]


def read_column(source: Source, lines: Lines, column: Column, *, soft: bool) -> Cells:
    """`soft` says that the values are decimal numbers, and not hex."""
    rows, position = _table_rows(source, lines), _position(column)
    # The table has one delimiter, as a label in any row may hold another.
    if position is None:
        header, rows = _below_name(source, rows, str(column))
        delimiter = text.delimiter_of(header.strip())
    else:
        delimiter = _delimiter_below_titles(source)
        header, rows = _below_titles(source, rows, position, delimiter, soft=soft)
    below = next((each for each in rows if each[1]), None)
    if below is None:
        return Cells(iter([]))
    names, cells = _split(header, delimiter), _split(below[1][0], delimiter)
    if position is not None and len(names) != len(cells):
        names = cells
    index = chosen(source, names, column, "column")
    if not _is_radix_row(cells):
        if any(_is_value(cell, soft=soft) for cell in cells):
            rows = chain([below], rows)
        else:
            warn(f"{source.name}: took line {below[0]} for a part of the header")
        return Cells(_column(source, rows, delimiter, len(names), index))
    radix = cells[index].removeprefix("Radix - ") if index < len(cells) else ""
    if radix not in _ILA_RADIXES:
        raise source.error(f"line {below[0]}", f"the radix is {radix!r}; export it as HEX")
    bus = _BUS.search(names[index])
    bits = abs(int(bus[1]) - int(bus[2])) + 1 if bus else 0
    return Cells(_column(source, rows, delimiter, len(names), index), _ILA_RADIXES[radix], bits)


def ila_probe(source: Source, width: int) -> Column | None:
    """The column to read, if this is a table from Vivado's logic analyser.

    None too if it has a probe for each of a word's `width` values, as other tables may.
    """
    for line in source.start.split("\n")[: table.MAX_HEADER]:
        names = _cells(line)
        if _ILA_OWN.intersection(map(str.lower, names)) - {"trigger"}:
            probes = [name for name in names if name and name.lower() not in _ILA_OWN]
            if probes and not columns.numbered(names, width):
                return probes[chosen(source, probes, None, "probe")]
    return None


def named_column(source: Source) -> Column | None:
    """The column with a name such as `data`, if the first line is a header over several."""
    first, _, rest = source.start.partition("\n")
    delimiter = text.delimiter_of(first.strip())
    names, below = _split(first, delimiter), _split(rest.partition("\n")[0], delimiter)
    named = columns.named(names)
    if not named or delimiter == " " or len(names) != len(below):
        return None
    return names[named[0]]
