"""From the standing at the end of the search to a best codeword and its margin."""

from collections.abc import Sequence
from dataclasses import dataclass

from .....rtl.core import Core
from .....rtl.smallest.schedule import PLACES
from ...induction import Bench
from ...terms import Bits, Term, every, implies, parity, some, term
from ...words import Word, least, same
from .passes import Passes, Tetrads
from .rule import Family
from .search import PATHS, Standing, cost_registers, some_family

END = 2 * PLACES  # of the passes of replaying and mending


@dataclass(frozen=True)
class Outcome:
    """What holds when the last pass begins, of the sequencer's path and the rule's `signs`.

    `peak` is some number, and `rule.path` is any path.
    """

    passes: Passes
    signs: Bits
    peak: Term

    @property
    def winner(self) -> Bits:
        return self.passes.rule.member(self.passes.family.bits, self.signs)

    def is_legal(self) -> Term:
        return same(self.passes.rule.signs(self.winner), self.signs)

    def is_greatest(self) -> Term:
        rule = self.passes.rule
        return (rule.metric <= self.peak) & (rule.metric_of(self.winner) == self.peak)

    def others_lag(self, margin: Term) -> Term:
        rule = self.passes.rule
        return implies(~same(rule.path.bits, self.winner), rule.metric <= self.peak - 2 * margin)

    def is_runner_up(self, path: Sequence[Term], margin: Term) -> Term:
        """This is said of some path."""
        attained = self.passes.rule.metric_of(path) == self.peak - 2 * margin
        unsaturated = margin < self.passes.options.max_margin
        return implies(unsaturated, ~same(path, self.winner), attained)


def show_winner(core: Core, bench: Bench) -> None:
    """The search has left the winner as the sequencer's path."""
    passes = Passes(core, bench, "replaying", END)
    run, rule, ours, other = passes.run, passes.rule, passes.family, some_family(passes)
    costs = [passes.read(name, 0) for name in cost_registers(passes)]
    standing = Standing(passes, term(PATHS), Word(ours.bits), costs)
    run.accept("search", searched := standing.bounds() & standing.is_runner_up(other))

    statement = "Flipping the weakest tetrad, if the parity is odd, gives a path's best codeword."
    with run.claim("Wagner's rule", statement):
        passes.show_arrival(END, "counting")
        passes.bitwise("the path stays", same(run.read("sequencer.path", END).bits, ours.bits))
        tetrads = passes.show_tetrads(0)
        signs, decided = passes.show_signs(tetrads)
        known = every([searched, rule.show_bound(), rule.by_tetrads(rule.path.bits)])

    outcome = Outcome(passes, signs, ours.best)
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

    if passes.options.margin:
        with run.claim("runner-up", "The runner-up lags by the margin, and no other path by less."):
            lead = standing.second - standing.least
            _Margin(outcome, tetrads, decided, lead).show(other, known, hidden)


class _Margin:
    """It is the smaller of the `lead` over other families, and the `gap` within the winner's."""

    def __init__(self, outcome: Outcome, tetrads: Tetrads, decided: Term, lead: Term) -> None:
        self.outcome, self.passes, passes = outcome, outcome.passes, outcome.passes
        self.gap, two, weakest = passes.show_gap(tetrads, END - 1)
        self.decided, self.limit = decided & weakest, passes.family.best - 2 * self.gap
        self.opaque = [*(each.value for each in two), *passes.opaque(tetrads)]
        self.opaque.append(passes.read("rule.mended", END - 1).value)

        margin, held = passes.named("margin", END)
        self.margin = margin.value
        self.smaller = passes.bitwise(
            "the margin is the smaller of two gaps",
            self.margin == least(lead, self.gap, passes.options.max_margin),
            using=[held, weakest, *passes.run.facts("search")],
            hiding=[passes.ceiling, *self._bests()],
            cut=[*two, *tetrads.wires],
        )

    def _bests(self) -> list[Term]:
        passes = self.passes
        return [each.best for each in (passes.family, passes.rule.family, some_family(passes))]

    def show(self, other: Family, known: Term, hidden: list[Term]) -> None:
        run, rule, ours, outcome = (
            self.passes.run,
            self.passes.rule,
            self.passes.family,
            self.outcome,
        )
        hidden = [*hidden, self.gap]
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
        goal = some(outcome.is_runner_up(path, self.margin) for path in (near, far))
        run.show(step, goal, using=using, hiding=hidden)

    def _show_kin(self) -> Term:
        """The other members of the winner's family lag by the gap."""
        run, rule, ours, outcome = (
            self.passes.run,
            self.passes.rule,
            self.passes.family,
            self.outcome,
        )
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
