"""The soft decoder's constants, as its templates want them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...code import gf2
from ...code.gf2 import Matrix
from ...code.layout import PUNCTURED, SHORTENED
from ...code.trellis import SECTIONS
from ...model.options import Options


def _shares(rows: Matrix) -> list[list[int]]:
    """What each three bits of a path add to its product with a matrix."""
    return [gf2.span(rows[start : start + 3]).tolist() for start in range(0, len(rows), 3)]


@dataclass(frozen=True)
class SoftTables:
    """The decoder keeps 24 levels in air order. Unsent bits get the pad's place, or the last."""

    options: Options

    @cached_property
    def _places(self) -> list[int]:
        """The level of each trellis position."""
        code = self.options.code
        spare = iter([*code.pads, *range(code.n, 24)])
        return [i if i >= 0 else next(spare) for i in code.positions]

    def _places_of(self, kind: int) -> list[int]:
        return [i for i, each in zip(self._places, self.options.code.positions) if each == kind]

    @property
    def order(self) -> list[list[int]]:
        return np.reshape(self._places, (SECTIONS, 8)).tolist()

    @property
    def punctured(self) -> list[int]:
        return self._places_of(PUNCTURED)

    @property
    def shortened(self) -> list[int]:
        return self._places_of(SHORTENED)

    @property
    def inverted(self) -> list[int]:
        code = self.options.code
        return np.flatnonzero(gf2.unpack(code.mask, code.n)).tolist()

    @property
    def lead(self) -> int:
        """How far behind the best codeword a word with a shortened bit set must stay."""
        return self.options.max_margin if self.options.margin else 1

    @property
    def largest_metric(self) -> int:
        """In eighths, with its tag."""
        code, top = self.options.code, self.options.max_soft
        total = (code.n - len(code.pads)) * top
        if self.shortened:
            total += len(self.shortened) * (code.covering_radius * top + self.lead)
        return 8 * total + 7

    @property
    def metric_bits(self) -> int:
        return 16 if self.largest_metric < 1 << 15 else 32

    @property
    def lane_signs(self) -> list[list[int]]:
        """Branch 0 of each lane as ±1, by [position][lane]."""
        return (1 - 2 * gf2.unpack(self.options.code.trellis.branches[:, 0], 8).T).tolist()

    @property
    def message_shares(self) -> list[list[int]]:
        return _shares(self.options.code.path_to_message)

    @property
    def word_shares(self) -> list[list[int]]:
        """Of the whole codeword, unmasked, in the order of the levels."""
        columns = np.argsort(self._places).tolist()
        return _shares(tuple(gf2.pick(row, 24, columns) for row in self.options.code.trellis.basis))
