"""The three-section trellis of a construction.

Modulo the all-one byte, a codeword is (a + x, a + c + x, c + x), with a and c in C1 and x in
C1'. So x picks one of 8 sub-trellises (lanes), (a, c) picks one of its 64 paths, and three signs
say which sections are complemented. These 12 bits are a *path*:

    x[2:0] c[2:0] a[2:0] sign0 sign1 sign2        (most significant first)

Each section's columns are sorted so that C1 becomes the Hadamard code below. Words "in trellis
order" use that order.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import gf2
from .construction import Construction
from .gf2 import Ints, Matrix

SECTIONS = 3
# The last row complements a section's second half.
BRANCH_BASIS: Matrix = (0b01010101, 0b00110011, 0b00001111)


def _modulo_complement(generator: Matrix) -> Matrix:
    """Three rows that span the words whose first bit is 0."""
    rows = [min(row, row ^ 0xFF) for row in generator]
    return tuple(rows[index] for index in gf2.independent(rows))


@dataclass(frozen=True)
class Trellis:
    construction: Construction

    @cached_property
    def section_order(self) -> tuple[int, ...]:
        """The column of G1 at each position of a section."""
        columns = gf2.transpose(_modulo_complement(self.construction.g1), 8)
        return tuple(sorted(range(8), key=columns.__getitem__))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The column of Ĝ at each of the 24 positions."""
        return tuple(8 * s + column for s in range(SECTIONS) for column in self.section_order)

    @cached_property
    def lane_basis(self) -> Matrix:
        rows = _modulo_complement(self.construction.g1_prime)
        return tuple(gf2.pick(row, 8, self.section_order) for row in rows)

    @cached_property
    def branches(self) -> Ints:
        """The byte on each branch, by [lane, branch]. A branch also stands for its complement."""
        return gf2.span(self.lane_basis + BRANCH_BASIS).reshape(8, 8)

    @cached_property
    def basis(self) -> Matrix:
        """The matrix that takes a path to its codeword, in trellis order."""
        return (
            gf2.kronecker((0b111,), 3, self.lane_basis, 8)
            + gf2.kronecker((0b011, 0b110), 3, BRANCH_BASIS, 8)
            + gf2.kronecker((0b100, 0b010, 0b001), 3, (0xFF,), 8)
        )

    def edges(self, section: int) -> list[tuple[int, int, int]]:
        """(from state, to state, byte) of each branch. State 8x + a lies in lane x."""
        edges = []
        for x, a in np.ndindex(8, 8):
            byte = int(self.branches[x, a])
            if section == 0:
                edges.append((0, 8 * x + a, byte))
            elif section == 1:
                edges += [(8 * x + state, 8 * x + (state ^ a), byte) for state in range(8)]
            else:
                edges.append((8 * x + a, 0, byte))
        return edges
