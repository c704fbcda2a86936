"""From the standing at the end of the search to a best codeword and its margin."""

from functools import partial

from ....rtl.core import Core
from ....rtl.smallest.schedule import PLACES
from ...logic.route import Leg
from ...logic.terms import Bits, Term, every, implies, parity
from ...logic.words import bits_of, least, same
from .cuts import MARGIN, PATH, PEAK, SIGNS, WORD, Cuts, Outcome, metric_registers
from .passes import Passes, Tetrads
from .rule import Family

END = 2 * PLACES  # of the passes of replaying and mending


def show_winner(core: Core, cuts: Cuts, leg: Leg) -> None:
    """The search has left the winner as the sequencer's path."""
    passes, searched = Passes(core, leg), leg.known["standing"]
    run, rule, ours = passes.run, passes.rule, passes.family
    other = Family(rule, leg.witnesses["runner-up"].bits)

    statement = "Flipping the weakest tetrad, if the parity is odd, gives a path's best codeword."
    with run.claim("Wagner's rule", statement):
        tetrads = passes.show_tetrads(0)
        signs, decided = passes.show_signs(tetrads)
        known = every([searched, rule.show_bound(), rule.by_tetrads(rule.path.bits)])

    outcome = Outcome(rule, ours.bits, signs, ours.best)
    with run.claim("winner", "No path of the trellis has a greater metric than the winner."):
        step, winner = "the winner has the signs that were decided", outcome.winner
        legal = passes.bitwise(step, outcome.is_legal(), using=[parity(signs) == ours.parity])
        using = [legal, ours.metric(signs) == ours.best, rule.by_tetrads(winner)]
        metric = rule.metric_of(winner)
        known &= run.show(step, metric == ours.best, using=using, hiding=[metric, *ours.sums])
        hidden = [metric, rule.metric, passes.ceiling, ours.best, other.best, rule.family.best]
        hidden.append(rule.family.metric(rule.signs(rule.path.bits)))
        run.show(
            "no path has a greater metric", outcome.is_greatest(), using=[known], hiding=hidden
        )

    peak = bits_of(ours.best, PEAK.width)
    values = {WORD: passes.word.bits, PATH: ours.bits, SIGNS: signs[::-1], "peak": peak}
    values["runner-up"] = outcome.winner  # with no margin, any will do
    if passes.options.margin:
        with run.claim("runner-up", "The runner-up lags by the margin, and no other path by less."):
            lowest, second = (leg.start[name].value for name in metric_registers(core.options))
            margin = _Margin(passes, outcome, other, tetrads, decided, second - lowest)
            values |= {MARGIN: margin.bits, "runner-up": margin.show(known, hidden)}
    leg.reach(cuts.counting, values)


class _Margin:
    """It is the smaller of the `lead` over the `other` family, and the `gap` in the winner's."""

    def __init__(
        self,
        passes: Passes,
        outcome: Outcome,
        other: Family,
        tetrads: Tetrads,
        decided: Term,
        lead: Term,
    ) -> None:
        self.passes, self.outcome, self.other = passes, outcome, other
        self.run, self.rule, self.ours = passes.run, passes.rule, passes.family
        self.gap, two, weakest = passes.show_gap(tetrads, END - 1)
        self.decided, self.limit = decided & weakest, passes.family.best - 2 * self.gap
        self.opaque = [*(each.value for each in two), *passes.opaque(tetrads)]
        self.opaque.append(passes.read("rule.mended", END - 1).value)

        margin, held = passes.named(MARGIN, END)
        self.bits, self.margin = margin.bits, margin.value
        self.smaller = passes.bitwise(
            "the margin is the smaller of two gaps",
            self.margin == least(lead, self.gap, passes.options.max_margin),
            using=[held, weakest, *passes.run.facts("standing")],
            hiding=[passes.ceiling, *self._bests()],
            cut=[*two, *tetrads.wires],
        )

    def _bests(self) -> list[Term]:
        return [each.best for each in (self.ours, self.rule.family, self.other)]

    def show(self, known: Term, hidden: list[Term]) -> Bits:
        """Returns the runner-up's path."""
        run, rule, ours, outcome = self.run, self.rule, self.ours, self.outcome
        other, hidden = self.other, [*hidden, self.gap]
        using = [known, self.smaller, self._show_kin()]
        run.show(
            "every other path lags", outcome.others_lag(self.margin), using=using, hiding=hidden
        )

        def is_next(signs: Bits) -> Term:
            return ~same(signs, outcome.signs) & (ours.metric(signs) == self.limit)

        def is_best(signs: Bits) -> Term:
            return other.metric(signs) == other.best

        step, winner = "some path lags by just the margin", outcome.winner
        near, near_fact = rule.some_member(step, ours, is_next, [self.decided], self.opaque)
        far, far_fact = rule.some_member(step, other, is_best, [], [])
        apart = ~same(near, winner) & implies(other.number != ours.number, ~same(far, winner))
        self.passes.bitwise(
            step, apart, using=[outcome.is_legal(), ~same(rule.signs(near), outcome.signs)]
        )
        using = [
            known,
            self.smaller,
            near_fact,
            far_fact,
            apart,
            *map(rule.by_tetrads, (near, far)),
        ]
        hidden += [*map(rule.metric_of, (near, far))]
        hidden += [ours.metric(rule.signs(near)), other.metric(rule.signs(far))]
        is_second = partial(outcome.is_runner_up, margin=self.margin)
        return run.choose(step, [near, far], is_second, using=using, hiding=hidden)[0]

    def _show_kin(self) -> Term:
        """The other members of the winner's family lag by the gap."""
        run, rule, ours, outcome = self.run, self.rule, self.ours, self.outcome
        step, signs = "the winner's other codewords lag by the gap", rule.signs(rule.path.bits)
        is_other = (parity(signs) == ours.parity) & ~same(signs, outcome.signs)
        lagging = implies(is_other, ours.metric(signs) <= self.limit)
        run.show(step, lagging, using=[self.decided], hiding=self.opaque)
        is_kin = (rule.family.number == ours.number) & ~same(rule.path.bits, outcome.winner)
        differs = self.passes.bitwise(step, implies(is_kin, is_other), using=[outcome.is_legal()])
        return run.show(
            step,
            implies(is_kin, rule.family.metric(signs) <= self.limit),
            using=[lagging, differs, rule.alike(rule.family, ours)],
            hiding=[self.gap, *ours.sums, *rule.family.sums, *self._bests()],
        )
