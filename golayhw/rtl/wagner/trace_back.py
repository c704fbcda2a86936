"""From the indices of a lane's best path to the signs of its tetrads.

Looking these up once, for the winner, takes less than carrying them through every compare-select.
"""

from dataclasses import replace

from amaranth.hdl import Cat, Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...code.folding import Folding
from ..parts.pipeline import Pipeline, Pipelined, Stage
from ..parts.select import Candidate
from ..soft.lane import SECTION_NAMES, look_up, per_section
from .branches import Pair


class WagnerTraceBack(Pipelined):
    """Turns the tag of a lane's winner into its whole path: c, a, and the signs of its bytes.

    The path (a, c) takes the pairs first[a], second[a XOR c] and third[c]. Once it is mended, a
    pair's parity becomes the lowest bit of its index.
    """

    def __init__(self, pair: Pair, folding: Folding, survivor: Candidate, begin: Stage) -> None:
        self.branch, self.folding = pair, folding
        fields: dict[str, object] = {}
        if pair.reliability_bits:
            tetrads = data.ArrayLayout(pair.reliability_bits, 6)
            fields["reliability"] = data.StructLayout({"tetrads": tetrads, "mended": 1})
        fields |= {"signs": 3, "a": folding.a_bits + 1, "c": folding.c_bits + 1}
        self.path = data.StructLayout(fields)
        self.best = replace(survivor, tag_bits=self.path.size)
        members = per_section(folding, [pair.trace] * 3)
        members |= {"i": In(survivor.layout), "o": Out(self.best.layout)}
        super().__init__(members, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe, path, a_bits = Pipeline(m, self.begin), self.path(self.o.tag), self.folding.a_bits
        a, c = self.i.tag[2:][:a_bits], self.i.tag[2:][a_bits:]
        with pipe.stage("Look up the winner's three pairs."):
            found = map(look_up, (self.first, self.second, self.third), (a, a ^ c, c))
            traces = [
                pipe.store(f"{name}_trace", trace, self.branch.trace)
                for name, trace in zip(SECTION_NAMES, found)
            ]
        with pipe.stage("If the parity is odd, flip the weaker tetrad of the weakest pair."):
            in_second, in_third = pipe.now(self.i).tag[:2]
            odd = pipe.wire("odd", Cat(each.parity for each in traces).xor())
            weakest = ~in_third & ~in_second, ~in_third & in_second, in_third
            flips = [pipe.wire(f"flip_{x}", odd & here) for x, here in zip(SECTION_NAMES, weakest)]
            signs = [each.sign ^ flip & ~each.right_weaker for each, flip in zip(traces, flips)]
            m.d.comb += path.signs.eq(pipe.store("signs", Cat(reversed(signs))))
            low_a = pipe.store("low_a", traces[0].parity ^ flips[0])
            low_c = pipe.store("low_c", traces[2].parity ^ flips[2])
            if self.branch.reliability_bits:
                m.d.comb += path.reliability.mended.eq(pipe.store("mended", odd))

        survivor = pipe.now(self.i)
        m.d.comb += [
            self.o.metric.eq(survivor.metric),
            path.a.eq(Cat(low_a, survivor.tag[2:][:a_bits])),
            path.c.eq(Cat(low_c, survivor.tag[2:][a_bits:])),
        ]
        if self.branch.reliability_bits:
            m.d.comb += [
                self.o.runner_up.eq(survivor.runner_up),
                path.reliability.tetrads.eq(Cat(pipe.now(each).reliability for each in traces)),
            ]
