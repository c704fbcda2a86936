"""Correlations of soft values with the four bits on one half of a branch: the sums of four."""

from collections.abc import Sequence

from amaranth.hdl import Module, Shape, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.block import Block
from ..parts.gates import Negate, multiply
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach, noted


def within(bound: int) -> Shape:
    """The shape of a number from −bound to bound."""
    return signed(bound.bit_length() + 1)


def soft_layout(bounds: Sequence[int]) -> data.StructLayout:
    return data.StructLayout({f"l{i}": within(bound) for i, bound in enumerate(bounds)})


class StepByte(Block):
    """The byte that each step of a word adds to all the branches of a section.

    `bits` is that of the step which `next_step` named a clock ago.
    """

    latency = 1

    def __init__(self, basis: Sequence[int]) -> None:
        """`basis` has the byte of each bit of the step, from the top."""
        self.basis = tuple(basis)
        super().__init__({"next_step": In(len(basis)), "bits": Out(8)})

    def build(self, m: Module) -> None:
        share = noted("share", 8, "The byte is linear in the step.", reset_less=True)
        m.d.sync += share.eq(multiply(self.next_step, self.basis, 8))
        m.d.comb += self.bits.eq(share)


class Correlator(Pipelined):
    """Sums of four soft values, one for each pattern: a 0 adds a value, and a 1 subtracts it.

    The top bit is the first value's. `flips` is added to every pattern.
    """

    def __init__(
        self, bounds: Sequence[int], patterns: Sequence[int], flippable: int, begin: Stage
    ) -> None:
        """Each pattern starts with a 0. Only the bits under `flippable` can be set in `flips`."""
        self.bounds, self.patterns, self.flippable = tuple(bounds), tuple(patterns), flippable
        self.bound = sum(bounds)
        members = {"llr": In(soft_layout(bounds))} | ({"flips": In(4)} if flippable else {})
        sums = data.StructLayout({f"p{pattern:04b}": within(self.bound) for pattern in patterns})
        super().__init__(members | {"sums": Out(sums)}, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        pairs: dict[tuple[int, int], Value] = {}
        with pipe.stage("Add or subtract neighbours."):
            soft = [self._flipped(m, place) for place in range(4)]
            for first, differ in sorted({each for p in self.patterns for each in _pairs_of(p)}):
                a, b = soft[first : first + 2]
                name = f"l{first}_{'minus' if differ else 'plus'}_l{first + 1}"
                shape = within(sum(self.bounds[first : first + 2]))
                pairs[first, differ] = pipe.store(name, a - b if differ else a + b, shape)
        with pipe.stage("Add or subtract the pairs."):
            for pattern in self.patterns:
                a, b = (pairs[each] for each in _pairs_of(pattern))
                total = a - b if pattern & 0b0010 else a + b
                total = pipe.store(f"sum_{pattern:04b}", total, within(self.bound))
                m.d.comb += self.sums[f"p{pattern:04b}"].eq(total)

    def sum(self, pattern: int) -> Value:
        return self.sums[f"p{pattern:04b}"]

    def _flipped(self, m: Module, place: int) -> Value:
        value = self.llr[f"l{place}"]
        if not self.flippable >> 3 - place & 1:
            return value
        negate = Negate(len(value))
        return attach(
            m, f"flip{place}", negate, i=value, enable=self.flips[3 - place]
        ).o.as_signed()


def _pairs_of(pattern: int) -> list[tuple[int, int]]:
    """The first place of each of its two pairs, and whether that pair's bits differ."""
    return [(0, (pattern >> 2).bit_count() & 1), (2, (pattern & 3).bit_count() & 1)]
