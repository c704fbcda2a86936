"""Word files of any length, in batches: soft values, or messages and hard words."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .atomic import PathLike
from .batch import Batch, array_batches, in_words, skipping
from .binary import BATCH
from .formats import IF_PACKED, OF_BITS, Reading, content_of
from .hard import hard_batches, is_packed
from .samples import real_parts, warn_of_pairs
from .selection import Column
from .soft import IF_BYTES, soft_batches
from .source import open_source


def _finite(batches: Iterator[Batch], name: str, enough: int, *, stream: bool) -> Iterator[Batch]:
    """Refuses NaN, and judges the first `enough` values once, however a pipe parts them."""
    first: list[NDArray[Any]] = []

    def judge() -> None:
        if first:
            values = np.concatenate(first)
            first.clear()
            real = real_parts(values, name)
            if stream and values.dtype.kind != "c":
                warn_of_pairs(real, name)

    try:
        for batch in batches:
            if batch.values.dtype.kind in "fc":
                batch.refuse(~np.isfinite(batch.values), "is not a finite number")
            if enough > 0:
                first.append(batch.values.ravel())
                enough -= batch.values.size
            if enough <= 0 or not batch.source.pipe:
                enough = 0
                judge()
            yield batch
    finally:
        judge()


def read_soft(
    path: PathLike,
    n: int,
    file_format: str = "auto",
    byte: str = "",
    *,
    port: range = range(-8, 8),
    skip: int = 0,
    column: Column | None = None,
    flat: bool = False,
) -> Iterator[Batch]:
    """Words of n finite real numbers. Of complex samples, these are the real parts.

    A dump holds soft values only if `byte` gives their type, int8 or uint8, and tdata holds those
    of this `port`. If `flat`, the values need not make whole words, and each is a row of its own.
    """
    reading = Reading(file_format, skip, column, any_length=flat)
    ragged = reading.ragged
    if file_format in OF_BITS and not (file_format == "hex" and byte):
        problem = f"--input-format {file_format} is for messages and hard words; give --hard"
        raise InputError(f"{problem}, or, {IF_BYTES}" if file_format == "hex" else problem)
    with open_source(path) as source:
        content = content_of(source, reading, n, byte)
        batches, stream = soft_batches(source, content, file_format, n, byte, port, ragged=ragged)
        if ragged:
            batches = skipping(batches, skip)
        if ragged and not flat:
            batches = in_words(batches, n, "value")
        for batch in _finite(batches, source.name, BATCH * n, stream=stream):
            values = batch.values.real
            yield replace(batch, values=values if flat else values.astype(np.float64))


def _checked(batch: Batch, bits: int) -> NDArray[Any]:
    """The values as integers, each of which must fit in so many bits."""
    values, problem = batch.values, f"does not fit in {bits} bits"
    if bits == 1:
        problem = f"is not 0 or 1{IF_PACKED if values.itemsize == 1 else ''}"
    if values.dtype.kind in "fc":
        real = values.real.astype(np.float64)
        batch.refuse(~((np.floor(real) == values) & (real >= 0) & (real < 1 << bits)), problem)
        return real.astype(np.int32)
    if int(values.min()) < 0 or int(values.max()) >> bits:
        batch.refuse((values < 0) | (values.astype(np.float64) >= 1 << bits), problem)
    return values


def _as_bits(batches: Iterator[Batch], bits: int) -> Iterator[Batch]:
    """Whole words as the stream of their bits."""
    for batch in batches:
        octets = _checked(batch, bits).astype(">u4").view(np.uint8)
        yield from array_batches(batch.source, [np.unpackbits(octets, axis=1)[:, -bits:]], bits)


def read_hard(path: PathLike, bits: int, reading: Reading) -> Iterator[Batch]:
    """Messages or hard words. They keep the type of an array of bytes, which may be a mistake."""
    weights = 1 << np.arange(bits, dtype=np.int32)[::-1]
    with open_source(path) as source:
        content = content_of(source, reading, bits)
        batches, of_bits = hard_batches(source, content, bits, reading)
        if (reading.ragged if of_bits else reading.skip) and not is_packed(content, reading):
            stream = batches if of_bits else _as_bits(batches, bits)
            batches, of_bits = in_words(skipping(stream, reading.skip), bits, "bit"), True
        for batch in batches:
            if of_bits:
                words = _checked(batch, 1).astype(np.uint8) @ weights
            else:
                words = _checked(batch, bits).ravel()
            yield replace(batch, values=words.astype(np.uint8 if words.itemsize == 1 else np.int64))


def read_integers(path: PathLike, bits: int, file_format: str = "auto") -> Iterator[NDArray[Any]]:
    return (batch.values for batch in read_hard(path, bits, Reading(file_format)))
