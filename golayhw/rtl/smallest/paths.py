"""The codewords as Wagner's rule sees them: 128 paths, each with a sign for each of six tetrads.

A path is x[2:0] c[2:1] a[2:1] of the trellis, and fixes each tetrad but for its complement. Its
*pattern* is the word in which every tetrad starts with a 0, so a tetrad's sign is its first bit.
Half of the 64 choices of signs give codewords: those with the path's parity.
"""

from ...code import gf2
from ...code.gf2 import Matrix
from ...code.layout import Code
from .schedule import POSITIONS, TETRADS

TETRAD_ROWS: Matrix = tuple(0b1111 << 4 * tetrad for tetrad in reversed(range(TETRADS)))
_FIRSTS = range(0, POSITIONS, 4)


def _path_rows(code: Code) -> Matrix:
    """The trellis's rows, less those that only complement tetrads: c[0], a[0] and its signs."""
    basis = code.trellis.basis
    return basis[:5] + basis[6:8]


def patterns(code: Code) -> Matrix:
    """The matrix from a path to its pattern, in trellis order."""
    return tuple(
        row ^ gf2.multiply(gf2.pick(row, POSITIONS, _FIRSTS), TETRAD_ROWS)
        for row in _path_rows(code)
    )


def parities(code: Code) -> Matrix:
    """The one-column matrix from a path to the parity of its codewords' signs."""
    return tuple(gf2.pick(row, POSITIONS, _FIRSTS).bit_count() & 1 for row in _path_rows(code))


def messages(code: Code) -> Matrix:
    """The matrix from a path, and below it the signs of a codeword, to the message."""
    of_position = [code.extractor[i] if i >= 0 else 0 for i in code.positions]
    return tuple(gf2.multiply(row, of_position) for row in patterns(code) + TETRAD_ROWS)
