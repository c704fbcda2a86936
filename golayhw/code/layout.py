"""A code as a link sends it, and where each of its bits sits in the trellis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import gf2
from .gf2 import Ints, Matrix
from .trellis import Trellis

PUNCTURED = -1  # not sent and unknown: an erasure
SHORTENED = -2  # not sent and known to be zero


@dataclass(frozen=True)
class Code:
    """An (n,k) Golay code with its bit layout. Get one from `load_code`.

    The codeword of a message is `message × generator + mask`. In both, the most significant bit
    is first on the air. `n` counts the pads too.
    """

    name: str
    n: int
    generator: Matrix = field(repr=False)
    trellis: Trellis = field(repr=False)
    # For each trellis position: its index in air order, PUNCTURED or SHORTENED.
    positions: tuple[int, ...] = field(repr=False)
    mask: int = field(default=0, repr=False)
    # The matrix file that it came from, without its directory, which differs between machines.
    source: str | None = field(default=None, repr=False, compare=False)

    @property
    def k(self) -> int:
        return len(self.generator)

    @cached_property
    def pads(self) -> tuple[int, ...]:
        """The air positions outside the code: sent as 0, and ignored by the decoders."""
        return tuple(i for i in range(self.n) if i not in self.positions)

    @cached_property
    def distance(self) -> int:
        return gf2.minimum_distance(self.generator)

    @cached_property
    def codewords(self) -> Ints:
        """The codeword of every message."""
        words = gf2.span(self.generator) ^ self.mask
        words.flags.writeable = False
        return words

    @cached_property
    def bits(self) -> NDArray[np.bool_]:
        """The same, by [air position, message]."""
        return np.ascontiguousarray(gf2.unpack(self.codewords, self.n).T, bool)

    @cached_property
    def information_set(self) -> tuple[int, ...]:
        """k air positions that fix the message: its own bits if the code is systematic."""
        columns = gf2.transpose(self.generator, self.n)
        order = sorted(range(self.n), key=lambda i: columns[i].bit_count() != 1)
        return tuple(order[i] for i in gf2.independent([columns[i] for i in order]))

    @cached_property
    def extractor(self) -> Matrix:
        """The n × k matrix that reads the message off an unmasked word's information set."""
        square = [gf2.pick(row, self.n, self.information_set) for row in self.generator]
        rows = dict(zip(self.information_set, gf2.inverse(square)))
        return tuple(rows.get(i, 0) for i in range(self.n))

    @cached_property
    def path_to_word(self) -> Matrix:
        """The 12 × n matrix from a trellis path to its unmasked codeword."""
        to_air = [gf2.pack(each == i for i in range(self.n)) for each in self.positions]
        return tuple(gf2.multiply(row, to_air) for row in self.trellis.basis)

    @cached_property
    def path_to_message(self) -> Matrix:
        return tuple(gf2.multiply(row, self.extractor) for row in self.path_to_word)

    @cached_property
    def parity_check(self) -> Matrix:
        """The n × (n − k − pads) matrix from an unmasked word to its syndrome."""
        checks = [i for i in range(self.n) if i not in self.information_set + self.pads]
        return tuple(
            gf2.pick(1 << (self.n - 1 - i) ^ gf2.multiply(row, self.generator), self.n, checks)
            for i, row in enumerate(self.extractor)
        )

    @cached_property
    def coset_leaders(self) -> Ints:
        """A lightest error pattern for every syndrome, found breadth first."""
        leaders = np.full(1 << (self.n - self.k - len(self.pads)), -1)
        leaders[0] = 0
        while (leaders < 0).any():
            reached = np.flatnonzero(leaders >= 0)
            for shift, column in enumerate(reversed(self.parity_check)):
                new = reached[leaders[reached ^ column] < 0]
                leaders[new ^ column] = leaders[new] ^ 1 << shift
        return leaders

    def error_patterns(self, words: Ints) -> Ints:
        """The fewest bits to flip to make each word a codeword."""
        return self.coset_leaders[gf2.multiply_each(words ^ self.mask, self.parity_check)]

    @property
    def covering_radius(self) -> int:
        """No word is further than this from a codeword, its pads aside."""
        return int(gf2.weights(self.coset_leaders).max())
