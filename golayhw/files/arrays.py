"""Arrays that state their shape, such as that of a `.npy` file, a batch of rows at a time."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..errors import InputError, counted
from .binary import BATCH, multiples
from .source import Source


class Array(ABC):
    source: Source
    shape: tuple[int, ...]
    dtype: np.dtype

    @abstractmethod
    def _values(self, width: int) -> Iterator[NDArray[Any]]:
        """The values row by row. Each piece but the last has a multiple of `width`."""

    def rows(self, width: int, *, ragged: bool = False) -> Iterator[NDArray[Any]]:
        """A flat array, a column or a row is cut into rows. Any other must have `width` columns.

        If it may be `ragged`, a flat array need not end with a row, and its last piece is one row.
        """
        size, vector = math.prod(self.shape), len(self.shape) == 2 and 1 in self.shape
        fits = vector or self.shape[1:] in ((), (width,))
        if not fits or min(self.shape, default=0) < 0 or (size % width and not ragged):
            name = self.source.name
            raise InputError(f"{name} has shape {self.shape}; a word has {counted(width, 'value')}")
        for values in self._values(width):
            yield values.reshape(-1, values.size if values.size % width else width)

    def packed(self) -> Iterator[bytes]:
        """The elements, each of which must be a byte."""
        for rows in self.rows(self.shape[1] if len(self.shape) == 2 and min(self.shape) > 1 else 1):
            if self.dtype.kind in "bc" or (
                self.dtype.itemsize > 1 and not np.isin(rows, np.arange(256)).all()
            ):
                raise InputError(f"{self.source.name} holds values that are not bytes")
            yield rows.astype(np.uint8).tobytes()


def is_npy(source: Source) -> bool:
    return source.starts_with(npy.MAGIC_PREFIX)


class NpyFile(Array):
    """Read in pieces, unlike with `numpy.load`, and never unpickled."""

    def __init__(self, source: Source) -> None:
        self.source, self._overlong = source, False
        try:
            old = npy.read_magic(source) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            self.shape, self._by_column, self.dtype = read_header(source)
        except (ValueError, SyntaxError, TokenError, RecursionError, MemoryError):
            raise InputError(
                f"{source.name} is not a .npy file, or its header is damaged"
            ) from None
        if self.dtype.kind not in "biufc":
            raise InputError(f"{source.name} holds {self.dtype} values, not numbers")

    def _values(self, width: int) -> Iterator[NDArray[Any]]:
        source, size, seen = self.source, math.prod(self.shape), 0
        transposed = self._by_column and len(self.shape) == 2 and 1 not in self.shape
        promised = counted(size // width, "word")
        for values in self._columns() if transposed else self._rows(size, width):
            seen += values.size
            yield values
        if seen < size:
            problem = f"truncated: the header promises {promised}"
            raise source.error(f"word {seen // width + 1}", problem)
        if self._overlong:
            raise InputError(f"{source.name} has more data than its header's {promised}")

    def _rows(self, size: int, width: int) -> Iterator[NDArray[Any]]:
        source, row = self.source, width * self.dtype.itemsize
        end = source.position + size * self.dtype.itemsize
        for chunk in multiples(source.chunks(BATCH * row, end), row):
            if len(chunk) >= row or source.position == end:
                yield np.frombuffer(chunk, self.dtype)
        self._overlong = bool(source.read(1))

    def _columns(self) -> Iterator[NDArray[Any]]:
        file, size, (count, width) = self.source.seekable(), self.dtype.itemsize, self.shape
        start = file.tell()
        spare = file.seek(0, 2) - start - count * width * size
        self._overlong = spare > 0
        if spare < 0:
            return
        for first in range(0, count, BATCH):
            columns = []
            for column in range(width):
                file.seek(start + (column * count + first) * size)
                columns.append(file.read(min(BATCH, count - first) * size))
            yield np.frombuffer(b"".join(columns), self.dtype).reshape(width, -1).T
