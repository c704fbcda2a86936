"""Word files of any length, in batches: soft values, or messages and hard words."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import text
from .atomic import PathLike
from .binary import BATCH, NpyFile, is_npy, raw_rows

_RAW: dict[str, np.dtype] = {
    "float32": np.dtype("<f4"),
    "int8": np.dtype("i1"),
    "uint8": np.dtype("u1"),
}
FORMATS = ("auto", "text", "npy", *_RAW)
_SUFFIXES = {".npy": "npy", ".f32": "float32", ".i8": "int8", ".s8": "int8", ".u8": "uint8"}
_SUFFIXES |= {f".{name}": name for name in _RAW}
_HEX = re.compile(r"(0[xX])?[0-9a-fA-F]+")


@dataclass(frozen=True)
class Batch:
    """Rows of values that remember where in the file they came from."""

    values: NDArray[Any]
    source: text.Source
    unit: str
    places: Sequence[int]
    stride: int = 0  # how far apart the values of a row are, in `unit`s

    def refuse(self, bad: NDArray[np.bool_], problem: str) -> None:
        """Raise an error about the first value that `bad` marks, if there is one."""
        if bad.any():
            row, column = np.argwhere(bad)[0]
            place = f"{self.unit} {self.places[row] + column * self.stride}"
            raise self.source.error(place, f"{self.values[row, column]:g} {problem}")


def _format(source: text.Source, requested: str) -> str:
    if requested not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {requested!r}")
    if is_npy(source):
        return "npy"
    if requested == "auto":
        return _SUFFIXES.get(Path(source.name).suffix.lower(), "text")
    return requested


def _numbered(
    source: text.Source, batches: Iterator[NDArray[Any]], *, by_offset: bool
) -> Iterator[Batch]:
    done = 0
    for values in batches:
        rows, size = range(done, done + len(values)), values[0].nbytes
        if by_offset:
            offsets = range(rows.start * size, rows.stop * size, size)
            yield Batch(values, source, "offset", offsets, values.itemsize)
        else:
            yield Batch(values, source, "word", range(rows.start + 1, rows.stop + 1))
        done += len(values)


def _text_batches(
    source: text.Source,
    rows: Iterator[tuple[int, list[str]]],
    parse: Callable[[list[str]], Any],
) -> Iterator[Batch]:
    size = 1 if source.file.isatty() else BATCH
    while True:
        numbers, values = [], []
        for number, fields in islice(rows, size):
            try:
                values.append(parse(fields))
            except InputError as error:
                raise source.error(f"line {number}", str(error)) from None
            numbers.append(number)
        if not values:
            return
        yield Batch(np.array(values), source, "line", numbers)


def _parse_soft(fields: list[str], n: int) -> list[float]:
    try:
        if "_" in "".join(fields):
            raise ValueError
        values = list(map(float, fields))
    except ValueError:
        bad = next(field for field in fields if text.number_or_none(field) is None)
        hint = "; for hex words give --hard" if len(fields) == 1 and _HEX.fullmatch(bad) else ""
        raise InputError(f"{text.shown(bad)} is not a number{hint}") from None
    if len(values) != n:
        raise InputError(f"{len(values)} values, but a word of this code has {n}")
    return values


def read_soft(path: PathLike, n: int, file_format: str = "auto") -> Iterator[Batch]:
    """Words of n finite real numbers."""
    with text.open_source(path) as source:
        kind = _format(source, file_format)
        if kind == "text":
            rows = text.rows(source, n, text.is_title)
            batches = _text_batches(source, rows, lambda fields: _parse_soft(fields, n))
        elif kind == "npy":
            batches = _numbered(source, NpyFile(source).rows(n), by_offset=False)
        else:
            batches = _numbered(source, raw_rows(source, _RAW[kind], n), by_offset=True)
        for batch in batches:
            batch.refuse(~np.isfinite(batch.values), "is not a finite number")
            yield replace(batch, values=batch.values.astype(np.float64))


def _is_hex_header(fields: list[str]) -> bool:
    """A word such as `message`. A slip such as `12g` or `abg` must not pass for one."""
    first = fields[0]
    if len(fields) > 1 or not first[:1].isalpha():
        return text.is_title(fields) and not _HEX.fullmatch(first)
    foreign = len(re.findall(r"[^\W0-9a-fA-F]", first))
    return first.lower() in ("data", "code", "hex") or foreign > 1


def _parse_hex(fields: list[str], bits: int) -> list[int]:
    if len(fields) == bits and set(fields) <= {"0", "1"}:
        return [int("".join(fields), 2)]
    if len(fields) != 1:
        raise InputError(f"{len(fields)} values, but a line holds one hex word")
    (field,) = fields
    if not _HEX.fullmatch(field):
        raise InputError(f"{text.shown(field)} is not a hex number")
    if len(field) == bits and set(field) == {"0", "1"}:
        raise InputError(f"{field} could be binary; write hex with 0x, or put spaces between bits")
    if (value := int(field, 16)) >> bits:
        raise InputError(f"{text.shown(field)} does not fit in {bits} bits")
    return [value]


def read_integers(
    path: PathLike, bits: int, file_format: str = "auto"
) -> Iterator[NDArray[np.int64]]:
    """Messages or hard words: as hex text, as integers, or as one value for each bit."""
    with text.open_source(path) as source:
        kind = _format(source, file_format)
        if kind == "text":
            rows = text.rows(source, 1, _is_hex_header)
            batches = _text_batches(source, rows, lambda fields: _parse_hex(fields, bits))
        elif kind == "npy":
            array = NpyFile(source)
            width = 1 if array.shape[1:] in ((), (1,)) else bits
            batches = _numbered(source, array.rows(width), by_offset=False)
        else:
            batches = _numbered(source, raw_rows(source, _RAW[kind], bits), by_offset=True)
        for batch in batches:
            values = batch.values.astype(np.float64)
            each = bits // values.shape[1]
            fits = (values >= 0) & (values < 1 << each) & (values == np.floor(values))
            batch.refuse(~fits, "is not 0 or 1" if each == 1 else f"does not fit in {bits} bits")
            yield values.astype(np.int64) @ (1 << np.arange(values.shape[1] - 1, -1, -1))
