"""Maximum-likelihood search of the trellis, with ties settled as the hardware settles them.

Words lie along the last axis of every array, so that numpy's inner loops are long.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..code import gf2
from ..code.folding import Folding
from ..code.gf2 import Ints
from ..code.trellis import SECTIONS, Trellis

Array = NDArray[Any]

_XOR = np.arange(8)[:, None] ^ np.arange(8)


def _first_largest(values: Array) -> Ints:
    """`argmax` along the first axis, without its slow transposition."""
    countdown = np.arange(len(values), 0, -1, dtype=np.uint8)[:, None]
    return len(values) - ((values == values.max(axis=0)) * countdown).max(axis=0).astype(np.int64)


def _each(values: Array, index: Array) -> Array:
    """values[index[..., w], w] for every word w."""
    words = values.shape[-1]
    return values.ravel().take(index * words + np.arange(words))


def _correlations(soft: Array) -> Array:
    """Σ ±L for every pattern of signs that starts with +, by [section, pattern, word]."""
    sums = soft[:, :1]
    for position in range(1, soft.shape[1]):
        longer = np.empty((SECTIONS, sums.shape[1], 2, soft.shape[2]), soft.dtype)
        np.add(sums, soft[:, position, None], out=longer[:, :, 0])
        np.subtract(sums, soft[:, position, None], out=longer[:, :, 1])
        sums = longer.reshape(SECTIONS, -1, soft.shape[2])
    return sums


class Search:
    """One forward pass over soft values L, given by [trellis position, word]."""

    def __init__(self, trellis: Trellis, soft: Array) -> None:
        self.trellis = trellis
        sections, bytes_ = soft.reshape(SECTIONS, 8, -1), trellis.branches.ravel()
        left, right = _correlations(sections[:, :4]), _correlations(sections[:, 4:])
        self.correlation = np.empty((SECTIONS, 64, soft.shape[1]), soft.dtype)
        for branch, byte in enumerate(bytes_.tolist()):
            combine, pattern = (np.subtract, ~byte & 7) if byte & 8 else (np.add, byte & 7)
            combine(left[:, byte >> 4], right[:, pattern], out=self.correlation[:, branch])
        self.metric = np.abs(self.correlation)
        if soft.dtype == np.int8:
            self.metric = self.metric.view(np.uint8)  # a whole path needs the eighth bit

        first, second, third = self.metric.reshape(SECTIONS, 8, 2, 2, 2, -1)
        states, extended = np.zeros_like(second), np.empty_like(second)
        for a in np.ndindex(2, 2, 2):
            # Reversing the axes where a has a one is the view second[a ^ c].
            crossed = second[:, *(slice(None, None, -1 if bit else 1) for bit in a)]
            np.add(first[:, *a, None, None, None], crossed, out=extended)
            np.maximum(states, extended, out=states)
        self.totals = (states + third).reshape(64, -1)
        self.lane, self.c = np.divmod(_first_largest(self.totals), 8)

        # Only the winning end state's survivor is needed, so it is found again, not stored.
        into = 8 * self.lane + np.arange(8)[:, None]
        self.survivors = _each(self.metric[0], into) + _each(self.metric[1], into ^ self.c)
        self.a = _first_largest(self.survivors)

    def _branches(self, values: Array, a: Ints) -> list[Array]:
        indices = (a, a ^ self.c, self.c)
        return [_each(values[s], 8 * self.lane + index) for s, index in enumerate(indices)]

    def viterbi_path(self) -> Ints:
        """Of the best paths, the one with the lowest number."""
        path = self.lane << 6 | self.c << 3 | self.a
        for correlation in self._branches(self.correlation, self.a):
            path = path << 1 | (correlation < 0)
        return path

    def wagner_path(self, folding: Folding) -> Ints:
        """The best path that a Wagner lane meets first. It lies in the same lane."""
        twins = 8 * self.lane + np.arange(0, 8, 2)[:, None]
        even, odd = (np.stack([_each(s, twins + i) for s in self.correlation]) for i in (0, 1))
        even = even.astype(np.result_type(even, np.int32))
        # The two branches of a twin are left + right and left − right, so these are doubled.
        left, right = even + odd, even - odd
        # The hardware reads a tetrad's sign relative to its first bit, which shows when it is 0.
        first_bit = (self.trellis.branches[self.lane, 0] >> 3 & 1).astype(bool)
        right_negative = np.where(first_bit, right <= 0, right < 0)
        parity = (left < 0) ^ right_negative
        gain, slack = abs(left) + abs(right), np.minimum(abs(left), abs(right))

        b = _XOR[:4, :4]  # by [c, a]
        broken = parity[0][None] ^ parity[1][b] ^ parity[2][:, None]
        least = np.minimum(np.minimum(slack[0][None], slack[1][b]), slack[2][:, None])
        totals = gain[0][None] + gain[1][b] + gain[2][:, None] - 2 * least * broken
        order = np.arange(16).reshape(2, 2, 2, 2)  # by [c2, c1, a2, a1]
        if folding.pinned_bits:
            order = order.swapaxes(1, 2)
        c, a = np.divmod(order.ravel()[_first_largest(totals.reshape(16, -1)[order.ravel()])], 4)

        def chosen(values: Array) -> Array:
            return np.stack([_each(values[s], index) for s, index in enumerate((a, a ^ c, c))])

        parity = chosen(parity)
        weakest = np.arange(SECTIONS)[:, None] == _first_largest(-chosen(slack))
        flip = weakest & (parity[0] ^ parity[1] ^ parity[2])
        parity ^= flip
        signs = chosen(left < 0) ^ flip & chosen(abs(left) <= abs(right))
        path = self.lane << 9 | c << 7 | a << 4
        return path | gf2.pack_array(np.stack([parity[2], 0 * a, 0 * a, parity[0], *signs], -1))

    def is_clear(self, lead: int) -> Array:
        """Whether the best path's metric beats every other's by more than `lead`."""
        clear = np.min(self._branches(self.metric, self.a), axis=0) > lead // 2
        for values in (self.totals, self.survivors):
            clear &= (values >= values.max(axis=0) - lead).sum(axis=0, dtype=np.uint8) == 1
        return clear

    def margin(self) -> Array:
        """Best metric less the runner-up's, which differs in its end state, its a or one sign."""
        gaps = [2 * metric for metric in self._branches(self.metric, self.a)]
        for values in (self.totals, self.survivors):
            second, best = np.partition(values, -2, axis=0)[-2:]
            gaps.append(best - second)
        return np.min(gaps, axis=0)
