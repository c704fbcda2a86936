"""Correlations of one section's soft values with branch bytes, sharing every partial sum."""

from collections.abc import Sequence

from amaranth.hdl import Const, Value

from ..code import gf2
from .arithmetic import add_or_subtract
from .logic import parity
from .pipeline import Pipeline, Wire


class Step:
    """The step counter of a folded decoder, and sums of its bits at any stage."""

    def __init__(self, pipe: Pipeline, counter: Value) -> None:
        self._pipe = pipe
        self._sums = {1 << i: Wire(bit, -1) for i, bit in enumerate(counter)}
        self._counter = counter
        self._sums[0] = Wire(Const(0, 1), -1)

    def bits(self, mask: int) -> Wire:
        """The parity of the counter's bits under `mask`."""
        if mask not in self._sums:
            bits = [bit for i, bit in enumerate(self._counter) if mask >> i & 1]
            self._sums[mask] = self._pipe.register(parity(bits), -1, "flip")
        return self._sums[mask]

    def at(self, stage: int) -> list[Value]:
        return [self._pipe.at(self.bits(1 << i), stage) for i in range(len(self._counter))]


class Correlator:
    """Sums over a block, which is an aligned run of 1, 2, 4 or 8 of the section's positions.

    A sum is taken relative to the block's first position: that one is always added, and the
    others are added if their bit equals its bit. So a byte and its complement share their sums,
    and so do all bytes that agree on the block.
    """

    def __init__(
        self, pipe: Pipeline, soft: Sequence[Wire], step: Step, step_basis: gf2.Matrix
    ) -> None:
        self._pipe, self._soft, self._step = pipe, soft, step
        self._step_masks = gf2.transpose(step_basis, 8)
        self._sums: dict[tuple[range, int], Wire] = {}

    @staticmethod
    def pattern(byte: int, block: range) -> int:
        bits = gf2.pick(byte, 8, block)
        return min(bits, bits ^ (1 << len(block)) - 1)

    def opposed(self, byte: int, i: int, j: int, stage: int) -> Value:
        """Whether bits i and j of the byte differ, once the step's share is added to it."""
        in_time = self._pipe.at(self._step.bits(self._step_masks[i] ^ self._step_masks[j]), stage)
        fixed = gf2.pick(byte, 8, [i]) ^ gf2.pick(byte, 8, [j])
        return Const(fixed, 1) if isinstance(in_time, Const) else in_time ^ fixed

    def correlation(self, byte: int, block: range) -> Wire:
        if len(block) == 1:
            return self._soft[block[0]]
        key = block, self.pattern(byte, block)
        if key not in self._sums:
            left, right = block[: len(block) // 2], block[len(block) // 2 :]
            a, b = self.correlation(byte, left), self.correlation(byte, right)
            subtract = self.opposed(byte, left[0], right[0], a.stage)
            self._sums[key] = add_or_subtract(self._pipe, a, b, subtract, f"sum{len(block)}")
        return self._sums[key]
