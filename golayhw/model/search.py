"""The results of `reference.py`, tuned for NumPy. Also those of Wagner's rule, whose ties differ.

Words lie along the last axis of every array, so that numpy's inner loops are long.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..code.folding import Folding
from ..code.gf2 import Ints
from ..code.trellis import SECTIONS, Trellis

Array = NDArray[Any]

_XOR = np.arange(8)[:, None] ^ np.arange(8)


def bit_rows(words: Array, width: int) -> NDArray[np.bool_]:
    """`gf2.unpack`, but by [bit, word]."""
    octets = np.stack([(words >> shift).astype(np.uint8) for shift in range(0, width, 8)][::-1])
    masks = (128 >> np.arange(8, dtype=np.uint8))[:, None]
    return (octets[:, None] & masks != 0).reshape(-1, len(words))[-width:]


def _first_largest(values: Array) -> Ints:
    """`argmax` along the first axis, without its slow transposition."""
    countdown = np.arange(len(values), 0, -1, dtype=np.uint8)[:, None]
    marks = (values == values.max(axis=0)).view(np.uint8)
    marks *= countdown
    return (len(values) - marks.max(axis=0)).astype(np.int64)


def _each(values: Array, index: Array) -> Array:
    """values[index[w], w] for every word w."""
    words = values.shape[-1]
    return values.ravel().take(index * words + np.arange(words))


def _unsigned(magnitudes: Array) -> Array:
    """A whole path needs the eighth bit."""
    return magnitudes.view(np.uint8) if magnitudes.dtype == np.int8 else magnitudes


def _metric(correlation: Array) -> Array:
    return _unsigned(np.abs(correlation))


def _correlations(soft: Array) -> list[Array]:
    """Σ ±L over a few positions, for every pattern of signs that starts with +."""
    sums = [soft[0]]
    for value in soft[1:]:
        sums = [combine(each, value) for each in sums for combine in (np.add, np.subtract)]
    return sums


def _hadamard(soft: Array) -> list[Array]:
    """The correlations of eight positions with the branches of lane 0."""
    if len(soft) == 1:
        return [soft[0]]
    left, right = _hadamard(soft[: len(soft) // 2]), _hadamard(soft[len(soft) // 2 :])
    return [combine(a, b) for a, b in zip(left, right) for combine in (np.add, np.subtract)]


def _end_states(trellis: Trellis, soft: Array) -> Array:
    """The metric of the best path through each end state, by [8 x + c, word].

    It takes one lane at a time and works in place, which keeps the arrays in the cache.
    """
    left, right = _correlations(soft[:4]), _correlations(soft[4:])
    correlation = np.empty_like(soft)
    metric = _unsigned(correlation)
    first, second, third = np.moveaxis(metric.reshape(2, 2, 2, SECTIONS, -1), 3, 0)
    # Reversing the axes where a has a one is the view second[a ^ c].
    steps = [
        (first[a], second[tuple(slice(None, None, -1 if bit else 1) for bit in a)])
        for a in np.ndindex(2, 2, 2)
    ]
    totals, extended = np.empty((8, *third.shape), metric.dtype), np.empty_like(third)
    for states, bytes_ in zip(totals, trellis.branches.tolist()):
        for branch, byte in zip(correlation, bytes_):
            combine, pattern = (np.subtract, ~byte & 7) if byte & 8 else (np.add, byte & 7)
            combine(left[byte >> 4], right[pattern], out=branch)
        np.abs(correlation, out=correlation)
        np.add(*steps[0], out=states)
        for step in steps[1:]:
            np.maximum(states, np.add(*step, out=extended), out=states)
        states += third
    return totals.reshape(64, -1)


class Search:
    """One forward pass over soft values L, given by [position in its section, section, word]."""

    def __init__(self, trellis: Trellis, soft: Array) -> None:
        self.trellis, self.soft = trellis, soft
        self.totals = _end_states(trellis, soft)
        self.state = _first_largest(self.totals)
        self.lane = self.state >> 3

    def _seen_from(self, *branches: Ints) -> list[Array]:
        """By [a][section, word], the correlation of the branch a away from each section's own.

        The code is linear, so flipping signs moves that branch to branch 0 of lane 0.
        """
        bytes_ = self.trellis.branches.ravel().astype(np.uint8)
        flips = np.stack([bit_rows(bytes_.take(each), 8) for each in branches], axis=1)
        return _hadamard(self.soft * (1 - 2 * flips.view(np.int8)))

    @cached_property
    def _survivor(self) -> tuple[Array, Ints, Array]:
        """The paths into the winning state, the best one's a, and its three correlations.

        Finding this one survivor again is cheaper than storing all 64.
        """
        first, second, third = np.stack(self._seen_from(self.state & 56, *[self.state] * 2), axis=1)
        candidates = _metric(first) + _metric(second)
        a = _first_largest(candidates)
        return candidates, a, np.stack([_each(first, a), _each(second, a), third[0]])

    def viterbi_path(self) -> Ints:
        """Of the best paths, the one with the lowest number."""
        _, a, correlations = self._survivor
        first, second, third = (correlations < 0).view(np.uint8)
        return self.state << 6 | a << 3 | (4 * first + 2 * second + third)

    def wagner_path(self, folding: Folding) -> Ints:
        """The best path that a Wagner lane meets first. It lies in the same lane."""
        lane = np.stack(self._seen_from(*[self.state & 56] * SECTIONS), axis=1)
        lane = lane.astype(np.int16 if lane.dtype == np.int8 else np.result_type(lane, np.int32))
        # The two branches of a pair are left + right and left − right, so these are doubled.
        left, right = lane[:, ::2] + lane[:, 1::2], lane[:, ::2] - lane[:, 1::2]
        # The hardware reads a tetrad's sign relative to its first bit, which shows when it is 0.
        first_bit = (self.trellis.branches[:, 0] & 8 != 0).take(self.lane)
        right_negative = (right < 0) | (right == 0) & first_bit
        parity = (left < 0) ^ right_negative
        gain, flip_cost = abs(left) + abs(right), np.minimum(abs(left), abs(right))

        b = _XOR[:4, :4]  # by [c, a]
        broken = parity[0][None] ^ parity[1][b] ^ parity[2][:, None]
        least = np.minimum(np.minimum(flip_cost[0][None], flip_cost[1][b]), flip_cost[2][:, None])
        totals = gain[0][None] + gain[1][b] + gain[2][:, None] - 2 * least * broken
        order = np.arange(16).reshape(2, 2, 2, 2)  # by [c2, c1, a2, a1]
        if folding.pinned_bits:
            order = order.swapaxes(1, 2)
        best = order.take(_first_largest(totals.reshape(16, -1)[order.ravel()]))
        c, a = best >> 2, best & 3

        def chosen(values: Array) -> Array:
            return np.stack([_each(values[s], index) for s, index in enumerate((a, a ^ c, c))])

        parity = chosen(parity)
        weakest = np.arange(SECTIONS)[:, None] == _first_largest(-chosen(flip_cost))
        flip = weakest & (parity[0] ^ parity[1] ^ parity[2])
        parity ^= flip
        signs = chosen(left < 0) ^ flip & chosen(abs(left) <= abs(right))
        low, (first, second, third) = parity.view(np.uint8), signs.view(np.uint8)
        bits = 64 * low[2] + 8 * low[0] + 4 * first + 2 * second + third
        return self.lane << 9 | c << 7 | a << 4 | bits

    def is_clear(self, lead: int) -> Array:
        """Whether the best path's metric beats every other's by more than `lead`."""
        candidates, _, correlations = self._survivor
        clear = _metric(correlations).min(axis=0) > lead // 2
        for values in (self.totals, candidates):
            near = values >= values.max(axis=0) - lead
            clear &= near.view(np.uint8).sum(axis=0, dtype=np.uint8) == 1
        return clear

    def margin(self) -> Array:
        """Best metric less the runner-up's, which differs in its end state, its a or one sign."""
        candidates, _, correlations = self._survivor
        gaps = list(2 * _metric(correlations))
        for values in (self.totals, candidates):
            second, best = np.partition(values, -2, axis=0)[-2:]
            gaps.append(best - second)
        return np.min(gaps, axis=0)
