"""Linear algebra over GF(2).

A vector is an integer whose most significant bit is its leftmost column. A matrix is a sequence
of such rows.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Matrix = tuple[int, ...]
Ints = NDArray[np.int64]

# NumPy counts bits only from version 2.
_WEIGHTS = np.array([vector.bit_count() for vector in range(1 << 12)], np.uint8)


def pack(bits: Iterable[int]) -> int:
    """The vector with these columns, leftmost first."""
    vector = 0
    for bit in bits:
        vector = vector << 1 | int(bit)
    return vector


def unpack(vectors: ArrayLike, width: int) -> Ints:
    """The columns of each vector, along a new last axis."""
    return np.asarray(vectors, np.int64)[..., None] >> np.arange(width - 1, -1, -1) & 1


def pack_array(bits: ArrayLike) -> Ints:
    """The inverse of `unpack`."""
    array = np.asarray(bits, np.int64)
    return array @ (1 << np.arange(array.shape[-1] - 1, -1, -1))


def pick(vector: int, width: int, columns: Iterable[int]) -> int:
    """The given columns of a vector, in the given order."""
    return pack(vector >> (width - 1 - column) & 1 for column in columns)


def transpose(rows: Sequence[int], width: int) -> Matrix:
    return tuple(pack(row >> shift & 1 for row in rows) for shift in reversed(range(width)))


def support(rows: Sequence[int], width: int) -> list[int]:
    """The columns that are not all zero."""
    return [i for i, column in enumerate(transpose(rows, width)) if column]


def multiply(vector: int, rows: Sequence[int]) -> int:
    """Row vector times matrix: the vector's most significant bit selects the first row."""
    product = 0
    for shift, row in enumerate(reversed(rows)):
        if vector >> shift & 1:
            product ^= row
    return product


def span(rows: Sequence[int]) -> Ints:
    """`multiply(v, rows)` for every v, in order."""
    words = np.zeros(1, np.int64)
    for row in reversed(rows):
        words = np.concatenate([words, words ^ row])
    return words


def multiply_each(vectors: Ints, rows: Sequence[int]) -> Ints:
    """`multiply` for many vectors of 12 to 24 bits, by two table look-ups."""
    return span(rows[:-12])[vectors >> 12] ^ span(rows[-12:])[vectors & 0xFFF]


def independent(rows: Sequence[int]) -> list[int]:
    """Indices of the rows that the rows before them do not span."""
    basis: list[int] = []
    kept = []
    for index, row in enumerate(rows):
        for other in basis:
            row = min(row, row ^ other)
        if row:
            basis.append(row)
            kept.append(index)
    return kept


def rank(rows: Sequence[int]) -> int:
    return len(independent(rows))


def inverse(rows: Sequence[int]) -> Matrix:
    """The inverse of a small, square, invertible matrix."""
    preimage = np.argsort(span(rows))
    return tuple(int(preimage[1 << shift]) for shift in reversed(range(len(rows))))


def kronecker(left: Sequence[int], left_width: int, right: Sequence[int], width: int) -> Matrix:
    product = np.kron(unpack(left, left_width), unpack(right, width))
    return tuple(pack_array(product).tolist())


def weights(vectors: ArrayLike) -> NDArray[np.uint8]:
    """The number of ones in each vector of up to 24 bits."""
    array = np.asarray(vectors, np.int64)
    return _WEIGHTS[array >> 12] + _WEIGHTS[array & 0xFFF]


def weight_distribution(rows: Sequence[int]) -> dict[int, int]:
    found, counts = np.unique(weights(span(rows)), return_counts=True)
    return dict(zip(found.tolist(), counts.tolist()))


def minimum_distance(rows: Sequence[int]) -> int:
    return int(weights(span(rows)[1:]).min())


def extend(vector: int) -> int:
    """The vector followed by its even-parity bit."""
    return vector << 1 | vector.bit_count() & 1
