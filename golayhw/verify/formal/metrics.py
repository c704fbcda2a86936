"""Claims about the soft decoder from its port to the branches that a lane sees."""

import itertools

from amaranth.hdl import Const, Mux, Value

from ...code import gf2
from ...code.layout import PUNCTURED
from ...code.trellis import SECTIONS
from ...rtl.bounds import certainty
from ...rtl.pipeline import Wire
from .decoder_spec import DecoderSpec, wires_of
from .spec import every, implies, product, total


class MetricClaims(DecoderSpec):
    def add_all(self) -> None:
        self.input_register()
        for size in (2, 4, 8)[: self.folding.branch_bits]:
            self.correlations(size)
        for section in range(SECTIONS):
            self.branch_metrics(section)
        if self.folding.streamed_bits:
            self.gather()

    def input_register(self) -> None:
        spec, core, options = self.spec, self.core, self.options
        loaded, top, holds = spec.past(core.idle), options.max_soft, []
        masks = gf2.unpack(options.code.mask, options.code.n).tolist()
        for value, symbol, masked in zip(core.words.p.data, core.symbols, masks):
            soft = value if options.soft_format == "llr" else options.erasure - value
            soft = Mux(soft > top, top, Mux(soft < -top, -top, soft)) * (-1 if masked else 1)
            holds.append(symbol.value == Mux(loaded, spec.past(soft), spec.past(symbol.value)))
        statement = "holds the word's L values, clamped, through all of its steps"
        spec.claim("input register", statement, holds, depth=1)

    def _correlation(self, section: int, byte: int, block: range) -> Wire:
        """The register that is meant to hold Σ ±L over a block, counting its first L positive."""
        if len(block) > 1:
            return self.core.correlators[section].correlation(byte, block)
        position = self.options.code.positions[8 * section + block[0]]
        if position >= 0:
            return self.core.symbols[position]
        value = 0 if position == PUNCTURED else certainty(self.options)
        return Wire(Const(value), 0, value)

    def _from_halves(
        self, section: int, byte: int, block: range, stage: int
    ) -> tuple[Value, list[Wire]]:
        """The block's correlation with the byte of this step, and the halves that it is made of."""
        middle = len(block) // 2
        halves = [
            self._correlation(section, byte, half) for half in (block[:middle], block[middle:])
        ]
        left, right = (self.spec.at(half, stage) for half in halves)
        basis = self.folding.step_basis(self.options.code.trellis, section)
        bits = product(self._step(stage), basis, 8) ^ byte
        differ = bits[7 - block[0]] ^ bits[7 - block[middle]]
        return self.spec.let(Mux(differ, left - right, left + right)), halves

    def _bytes(self) -> list[int]:
        """The bytes of the hardware's plain branches at step 0."""
        per_lane = self.folding.width << 3 - self.folding.branch_bits
        branches = self.options.code.trellis.branches
        return branches[: self.folding.lanes, :per_lane].ravel().tolist()

    def correlations(self, size: int) -> None:
        blocks = [range(start, start + size) for start in range(0, 8, size)]
        places = list(itertools.product(range(SECTIONS), self._bytes(), blocks))
        sums = [self._correlation(*place) for place in places]
        stage = max(each.stage for each in sums)
        holds, inputs = self._within(sums, stage), []
        for place, each in zip(places, sums):
            due, halves = self._from_halves(*place, stage)
            holds.append(self.spec.at(each, stage) == due)
            inputs += halves
        self.spec.claim(
            f"sums of {size}",
            f"each of the {len(set(sums))} adds or subtracts its halves as its bytes demand",
            holds,
            assumes=self._within(inputs, stage),
            free=[self.core.step, *(each.value for each in inputs)],
            depth=stage + 1,
        )

    def branch_metrics(self, section: int) -> None:
        spec, branches = self.spec, self.branches[section]
        stage = branches[0].stage
        holds, inputs = self._bounded(branches, stage), []
        for byte, branch in zip(self._bytes(), self._plain(branches, stage), strict=True):
            if self.options.arch == "wagner":
                correlation, blocks = self._from_halves(section, byte, range(8), stage)
            else:
                blocks = [self._correlation(section, byte, range(8))]
                correlation = spec.at(blocks[0], stage)
            # A sum's lowest bit does not depend on its signs, so this is the same for all branches.
            reference = 2 * branches[0].cost.top + total([spec.at(b, stage)[0] for b in blocks])
            chosen = Mux(branch.sign, -correlation, correlation)
            holds += [chosen >= 0, 2 * branch.cost + chosen == reference]
            inputs += blocks
        spec.claim(
            f"branch metrics {section}",
            "each branch has the cost and sign of its byte or its complement, whichever is better",
            holds,
            assumes=self._within(inputs, stage),
            free=[self.core.step, *(each.value for each in inputs)],
            depth=stage + 1,
        )

    def gather(self) -> None:
        spec, core, stage = self.spec, self.core, self.core.lanes.first.stage
        steps, width = 1 << self.folding.streamed_bits, self.folding.width
        holds = []
        for now in range(steps):
            equal = []
            for section, gathered in enumerate(self.gathered):
                for index, branch in enumerate(gathered):
                    group, i = divmod(index, width)
                    arrival = group ^ now if section else group
                    source = self.branches[section][i].wires()
                    equal += [
                        spec.at(wire, stage) == spec.at(source[name], stage + now - arrival)
                        for name, wire in branch.wires().items()
                    ]
            # Step 0 is also what an idle decoder shows, so look for step 1 behind it.
            in_word = self._step(stage + now - 1)[: self.folding.streamed_bits] == 1
            holds.append(implies(in_word & (self._step(stage) % steps == now), every(equal)))
        counts = [
            (later == (earlier + 1)[: len(later)]) | (later == 0) & (earlier == 0)
            for later, earlier in (
                (self._step(s), self._step(s + 1)) for s in range(-1, stage + steps)
            )
        ]
        spec.claim(
            "gather",
            "at each step the lane sees the branches that its end states need",
            holds,
            assumes=counts,
            free=[core.step, *(w.value for s in self.branches[:2] for w in wires_of(s))],
            depth=stage + steps + 1,
        )
