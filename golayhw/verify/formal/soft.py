"""Claims about each block of the soft decoder, in place in the real design.

Each claim takes as given only what the claim before it shows, about the very same registers. In a
chain they say that the output is a codeword of least cost.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from amaranth.hdl import Cat, Const, Mux, Value

from ...code import gf2
from ...code.layout import PUNCTURED
from ...code.trellis import SECTIONS
from ...rtl.bounds import certainty
from ...rtl.branches import Branch
from ...rtl.compare import Candidate
from ...rtl.decoder import PATH_BITS, Decoder
from ...rtl.pipeline import Wire
from .spec import Spec, every, implies, product, total


@dataclass(frozen=True)
class _Plain:
    """A branch of the full trellis: a byte or its complement."""

    cost: Value
    sign: Value


def _values(branches: Sequence[Branch]) -> list[Wire]:
    return [wire for branch in branches for wire in branch.wires().values()]


class SoftClaims:
    def __init__(self, spec: Spec, core: Decoder) -> None:
        self.spec, self.core, self.options = spec, core, core.options
        self.folding = core.options.folding

    def add_all(self) -> None:
        self.input_register()
        for size in (2, 4, 8)[: self.folding.branch_bits]:
            self.correlations(size)
        for section in range(SECTIONS):
            self.branch_metrics(section)
        if self.folding.streamed_bits:
            self.gather()
        for lane in range(self.folding.lanes):
            self.lane(lane)
        self.compare_tree()
        if self.options.cycles > 1:
            self.running_best()
        self.recovery()

    def _step(self, stage: int) -> Value:
        return (
            self.spec.at(Wire(self.core.step, -1), stage) if self.options.cycles > 1 else Const(0)
        )

    def _bounded(self, branches: Sequence[Branch], stage: int) -> list[Value]:
        """The bounds on which the lane's widths rest."""
        wires = [wire for wire in _values(branches) if wire.bound is not None]
        top = branches[0].cost.top
        return [self.spec.at(wire, stage) <= wire.top for wire in wires] + [
            each.cost <= top + 1 for each in self._plain(branches, stage)
        ]

    def _plain(self, branches: Sequence[Branch], stage: int) -> list[_Plain]:
        """The branches at a stage, with each Wagner twin written out as its two."""
        plain = []
        for branch in branches:
            field = {name: self.spec.at(wire, stage) for name, wire in branch.wires().items()}
            if "slack" not in field:
                plain.append(_Plain(field["cost"], field["sign"]))
                continue
            for parity in (0, 1):
                flipped = field["parity"] ^ parity
                cost = self.spec.let(field["cost"] + Mux(flipped, field["slack"], 0))
                plain.append(_Plain(cost, field["sign"] ^ flipped & ~field["right_weaker"]))
        return plain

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

    def _within(self, wires: Iterable[Wire], stage: int) -> list[Value]:
        return [abs(self.spec.at(wire, stage)) <= wire.top for wire in dict.fromkeys(wires)]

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
        spec, branches = self.spec, self.core.branches[section]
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
        spec, core, lane = self.spec, self.core, self.core.lanes[0]
        steps, width, stage = (
            1 << self.folding.streamed_bits,
            self.folding.width,
            lane.first[0].stage,
        )
        holds = []
        for now in range(steps):
            equal = []
            for section, gathered in enumerate((lane.first, lane.second)):
                for index, branch in enumerate(gathered):
                    group, i = divmod(index, width)
                    arrival = group ^ now if section else group
                    source = core.branches[section][i].wires()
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
            free=[core.step, *(w.value for s in core.branches[:2] for w in _values(s))],
            depth=stage + steps + 1,
        )

    def lane(self, index: int) -> None:
        spec, core, winner = self.spec, self.core, self.core.winners[index]
        assert winner.tag is not None
        share = slice(index * self.folding.width, (index + 1) * self.folding.width)
        sections = [branches[share] for branches in core.branches]
        if self.folding.streamed_bits:
            sections[:2] = list(core.lanes[0].first), list(core.lanes[0].second)
        inputs = [wire for section in sections for wire in _values(section)]
        stage = winner.tag.stage
        first, second, third = (self._plain(section, stage) for section in sections)

        a_bits, c_bits = ((len(each) - 1).bit_length() for each in (first, third))
        tag = winner.tag.value[-(3 + a_bits + c_bits) :]
        cost, holds = spec.at(winner.cost, stage), []
        for c, end in enumerate(third):
            for a, start in enumerate(first):
                path = (start, second[a ^ c], end)
                its_cost = self.spec.let(total([branch.cost for branch in path]))
                signs = Cat(branch.sign for branch in reversed(path))
                named = tag[3:] == c << a_bits | a
                holds += [cost <= its_cost, implies(named, (cost == its_cost) & (tag[:3] == signs))]
        spec.claim(
            f"lane {index}",
            f"reports the least cost of its {len(first) * len(third)} paths, and a path that has it",
            holds,
            assumes=[each for section in sections for each in self._bounded(section, stage)],
            free=[wire.value for wire in inputs],
            depth=stage - min(wire.stage for wire in inputs),
        )

    def _pair(self, candidate: Candidate, stage: int) -> tuple[Value, Value]:
        assert candidate.tag is not None
        return self.spec.at(candidate.cost, stage), self.spec.at(candidate.tag, stage)

    def compare_tree(self) -> None:
        core, folding, best = self.core, self.folding, self.core.step_best
        assert best.tag is not None
        stage = best.tag.stage
        cost, tag = self._pair(best, stage)
        in_time = product(self._step(stage), folding.step_paths, PATH_BITS)
        a_bits = 3 - folding.pinned_bits
        c_bits = a_bits - folding.streamed_bits
        holds, matches = [], []
        for lane, winner in enumerate(core.winners):
            its_cost, its_tag = self._pair(winner, stage)
            local = its_tag[-(3 + a_bits + c_bits) :]
            path = in_time | lane << 9 | local[3 + a_bits :] << 6 | local[: 3 + a_bits]
            holds.append(cost <= its_cost)
            matches.append((cost == its_cost) & (tag[-PATH_BITS:] == path))
        inputs = [wire for each in core.winners for wire in (each.cost, each.tag) if wire]
        self.spec.claim(
            "compare tree",
            "keeps a cheapest lane's path, numbered by its lane and step",
            [*holds, Cat(matches).any()],
            free=[core.step, *(wire.value for wire in inputs)],
            depth=stage + 1,
        )

    def running_best(self) -> None:
        spec, core = self.spec, self.core
        assert core.best.tag is not None and core.step_best.tag is not None
        stage = core.best.tag.stage
        now, before, new = (
            self._pair(core.best, stage),
            self._pair(core.best, stage + 1),
            self._pair(core.step_best, stage),
        )
        is_new, is_old = (Cat(now) == Cat(other) for other in (new, before))
        least = (now[0] <= new[0]) & (now[0] <= before[0])
        spec.claim(
            "running best",
            "takes step 0's path, and then the cheaper of that and each new one",
            [Mux(spec.at(Wire(core.idle, -1), stage), is_new, least & (is_new | is_old))],
            free=[core.idle, core.step_best.cost.value, core.step_best.tag.value],
            depth=stage + 2,
        )

    def recovery(self) -> None:
        spec, core, code = self.spec, self.core, self.options.code
        assert core.best.tag is not None
        stage = core.delay - self.options.cycles
        path = spec.at(core.best.tag, stage)[-PATH_BITS:]
        word = spec.let(product(path, code.path_to_word, code.n))
        soft = [spec.at(symbol, stage) for symbol in core.symbols]
        wrong = [Mux(bit, value > 0, value < 0) for bit, value in zip(reversed(word), soft)]
        errors = core.result["errors"]
        later_words = range(max(0, stage + 1 - self.options.cycles), stage)
        spec.claim(
            "recovery",
            "gives the path's message, and marks the symbols that oppose its codeword",
            [
                core.result["data"] == product(path, code.path_to_message, code.k),
                spec.at(core.wrong, stage) == Cat(wrong[::-1]),
            ],
            assumes=[
                spec.at(core.final, stage),
                *(~spec.at(core.final, s) for s in later_words),
            ],
            free=[core.final.value, core.best.tag.value, *(each.value for each in core.symbols)],
            depth=stage,
        )
        spec.claim(
            "error count",
            f"counts those marks, modulo {1 << len(errors)}",
            [errors == total(list(spec.at(core.wrong, stage)), 3)[: len(errors)]],
            free=[core.wrong.value],
            depth=stage - core.wrong.stage,
        )
