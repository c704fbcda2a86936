"""What a file holds: by what it declares, or else by the format that is given, or by its name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..errors import InputError, check_at_least, warn
from . import dump, matlab, memory, octave, recordings, selection, table, text
from .arrays import Array, NpyFile, is_npy
from .binary import Samples
from .notation import is_header
from .opening import opened
from .selection import Cells, Column
from .source import Early, Lines, Source

# Each raw format, and the suffixes that choose it besides its own name.
RAW = {
    "float32": ("f32",),
    "float64": ("f64",),
    "complex64": ("cf32", "fc32", "c64", "cfile"),
    "int8": ("i8", "s8"),
    "uint8": ("u8",),
    "int16": ("i16", "s16"),
    "uint16": ("u16",),
}
OF_BYTES = ("packed", "padded", "hex")
OF_BITS = ("bits", *OF_BYTES)
FORMATS = ("auto", "text", "npy", *RAW, *OF_BITS, "tdata")
IF_PACKED = "; for packed bytes give --input-format packed"

_SUFFIXES = {f".{each}": name for name in RAW for each in (name, *RAW[name])} | {".npy": "npy"}
_IF_RAW = "; for raw samples give --input-format float32, or complex64 for I/Q, or another type"
# Files that a format for raw samples would read too, header and all.
_UNREAD = {
    b"\x1f\x8b\x08": "is compressed; pipe it through gunzip",
    b"BZh9": "is compressed; pipe it through bunzip2",
    b"\xfd7zXZ": "is compressed; pipe it through unxz",
    b"\x28\xb5\x2f\xfd": "is compressed; pipe it through unzstd",
    b"PK\x03\x04": "is a zip archive, as a spreadsheet or an analyser saves; export it as CSV",
    b"\x89HDF": "is an HDF5 file; save the array as .npy, or in Octave with save -v7",
    b"Octave-1-": "is in Octave's binary format; save it with save -v7",
    b"fLaC": "is a FLAC file; convert it to WAV",
    b"OggS": "is an Ogg file; convert it to WAV",
}


@dataclass(frozen=True)
class Reading:
    """How the user says that a file is to be read."""

    file_format: str = "auto"
    skip: int = 0
    column: Column | None = None
    any_length: bool = False  # it is only sampled

    def __post_init__(self) -> None:
        if self.file_format not in FORMATS:
            formats = ", ".join(FORMATS)
            raise InputError(f"the format must be one of {formats}, not {self.file_format!r}")
        check_at_least("--skip", self.skip, 0)

    @property
    def ragged(self) -> bool:
        """Whether a stream may end inside a word."""
        return self.any_length or self.skip > 0


@dataclass(frozen=True)
class Dump:
    """Bytes that were written as text. `record` is the size of the first record of Intel HEX."""

    pieces: Iterator[bytes]
    record: int | None = None


@dataclass(frozen=True)
class Text:
    """Lines in no declared form."""

    lines: Lines


Content = Array | Samples | Dump | Cells | Text


def _warn_of_text(source: Source, kind: str, *, soft: bool) -> None:
    fix = "--input-format text, or hex for a dump of bytes"
    if not soft and set(source.head) <= set(b"01,; \t\r\n"):
        fix = "--input-format bits"
    elif kind == "packed":
        fix = "--input-format hex, or text for a word on each line"
    warn(f"{source.name} is text, but the codes of its characters are read as {kind}; give {fix}")


def _declared_binary(source: Source, reading: Reading, width: int, byte: str) -> Content | None:
    requested, column, centred = reading.file_format, reading.column, byte != "uint8"
    if is_npy(source):
        return _no_columns(source, reading, NpyFile(source))
    if matlab.is_mat(source):
        return matlab.read_mat(source, column, width)
    if matlab.is_npz(source):
        return matlab.read_npz(source, column, width)
    if recordings.is_wav(source):
        return recordings.read_wav(source, column, centred=centred)
    if not recordings.is_sigmf(source):
        return None
    if requested == "auto" or not source.name.endswith("data"):
        return recordings.read_sigmf(source, column, centred=centred)[0]
    # A format that is given may take I and Q for two values, but not the samples for another type.
    if requested in RAW and Path(source.name[: -len("data")] + "meta").exists():
        samples, kind = recordings.read_sigmf(source, column, centred=centred)
        if requested != kind:
            return samples
    return None


def _no_columns(source: Source, reading: Reading, content: Content) -> Content:
    if reading.column is not None:
        raise InputError(f"{source.name} has no columns to choose from; leave out --column")
    return content


def _early_bits(width: int, line: str, released: bool) -> int:
    """The whole words in an unfinished line of bits."""
    words = re.match(rf"(?:(?:[ ,]?[01]){{{width}}})+", line)
    return words.end() if words and not line.strip("01 ,") else 0


def _text(source: Source, reading: Reading, width: int, *, soft: bool) -> Content:
    kind, column = reading.file_format, reading.column
    early: Early | None = None
    if kind == "hex":
        unit, early, if_binary = text.UNIT, dump.early_bytes, IF_PACKED
    else:
        unit, if_binary = text.UNIT * width, f"{IF_PACKED}, or uint8 for a bit in each byte"
    if soft:
        if_binary = _IF_RAW
    elif kind == "bits":
        early = partial(_early_bits, width)
    lines = source.lines(unit, if_binary, early if column is None else None)
    lines = opened(source, lines, by_column=column is not None)
    if octave.is_octave(source):
        return octave.read_octave(source, lines, column, width)
    if memory.is_coe(source):
        return _no_columns(source, reading, memory.read_coe(source, lines, by_line=not soft))
    if memory.is_mif(source):
        return _no_columns(source, reading, memory.read_mif(source, lines))
    if memory.is_addressed(source):
        bits = 0 if soft or kind in OF_BITS else width
        return _no_columns(source, reading, memory.read_addressed(source, lines, bits))
    if (record := memory.intel_hex_size(source)) is not None:
        return _no_columns(source, reading, Dump(memory.read_intel_hex(source, lines), record))
    if re.match(r"S[0-3][0-9A-F]{8,}\s", source.start):
        fix = "`objcopy -I srec -O ihex` turns it into Intel HEX, which can be read"
        raise InputError(f"{source.name} holds Motorola S-records; {fix}")
    if column is None:
        column = selection.ila_probe(source, width)
    if column is None and kind == "hex":
        column = selection.named_column(source)
    if column is not None:
        decimal = soft and kind not in ("hex", "tdata")
        return selection.read_column(source, lines, column, soft=decimal)
    return Text(lines)


def content_of(source: Source, reading: Reading, width: int, byte: str | None = None) -> Content:
    """The file's content, for words of `width` values or bits.

    `byte` is None for messages and hard words. For soft values it is their type if the options say
    that each is a byte, and else empty.
    """
    requested, soft = reading.file_format, byte is not None
    if declared := _declared_binary(source, reading, width, byte or ""):
        return declared
    named = _SUFFIXES.get(Path(source.name).suffix.lower(), "text")
    if named == "complex64" and requested == "float32":
        warn(f"{source.name} is named as complex samples, which need --input-format complex64")
    kind = named if requested == "auto" else requested
    if kind == "npy":
        return NpyFile(source)
    if kind in RAW or (kind in ("packed", "padded") and reading.column is None):
        samples = Samples.of_type(source, kind if kind in RAW else "uint8")
        _no_columns(source, reading, samples)
        if source.is_text():
            _warn_of_text(source, kind, soft=soft)
        return samples
    for magic, problem in _UNREAD.items():
        if source.starts_with(magic):
            raise InputError(f"{source.name} {problem}")
    return _text(source, reading, width, soft=soft)


def cells_of(source: Source, content: Content) -> Cells:
    """The numbers of a file of tdata."""
    if isinstance(content, Text):
        dump.refuse_dump(source, "tdata has a number for each beat, and no offsets")
        rows = text.rows(source, content.lines, 1)
        return Cells(map(_split_pair, table.below_header(source, rows, is_header)[1]))
    if not isinstance(content, Cells):
        raise InputError(f"{source.name} declares another format; leave out --input-format tdata")
    return content


def _split_pair(row: text.Row) -> text.Row:
    return row[0], text.split_pair(row[1])


def dump_of(source: Source, content: Dump | Cells | Text) -> Dump:
    """The bytes of a column or a memory, or of a dump."""
    if isinstance(content, Dump):
        return content
    if isinstance(content, Text):
        return Dump(dump.read_dump(source, content.lines))
    return Dump(dump.row_bytes(source, content.rows, content.byte if content.radix else None))
