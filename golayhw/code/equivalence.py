"""Finding the column permutation between two (24,12,8) codes. One always exists."""

import numpy as np

from . import gf2
from .gf2 import Ints, Matrix


def _octads(generator: Matrix) -> Ints:
    """The weight-8 codewords, by [column, word]. They span the code."""
    words = gf2.span(generator)
    return gf2.unpack(words[gf2.weights(words) == 8], 24).T


def find_permutation(target: Matrix, source: Matrix) -> tuple[int, ...]:
    """The column of `source` to put at each column of `target`; the first such in sorted order.

    Columns are placed one by one while the two codes' octads look the same on the placed columns.
    The code's symmetry group is so large that this hardly ever has to step back.
    """
    target_bits, source_bits = _octads(target), _octads(source)
    wanted = [np.sort(gf2.pack_array(target_bits[: i + 1].T)) for i in range(24)]

    def place(placed: tuple[int, ...], prefixes: Ints) -> tuple[int, ...] | None:
        if len(placed) == 24:
            return placed
        for column in range(24):
            if column not in placed:
                longer = prefixes << 1 | source_bits[column]
                fits = np.array_equal(np.sort(longer), wanted[len(placed)])
                if fits and (found := place((*placed, column), longer)):
                    return found
        return None

    permutation = place((), np.zeros(source_bits.shape[1], np.int64))
    assert permutation is not None, "both codes must be (24,12,8)"
    return permutation
