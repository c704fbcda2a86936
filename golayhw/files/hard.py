"""Messages and hard words from each kind of content."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ..errors import InputError
from . import dump, notation, table, text
from .arrays import Array
from .batch import Batch, array_batches, sample_batches, text_batches
from .binary import Samples, packed_rows
from .formats import IF_PACKED, OF_BYTES, Cells, Content, Dump, Reading, Text, cells_of, dump_of
from .source import Source, gathered

_PACKED = 1 << 14  # bytes at a time
_IF_DUMP = "for packed bytes as text give --input-format hex"


def _parse_bits(fields: list[str]) -> list[int]:
    if not (bits := notation.as_bits(fields)):
        bad = next((each for each in fields if not notation.as_bits([each])), fields[0])
        raise InputError(f"{text.shown(bad)} is not 0 or 1")
    return list(map(int, bits))


def _text_rows(source: Source, content: Text, bits: int, *, listed: bool) -> Iterator[text.Row]:
    def is_data(fields: list[str]) -> bool:
        words = notation.Notation([fields], bits).reads([fields])
        return listed or bool(words or notation.as_bits(fields))

    dump.refuse_dump(source, "give --input-format hex")
    rows = text.rows(source, content.lines, bits)
    return table.data_rows(source, rows, bits, notation.is_header, is_data)


def _spells_words(row: list[str], radix: int, bits: int) -> bool:
    """Whether a memory's line holds the bits or the bytes of whole words, as any text's may."""
    digits, count = {2: (1, bits), 16: (2, -(-bits // 8))}.get(radix, (0, 1))
    # A longer line of small numbers may well be messages, but hardly codewords.
    whole = len(row) % count == 0 if bits > 12 else len(row) == count
    return count > 1 and whole and all(len(cell) == digits for cell in row)


def _text_batches(
    source: Source, content: Text | Cells, bits: int, reading: Reading
) -> Iterator[Batch]:
    kind, listed = reading.file_format, isinstance(content, Text) and text.is_list(source)
    if kind == "tdata":
        content = cells_of(source, content)
    elif isinstance(content, Text):
        content = Cells(_text_rows(source, content, bits, listed=listed))
    if kind == "bits":
        return text_batches(source, content.rows, bits, _parse_bits, ragged=reading.ragged)
    if content.radix and kind != "tdata":
        first, rows = table.preview(content.rows)
        in_parts = bool(first) and all(_spells_words(row, content.radix, bits) for row in first)
        content = Cells(rows) if in_parts else replace(content, rows=rows)
    if content.radix or kind == "tdata":
        word = partial(content.unsigned, bits=bits)
        return text_batches(source, content.rows, 1, lambda row: [*map(word, row)])

    def parse(fields: list[str]) -> list[int]:
        try:
            return read(fields)
        except InputError as error:
            if dump.could_be_bytes(source, fields):
                raise InputError(f"{error}; {_IF_DUMP}") from None
            raise

    first, rows = table.preview(content.rows, partial(notation.is_settled, bits, listed))
    read = notation.row_reader(source.name, first, bits, listed=listed)
    return text_batches(source, rows, 1, parse)


def _packed_batches(
    source: Source, content: Content, bits: int, reading: Reading
) -> Iterator[Batch]:
    kind, size, fix = reading.file_format, -(-bits // 8), "give --input-format padded"
    padded = kind == "padded"
    if isinstance(content, Array):
        chunks = content.packed()
    elif isinstance(content, Samples):
        chunks = content.chunks(_PACKED)
    else:
        content = dump_of(source, content)
        chunks, fix = gathered(content.pieces, _PACKED), f"turn the dump back into bytes, and {fix}"
        if kind not in OF_BYTES:
            padded = content.record == size
            if bits % 8 and not padded:
                raise InputError(
                    f"{source.name} is Intel HEX, which does not say where a word of {bits} bits "
                    "ends; if they are packed give --input-format hex, and if each fills whole "
                    "bytes, convert it with `objcopy -I ihex -O binary` and read that as padded"
                )
    stride = 8 * size if padded else bits
    rows = packed_rows(source, chunks, stride, fix, reading.skip, ragged=reading.ragged)
    return array_batches(source, rows, 1)


def is_packed(content: Content, reading: Reading) -> bool:
    return reading.file_format in OF_BYTES or isinstance(content, Dump)


def hard_batches(
    source: Source, content: Content, bits: int, reading: Reading
) -> tuple[Iterator[Batch], bool]:
    """Also whether the values are bits, and not words. Only packed bytes have had their skip."""
    kind, ragged = reading.file_format, reading.ragged
    if is_packed(content, reading):
        return _packed_batches(source, content, bits, reading), False
    if isinstance(content, Samples):
        hint = IF_PACKED if content.size == 1 else ""
        return sample_batches(content, bits, ragged=ragged, hint=hint), True
    if isinstance(content, Text | Cells):
        return _text_batches(source, content, bits, reading), kind == "bits"
    assert isinstance(content, Array)
    if content.dtype.itemsize == 1 and bits > 8 and content.shape[1:] == (-(-bits // 8),):
        problem = f"{source.name} has shape {content.shape}, and a word has {bits} bits"
        raise InputError(f"{problem}; for bytes give --input-format padded")
    width = 1 if content.shape[1:] in ((), (1,)) and kind != "bits" else bits
    return array_batches(source, content.rows(width, ragged=ragged), width), width > 1
