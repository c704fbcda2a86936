"""Rows of numbers from raw samples and from packed bits, a batch at a time."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import counted, warn
from .source import Source

BATCH = 8192  # rows

Chunks = Callable[[int], Iterator[bytes]]  # of about this many bytes each


def note_left_over(source: Source, count: int, noun: str) -> None:
    note = f"left out {counted(count, noun)} after the last whole word"
    logging.getLogger("golayhw").info("%s: %s", source.name, note)


def multiples(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    """Chunks that are multiples of `size` bytes, and at last any bytes that are left."""
    held = b""
    for chunk in chunks:
        held += chunk
        if whole := len(held) // size * size:
            yield held[:whole]
            held = held[whole:]
    if held:
        yield held


@dataclass(frozen=True)
class Samples:
    """A stream with one value in every `size` bytes, which `convert` reads."""

    source: Source
    chunks: Chunks
    size: int
    convert: Callable[[bytes], NDArray[Any]]
    offset: int = 0  # of the first, in the file

    @classmethod
    def of_type(cls, source: Source, name: str, chunks: Chunks | None = None) -> "Samples":
        dtype = np.dtype(name).newbyteorder("<")
        convert = partial(np.frombuffer, dtype=dtype)
        return cls(source, chunks or source.chunks, dtype.itemsize, convert)

    def rows(self, width: int, *, ragged: bool, hint: str) -> Iterator[NDArray[Any]]:
        """If the stream may be `ragged`, the values that are left at its end are a shorter row."""
        size, offset = width * self.size, self.offset
        for chunk in multiples(self.chunks(BATCH * size), size):
            if len(chunk) >= size:
                yield self.convert(chunk).reshape(-1, width)
            elif ragged and len(chunk) % self.size == 0:
                yield self.convert(chunk).reshape(1, -1)
            else:
                problem = f"truncated: the last word has {len(chunk)} of its {size} bytes{hint}"
                raise self.source.error(f"offset {offset}", problem)
            offset += len(chunk)


def _could_be_padded(chunk: bytes, bits: int) -> bool:
    """Whether whole bytes for each word would have too many zeros above it for chance."""
    size = -(-bits // 8)
    tops, spare = chunk[::size], 8 * size - bits
    return sum(map(bool, tops)) * spare >= 12 and max(tops) < 256 >> spare


def packed_rows(
    source: Source, chunks: Iterable[bytes], stride: int, if_padded: str, skip: int, *, ragged: bool
) -> Iterator[NDArray[Any]]:
    """After `skip` bits, a word in every `stride`, high bit first. Zeros may fill the last byte."""
    stream, offset, unskipped = np.empty(0, np.uint8), 0, skip
    weights = 1 << np.arange(stride, dtype=np.int32)[::-1, None]
    hint = f"; if each word fills whole bytes, {if_padded}" if stride % 8 else ""
    for chunk in chunks:
        if not offset and not skip and _could_be_padded(chunk, stride):
            warn(f"{source.name}: took the bytes for one stream of bits{hint}")
        bits = np.unpackbits(np.frombuffer(chunk, np.uint8))
        stream, unskipped = (
            np.concatenate([stream, bits[unskipped:]]),
            max(0, unskipped - len(bits)),
        )
        whole = len(stream) // stride * stride
        if whole:
            yield stream[:whole].reshape(-1, stride) @ weights
        stream, offset = stream[whole:], offset + whole
    if len(stream) < 8 and not stream.any():
        return
    if not ragged:
        problem = f"truncated: the last word has {len(stream)} of its {stride} bits{hint}"
        raise source.error(f"offset {offset // 8}", problem)
    note_left_over(source, len(stream), "bit")
