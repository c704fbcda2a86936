"""The search, by induction over its passes: what it has kept when a pass begins."""

from ....rtl.core import Core
from ....rtl.smallest.schedule import PATH_BITS
from ...logic.route import Leg
from ...logic.terms import FALSE, TRUE, Bits, Term, ite
from ...logic.words import bits_of, least
from .cuts import PATH, PATHS, WINNER, WORD, Cuts, Standing, metric_registers
from .passes import Passes
from .rule import Family


def show_start(core: Core, cuts: Cuts, leg: Leg) -> None:
    """Loading goes on, or the search begins with no path done, and metrics that any beats."""
    run, loading, zeros = leg.run, leg.end("sequencer.loading"), (FALSE,) * PATH_BITS
    unbeaten = {name: (TRUE,) * len(leg.end[name].bits) for name in metric_registers(core.options)}
    fresh = {PATH: zeros, "runner-up": zeros, **unbeaten}
    leg.reach(cuts.loading, when=loading)
    using = run.facts("schedule", "stream")
    leg.reach(cuts.searching, fresh, when=~loading, using=using)


def show_search(core: Core, cuts: Cuts, leg: Leg) -> None:
    """The standing holds after any pass if it held before it."""
    passes, end, names = Passes(core, leg), leg.end.clock, metric_registers(core.options)
    run, rule, new = passes.run, passes.rule, passes.family
    with run.claim("path metric", "A pass scores the best of its path's 32 codewords."):
        score, held, scored = passes.show_score(end - 2)

    with run.claim(
        "search", "After each pass, no path so far is better than the one that is kept."
    ):
        before = Standing(core, rule, new.number, leg.start[WINNER], [leg.start[x] for x in names])
        (winner, *metrics), definitions = zip(*(passes.named(x, end) for x in [WINNER, *names]))
        after = Standing(core, rule, new.number + 1, winner, metrics)
        better = score.value < before.least
        kept = [
            after.least == ite(better, score.value, before.least),
            after.winner.number == ite(better, new.number, before.winner.number),
        ]
        if passes.options.margin:
            kept.append(
                after.second == ite(better, before.least, least(before.second, score.value))
            )
        passes.bitwise("a better path is kept", *kept, using=[held, *definitions])

        alike = [
            rule.alike(a, b, sums=False)
            for a in (after.winner, rule.family)
            for b in (new, before.winner)
        ]
        candidates = [Family(rule, leg.witnesses["runner-up"].bits), new, before.winner]
        hidden = [passes.ceiling, *(each.best for each in (*candidates, rule.family, after.winner))]
        step, using = "the best so far is kept", [leg.known["standing"], scored, *kept, *alike]
        bounds = run.show(step, after.bounds(), using=using, hiding=hidden)

        def is_second(bits: Bits) -> Term:
            return after.is_runner_up(Family(rule, bits))

        options = [each.bits for each in candidates]
        second, chosen = run.choose(step, options, is_second, using=using, hiding=hidden)

    values = {WORD: passes.word.bits, WINNER: winner.bits, "runner-up": second}
    values |= {name: each.bits for name, each in zip(names, metrics)}
    last, using = new.number == PATHS - 1, [bounds, chosen, definitions[0]]
    hidden.append(Family(rule, second).best)
    for cut, when, path in (
        (cuts.searching, ~last, bits_of(new.number + 1, PATH_BITS)),
        (cuts.replaying, last, winner.bits),
    ):
        leg.reach(cut, values | {PATH: path}, when=when, using=using, hiding=hidden)
