"""The search, by induction over its passes: what it has kept when a pass begins."""

from collections.abc import Sequence

from .....rtl.core import Core
from .....rtl.smallest.schedule import PATH_BITS, SEARCH_PLACES
from ...induction import Bench
from ...terms import TRUE, Term, every, implies, ite, some
from ...words import Word, least
from .passes import Passes
from .rule import Family

PATHS = 1 << PATH_BITS


def cost_registers(passes: Passes) -> list[str]:
    return ["best.kept_cost", *["best.second_cost"] * passes.options.margin]


class Standing:
    """The winner and the kept costs, when so many families are `done`."""

    def __init__(self, passes: Passes, done: Term, winner: Word, costs: Sequence[Word]) -> None:
        self.rival, self.done, self.margin = passes.rule.family, done, passes.options.margin
        self.winner, self.unbeaten = Family(passes.rule, winner.bits), (1 << len(costs[0].bits)) - 1
        self.least, self.second = costs[0].value, costs[-1].value
        self.peak, self.runner_up = (passes.ceiling - 2 * x for x in (self.least, self.second))

    def bounds(self) -> Term:
        """No family so far, such as `rival`, beats the winner, nor any other the runner-up."""
        ours, rival, met = self.winner, self.rival, self.rival.number < self.done
        said = [
            implies(self.done > 0, ours.number < self.done, ours.best == self.peak),
            implies(met, rival.best <= self.peak),
        ]
        if self.margin:
            said.append(implies(met & (rival.number != ours.number), rival.best <= self.runner_up))
            said.append(self.least <= self.second)
        return every(said)

    def is_runner_up(self, other: Family) -> Term:
        """This is said of some family."""
        met = (other.number < self.done) & (other.number != self.winner.number)
        said = ite(
            self.done > 1, met & (other.best == self.runner_up), self.second == self.unbeaten
        )
        return said if self.margin else TRUE


def some_family(passes: Passes) -> Family:
    return Family(passes.rule, Word.unknown("runner-up", PATH_BITS).bits)


def show_search(core: Core, bench: Bench) -> None:
    """The standing holds before the first pass, and after any pass if it held before it."""
    passes = Passes(core, bench, "searching", end := SEARCH_PLACES)
    run, rule, new, other = passes.run, passes.rule, passes.family, some_family(passes)
    with run.claim("cost", "A pass gives the cost of the best of its path's 32 codewords."):
        cost, held, scored = passes.show_cost(end - 2)

    with run.claim(
        "search", "After each pass, no path so far is cheaper than the one that is kept."
    ):
        names = ["best.winner", *cost_registers(passes)]
        winner, *costs = (passes.read(name, 0) for name in names)
        before = Standing(passes, new.number, winner, costs)
        (winner, *costs), definitions = zip(*(passes.named(name, end) for name in names))
        after = Standing(passes, new.number + 1, winner, costs)
        families = new, other, rule.family, before.winner, after.winner
        hidden = [passes.ceiling, *(each.best for each in families)]

        known, first = before.bounds() & before.is_runner_up(other), new.number == 0
        fresh = implies(first, before.least == before.unbeaten)
        step, using = "the search starts afresh", run.facts("fresh start")
        passes.bitwise(step, fresh, implies(first, known), using=using, hiding=hidden)
        run.accept("the passes before", known)

        last, cheaper = new.number == PATHS - 1, cost.value < before.least
        passes.show_arrival(end, "searching", ~last)
        passes.show_arrival(end, "replaying", last)
        kept = [
            after.least == ite(cheaper, cost.value, before.least),
            after.winner.number == ite(cheaper, new.number, before.winner.number),
            run.read("sequencer.path", end).value == ite(last, after.winner.number, new.number + 1),
        ]
        if passes.options.margin:
            kept.append(
                after.second == ite(cheaper, before.least, least(before.second, cost.value))
            )
        passes.bitwise(
            "a cheaper path is kept, and the next follows", *kept, using=[held, *definitions]
        )

        alike = [
            rule.alike(a, b, sums=False)
            for a in (after.winner, rule.family)
            for b in (new, before.winner)
        ]
        goals = after.bounds(), some(map(after.is_runner_up, (other, new, before.winner)))
        using = [known, fresh, scored, *kept[:2], *kept[3:], *alike]
        run.show("the best so far is kept", *goals, using=using, hiding=hidden)
