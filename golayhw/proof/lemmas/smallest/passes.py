"""What the smallest decoder's blocks do in a pass, shown on the unrolled netlist."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations

from amaranth.hdl import Shape

from ....rtl.core import Core
from ....rtl.smallest.schedule import PLACES
from ....rtl.smallest.sums import position_bounds
from ...logic.route import Leg
from ...logic.terms import Bits, Term, bit, every, implies, ite, parity, some
from ...logic.words import Word, bits_of, same, total, within, xor
from .cuts import PATH, SIGNS, WORD, ceiling, tetrad_bound
from .rule import TETRADS, Family, Rule


@dataclass
class Tetrads:
    """What the adder gives in one pass, and the `facts` that tie it to the family's sums."""

    sizes: list[Term] = field(default_factory=list)
    signs: list[Term] = field(default_factory=list)
    shares: list[Term] = field(default_factory=list)
    wires: list[Word] = field(default_factory=list)
    facts: list[Term] = field(default_factory=list)


class Passes:
    """A leg from place 0 of a phase. `family` is that of the sequencer's path."""

    def __init__(self, core: Core, leg: Leg) -> None:
        self.options, self.datapath, self.run = core.options, core.datapath, leg.run
        self.run.integers = True
        self.word = leg.start[WORD]
        self.rule = Rule(self.options, self.run, self.word)
        self.family = Family(self.rule, self.run.read(PATH, 0).bits)
        self.tetrad_bound, self.ceiling = tetrad_bound(core), ceiling(core, self.rule)

    def read(self, name: str, clock: int) -> Word:
        return self.run.read(f"datapath.{name}", clock)

    def bitwise(
        self,
        step: str,
        *goals: Term,
        using: Iterable[Term] = (),
        hiding: Sequence[Term] = (),
        cut: Sequence[Word] = (),
    ) -> Term:
        """Show it by SAT, which does not see what drives the wires in `cut`."""
        facts, hidden = list(using), list(hiding)
        for word in cut:
            hidden += word.bits
            if word.value.op != "number" and len(word.bits) > 1:
                # Its value is not written in terms of its bits, so the two must be tied together.
                weighed = total(each * (1 << i) for i, each in enumerate(word.bits))
                if Shape.cast(word.shape).signed:
                    weighed -= word.bits[-1] * (1 << len(word.bits))
                facts.append(self.run.show(step, word.value == weighed, using=[], integers=False))
                hidden.append(word.value)
        return self.run.show(step, *goals, using=facts, hiding=hidden, integers=False)

    def named(self, name: str, clock: int) -> tuple[Word, Term]:
        """Fresh bits that equal a wire's, so that later steps need not look into the circuit."""
        wire = self.run.read(name, clock)
        bits, held = self.run.choose(name, [wire.bits], partial(same, wire.bits))
        return Word(bits, wire.shape), held

    def show_terms(
        self, start: int, wanted: Sequence[Term], *using: Term
    ) -> list[tuple[Word, Term]]:
        """Each term of the pass that begins at `start`, and that it is the one that is wanted."""
        found, erasure = [], bits_of(self.options.erasure, self.options.soft_bits)
        positions = zip(self.options.code.positions, position_bounds(self.options))
        for place, (i, bound) in enumerate(positions):
            value = self.read("store.value", start + place + self.datapath.store.latency).bits
            stored = same(value, self.word[i].bits if i >= 0 else erasure)
            self.bitwise("the store gives each position", stored, using=self.run.facts("framing"))
            term = self.read("terms.term", start + place + self.datapath.terms.latency)
            right = (term.value == wanted[place]) & within(term.value, bound)
            self.bitwise("each term has its sign", right, using=[stored, *using], hiding=value)
            found.append((term, right))
        return found

    def show_tetrads(self, start: int) -> Tetrads:
        terms, found = self.show_terms(start, self.family.terms), Tetrads()
        step, soft = "each tetrad is summed", self.rule.soft
        parts = zip(TETRADS, self.datapath.rule.ends, self.family.sums, self.rule.remainders)
        for places, end, wanted, remainder in parts:
            size, sign = (self.read(f"sums.{x}", start + end) for x in ("magnitude", "sign"))
            wires, facts = zip(*terms[places])
            split = (size.value == abs(wanted)) & (sign.value == (wanted < 0))
            self.bitwise(step, split, using=facts, hiding=self.family.terms, cut=wires)

            lowest = self.bitwise(step, bit(wanted, 0) == remainder, hiding=soft)
            share = Word(~each for each in size.bits[1:]).value
            halved = 2 * share == 2 * self.tetrad_bound + remainder - size.value
            self.bitwise(step, halved, using=[split, lowest], hiding=[wanted, *soft], cut=[size])
            found.sizes.append(size.value)
            found.signs.append(sign.value)
            found.shares.append(share)
            found.wires += [size, sign]
            found.facts += [split, halved]
        return found

    def opaque(self, tetrads: Tetrads) -> list[Term]:
        """What linear arithmetic need not look into."""
        return [*tetrads.sizes, *tetrads.signs, *tetrads.shares, *self.family.sums, *self.rule.soft]

    def _odd(self, tetrads: Tetrads) -> Term:
        return self.family.parity ^ parity(tetrads.signs)

    def _show_least(self, tetrads: Tetrads, lowest: Term) -> Term:
        goals = [*(lowest <= x for x in tetrads.sizes), some(lowest == x for x in tetrads.sizes)]
        return self.bitwise("the least magnitude is found", *goals, cut=tetrads.wires)

    def show_score(self, clock: int) -> tuple[Word, Term, Term]:
        """A name for the score, its definition, and that it stands for the family's best metric."""
        tetrads, lowest = self.show_tetrads(0), self.read("rule.least", clock)
        weakest, (score, held) = (
            self._show_least(tetrads, lowest.value),
            self.named("datapath.score.total", clock),
        )
        added = score.value == total(tetrads.shares) + ite(self._odd(tetrads), lowest.value, 0)
        self.bitwise("the tetrads are added", added, using=[held], cut=[lowest, *tetrads.wires])
        goals = (
            self.ceiling - 2 * score.value == self.family.best,
            score.value <= 6 * self.tetrad_bound + 1,
        )
        using, hidden = [*tetrads.facts, weakest, added], [lowest.value, *self.opaque(tetrads)]
        return score, held, self.run.show("it is Wagner's rule", *goals, using=using, hiding=hidden)

    def show_signs(self, first: Tetrads) -> tuple[Bits, Term]:
        """After a second pass, the signs are those of the family's best member."""
        second, ours = self.show_tetrads(PLACES), self.family
        pairs = [a == b for a, b in zip(first.sizes + first.signs, second.sizes + second.signs)]
        hidden = self.opaque(first) + self.opaque(second)
        self.run.show(
            "the tetrads come again", *pairs, using=first.facts + second.facts, hiding=hidden
        )

        step = "the weakest tetrad is flipped if the parity is odd"
        decided, held = self.named(SIGNS, 2 * PLACES)
        signs = decided.bits[::-1]
        flips = xor(signs, first.signs)
        goals = [total(flips) == self._odd(first), parity(signs) == ours.parity]
        goals += [implies(f, *(x <= y for y in first.sizes)) for f, x in zip(flips, first.sizes)]
        self.bitwise(step, *goals, using=[held, *pairs], cut=first.wires + second.wires)
        best = ours.metric(signs) == ours.best
        self.run.show(step, best, using=goals + first.facts, hiding=hidden)
        return signs, every([best, *goals, *first.facts])

    def show_gap(self, tetrads: Tetrads, clock: int) -> tuple[Term, list[Word], Term]:
        """The gap within the family, the two least magnitudes, and how they make it."""
        step, odd = "the two weakest tetrads give the gap", self._odd(tetrads)
        two = [self.read(f"rule.{name}", clock) for name in ("least", "second")]
        (a, b), pairs = (each.value for each in two), list(permutations(tetrads.sizes, 2))
        goals = [
            every((b <= x) | (b <= y) for x, y in pairs),
            some((a == x) & (b == y) for x, y in pairs),
        ]
        goals += [a <= b, self.read("rule.mended", clock).value == odd]
        facts = [self.bitwise(step, each, cut=tetrads.wires) for each in goals]
        return ite(odd, b - a, b + a), two, every([self._show_least(tetrads, a), *facts])
