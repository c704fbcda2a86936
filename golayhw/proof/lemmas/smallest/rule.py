"""Why Wagner's rule is right. Nothing here reads the circuit.

What the circuit calls a path is a family of 32 paths of the trellis.
"""

from collections.abc import Callable, Sequence

from ....code import gf2
from ....code.layout import SHORTENED
from ....model.options import Options
from ....rtl.soft.symbols import certainty
from ...logic.contract import anything
from ...logic.run import Run
from ...logic.terms import Bits, Term, bit, every, implies, ite, parity, term
from ...logic.words import Word, bits_of, least, negated, product, same, total, xor
from ...statement.results import likelihoods
from ..derivation import Families, trellis_word
from ..ports import spec_of

_FAMILIES = Families(tetrads=True)
FAMILY, CHOICE, join = _FAMILIES.places, _FAMILIES.choices, _FAMILIES.join
TETRADS = [slice(first, first + 4) for first in range(0, 24, 4)]


class Family:
    """The tetrads' `sums`, each from its own first bit, and the `best` metric by Wagner's rule."""

    def __init__(self, rule: "Metrics", bits: Sequence[Term]) -> None:
        self.bits, word = tuple(bits), rule.bits(join(bits))
        self.number = Word(bits).value
        self.pattern = tuple(each ^ word[place & ~3] for place, each in enumerate(word))
        self.terms = list(map(negated, self.pattern, rule.soft))
        self.sums = [total(self.terms[each]) for each in TETRADS]
        self.parity = parity(word[::4])
        self.odd = self.parity ^ parity(each < 0 for each in self.sums)
        magnitudes = [abs(each) for each in self.sums]
        self.best = total(magnitudes) - 2 * ite(self.odd, least(*magnitudes), 0)

    def metric(self, signs: Sequence[Term]) -> Term:
        """That of the member whose tetrads start with these bits."""
        return total(map(negated, signs, self.sums))


class Metrics:
    """Those of a word, for `path`, which is any path of the trellis. `soft` has L in its order."""

    def __init__(self, options: Options, word: Word) -> None:
        self.options, self.code, code = options, options.code, options.code
        self.likelihoods = likelihoods(spec_of(options), word)
        received = list(map(negated, gf2.unpack(code.mask, code.n), self.likelihoods))
        unsent = [term(certainty(options) if i == SHORTENED else 0) for i in code.positions]
        self.soft = [received[i] if i >= 0 else x for i, x in zip(code.positions, unsent)]
        self.remainders = [parity(bit(x, 0) for x in self.soft[each]) for each in TETRADS]
        self.path = anything("path", len(FAMILY + CHOICE))
        self.family = Family(self, _FAMILIES.split(self.path.bits)[0])
        self.metric = self.metric_of(self.path.bits)

    def bits(self, path: Sequence[Term]) -> Bits:
        return trellis_word(self.code, path)

    def signs(self, path: Sequence[Term]) -> Bits:
        return self.bits(path)[::4]

    def member(self, family: Bits, signs: Bits) -> Bits:
        """The path of a family that has the first five of these signs."""
        rows = [gf2.pick(self.code.trellis.basis[~i], 24, range(0, 20, 4)) for i in CHOICE]
        wanted = xor(signs, self.signs(join(family)))[:-1]
        return join(family, product(wanted[::-1], gf2.inverse(rows), len(CHOICE))[::-1])

    def gains(self, path: Sequence[Term]) -> list[Term]:
        return list(map(negated, self.bits(path), self.soft))

    def metric_of(self, path: Sequence[Term]) -> Term:
        return total(self.gains(path))


class Rule(Metrics):
    """Lemmas on any `path`."""

    def __init__(self, options: Options, run: Run, word: Word) -> None:
        super().__init__(options, word)
        self.run = run

    def by_tetrads(self, path: Sequence[Term]) -> Term:
        """A path's metric is the total of its family's sums, each with its sign."""
        step, ours = "a tetrad's sign applies to its sum", self.path.bits
        gains, signed = self.gains(ours), list(map(negated, self.signs(ours), self.family.sums))
        parts = [
            self.run.show(step, total(gains[each]) == x, using=[], hiding=self.soft)
            for each, x in zip(TETRADS, signed)
        ]
        whole = self.metric_of(ours) == total(signed)
        self.run.show(step, whole, using=parts, hiding=gains + signed)
        return self.run.instance(whole, {self.path: path})

    def show_bound(self) -> Term:
        """No path beats its family's `best`."""
        step, ours = "no member beats Wagner's rule", self.path.bits
        goal = self.family.metric(self.signs(ours)) <= self.family.best
        return self.run.show(step, goal, using=[], hiding=self.family.sums)

    def some_member(
        self,
        step: str,
        family: Family,
        condition: Callable[[Bits], Term],
        using: list[Term],
        hiding: list[Term],
    ) -> tuple[Bits, Term]:
        """A path of the family whose signs meet a condition, and that fact."""

        def meets(choice: Bits) -> Term:
            return condition(self.signs(join(family.bits, choice)))

        options = [bits_of(each, len(CHOICE)) for each in range(1 << len(CHOICE))]
        hidden = [*family.sums, *hiding]
        choice, fact = self.run.choose(step, options, meets, using=using, hiding=hidden)
        return join(family.bits, choice), fact

    def alike(self, a: Family, b: Family, *, sums: bool = True) -> Term:
        """Equal families have equal sums and metrics, which a solver is slow to see."""
        step, ours, other = "equal families are alike", self.family, anything("family", len(FAMILY))
        theirs = Family(self, other.bits)
        equal, show = ours.number == theirs.number, self.run.show
        bits = show(step, implies(equal, same(ours.bits, other.bits)), using=[], integers=False)
        pairs = [implies(equal, x == y) for x, y in zip(ours.terms, theirs.terms)]
        terms = [show(step, each, using=[bits], hiding=self.soft) for each in pairs]
        parts = [
            show(step, implies(equal, x == y), using=terms[each], hiding=ours.terms + theirs.terms)
            for each, x, y in zip(TETRADS, ours.sums, theirs.sums)
        ]
        best = implies(equal, ours.best == theirs.best)
        show(step, best, using=[bits, *parts], hiding=ours.sums + theirs.sums)
        values = {Word(ours.bits): a.bits, other: b.bits}
        return self.run.instance(every([*parts * sums, best]), values)
