"""Soft values from each kind of content."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ..errors import InputError, counted
from . import dump, notation, table, tdata, text
from .arrays import Array
from .batch import Batch, array_batches, sample_batches, text_batches
from .binary import Samples
from .formats import Cells, Content, Dump, Text, cells_of, dump_of
from .source import Source, gathered
from .table import Advice

IF_BYTES = "if each byte is a soft value, give --soft-bits 8 for signed ones or --input-max 255"


def _number(field: str, advice: Advice | None) -> complex:
    if (value := text.number_or_none(field)) is not None:
        return value
    if "_" not in field and field.rstrip(")").endswith(("i", "j")) and not field[0].isalpha():
        try:
            return complex(field.replace("i", "j"))
        except ValueError:
            pass
    raise InputError(f"{text.shown(field)} is not a number{advice(field) if advice else ''}")


def _numbers(fields: list[str], n: int, advice: Advice | None) -> list[Any]:
    if len(fields) == 1:
        fields = [fields[0].replace(",", ".")]
        if len(fields[0]) >= n and notation.as_bits(fields) and "." not in fields[0]:
            raise InputError(f"{text.shown(fields[0])} is a string of bits; give --hard")
    try:
        if "_" in "".join(fields):
            raise ValueError
        return list(map(float, fields))
    except ValueError:
        return [_number(field, advice) for field in fields]


def _miscount(count: int, n: int, usual: int) -> str | None:
    """A row must be of the first row's kind: one value, one word, or several words."""
    if usual == 1:
        return f"{count} values, but the lines before it hold one each" if count != 1 else None
    if count % n == 0 and (usual != n or count == n):
        return None
    over = count > 2 * n and count % n
    found = f"{counted(over, 'value')} left over" if over else counted(count, "value")
    return f"{found}, but a word of this code has {n}"


def _is_soft(n: int, fields: list[str]) -> bool:
    try:
        return not _miscount(len(_numbers(fields, n, None)), n, len(fields))
    except InputError:
        return False


def _decimal_batches(
    source: Source, rows: Iterator[text.Row], n: int, advice: Advice, *, ragged: bool
) -> tuple[Iterator[Batch], bool]:
    first, rows = table.preview(rows)
    usual = len(first[0]) if first else n
    hint, short = advice if usual < n else None, None

    def parse(fields: list[str]) -> list[Any]:
        nonlocal short
        values = _numbers(fields, n, hint)
        if short:
            raise InputError(f"the row before this one has {short}")
        if len(values) == usual in (1, n) or (ragged and usual not in (1, n)):
            return values
        if problem := _miscount(len(values), n, usual):
            if not ragged or len(values) > usual:
                raise InputError(problem)
            short = problem  # which only a stream's last row may be
        return values

    return text_batches(source, rows, n, parse, ragged=ragged), usual != n


def _text_rows(source: Source, content: Text, n: int, advice: Advice) -> Iterator[text.Row]:
    dump.refuse_dump(source, "give --input-format hex, with --hard for packed words")
    rows = text.rows(source, content.lines, n, soft=True)
    return table.data_rows(source, rows, n, table.is_title, partial(_is_soft, n), advice)


def soft_batches(
    source: Source, content: Content, kind: str, n: int, byte: str, port: range, *, ragged: bool
) -> tuple[Iterator[Batch], bool]:
    """Also whether the file is a stream, which does not show where a word ends."""
    advice = partial(tdata.advice, n, port)
    if kind == "tdata":
        cells = cells_of(source, content)
        parse = tdata.Tdata(source, cells, n, port)
        return text_batches(source, cells.rows, n, parse, ragged=ragged), False
    if isinstance(content, Array):
        rows = content.rows(n, ragged=ragged)
        return array_batches(source, rows, n), content.shape[1:] != (n,)
    if isinstance(content, Cells | Text) and kind == "hex":
        content = dump_of(source, content)
    if isinstance(content, Dump):
        if not byte:
            fix = f"for packed words give --hard, or, {IF_BYTES}"
            raise InputError(f"{source.name} holds bytes, in Intel HEX; {fix}")
        content = Samples.of_type(source, byte, partial(gathered, content.pieces))
    if isinstance(content, Samples):
        return sample_batches(content, n, ragged=ragged), True
    if isinstance(content, Text):
        content = Cells(_text_rows(source, content, n, advice))
    elif content.radix not in (0, 10):
        for first in table.preview(content.rows)[0][:1]:
            fix = advice("0" * -(-content.written(first[0]) // 4))
            raise InputError(f"{source.name} holds numbers in radix {content.radix}{fix}")
    return _decimal_batches(source, content.rows, n, advice, ragged=ragged)
