"""Contracts from a lane's branches to its cheapest path, and from that to the results."""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import NamedTuple

from ...rtl.soft.lane import Lane
from ...rtl.soft.margin import Margin, TetradGap
from ...rtl.soft.pacing import WAGNER_LEAD
from ...rtl.soft.recovery import ErrorCount
from ...rtl.soft.traceback import NAMES, TraceBack
from ...rtl.viterbi.butterflies import Butterflies
from ...rtl.viterbi.lane import ViterbiArrivals, ViterbiLane
from ...rtl.wagner.lane import WagnerLane, WagnerPath
from ..logic.contract import Contract, contract
from ..logic.run import Run
from ..logic.terms import Bits, Term, every, implies, ite, parity, some, term
from ..logic.words import Word, least, negated, pick, same, spell, total, xor
from .branches import branch_fits
from .parts import fits, selection


@contract(ViterbiArrivals)
def _viterbi_arrivals(block: ViterbiArrivals, c: Contract) -> None:
    """Each path costs the sum of its first two branches, with no overflow."""
    for first, second, path in zip(c.port("first"), c.port("second"), c.output("paths")):
        c.assume("fits", first.value + second.value <= block.path.bound)
        c.guarantee("sum", path.cost == first.value + second.value, fits(path, block.path))


@contract(Butterflies)
def _butterflies(block: Butterflies, c: Contract) -> None:
    """Of each two neighbouring paths, the first cheapest survives, with its sum and its index."""
    first, second = c.port("first").values(), c.port("second").values()
    for end in range(len(second)):
        costs = [x + second[a ^ end] for a, x in enumerate(first)]
        c.assume("fits", *(each <= block.path.bound for each in costs))
        for path, even, odd in zip(c.output(f"paths_{end}"), costs[::2], costs[1::2]):
            c.guarantee("sum", path.cost == least(even, odd), fits(path, block.path))
            c.guarantee("tag", path.tag == (odd < even))


def _mending(twins: Sequence[Word], parities: Sequence[Term]) -> Term:
    return ite(parity(parities), least(*(each.slack for each in twins)), 0)


def weakest(branches: Sequence[Word]) -> Bits:
    """Whether the second twin has less slack than the first, and the third less than both."""
    if "slack" not in branches[0]:
        return ()
    first, second, third = (each.slack for each in branches)
    return second < first, third < least(first, second)


def mending(branches: Sequence[Word]) -> Term:
    """What it costs to make a path's parity even."""
    if "slack" not in branches[0]:
        return total([])
    return _mending(branches, [each.trace.parity for each in branches])


def path_cost(branches: Sequence[Word]) -> Term:
    return total(each.cost for each in branches) + mending(branches)


@contract(WagnerPath)
def _wagner_path(block: WagnerPath, c: Contract) -> None:
    """A path costs its first two twins, and the least slack if its parity is odd."""
    late = (block.begin + WAGNER_LEAD).clock - block.begin.clock
    twins = [c.port(x, cost=late) for x in NAMES[:2]]
    twins, o = [*twins, c.port("third", late)], c.output("o")
    c.assume("fits", *map(branch_fits, block.sections[:2], twins))
    extra = _mending(twins, [each.parity for each in twins])
    c.guarantee("sum", o.cost == twins[0].cost + twins[1].cost + extra, fits(o, block.path))
    c.equate(o["tag"].bits, weakest(twins))


class Decision(NamedTuple):
    """What a route says besides its index."""

    choice: Bits  # the three signs, and for twins the lowest bits of a and of c
    reliability: Bits
    mended: Bits

    @classmethod
    def on(cls, route: Word, twin: bool) -> "Decision":
        choice = route["signs"].bits + route["a"].bits[:twin] + route["c"].bits[:twin]
        return cls(choice, route.optional("reliability"), route.optional("mended"))

    @classmethod
    def of(cls, traces: Sequence[Word], weakest: Bits) -> "Decision":
        """Each part takes its better sign, but an odd parity flips the weakest tetrad."""
        signs = [each.sign for each in traces]
        reliability = tuple(bit for each in traces for bit in each.optional("reliability"))
        if not weakest:
            return cls(tuple(signs[::-1]), reliability, ())
        odd, (in_second, in_third) = parity(each.parity for each in traces), weakest
        flips = [odd & here for here in (~in_third & ~in_second, ~in_third & in_second, in_third)]
        signs = [sign ^ flip & ~x.right_weaker for sign, flip, x in zip(signs, flips, traces)]
        lowest = [traces[i].parity ^ flips[i] for i in (0, 2)]
        return cls((*signs[::-1], *lowest), reliability, (odd,) if reliability else ())

    def equals(self, other: "Decision") -> Term:
        return every(map(same, self, other))


def _index(route: Word, twin: bool) -> Bits:
    return route["a"].bits[twin:] + route["c"].bits[twin:]


@contract(TraceBack)
def _trace_back(block: TraceBack, c: Contract) -> None:
    """The winner's route has the signs of its own three branches, mended by Wagner's rule."""
    i, o, twin = c.port("i"), c.output("o"), block.branch.twin
    route, tag = Word(o["tag"].bits, block.route), i["tag"].bits
    index = tag[2 * twin :]
    a, end = index[: block.span.a_bits], index[block.span.a_bits :]
    traces = [
        Word(pick(at, [each.bits for each in c.port(name)]), block.branch.trace)
        for name, at in zip(NAMES, (a, xor(a[: len(end)], end) + a[len(end) :], end))
    ]
    for bits, values in zip(Decision.on(route, twin), Decision.of(traces, tag[: 2 * twin])):
        c.equate(bits, values)
    c.equate(_index(route, twin), index)
    c.equate(o["cost"].bits + o.optional("second"), i["cost"].bits + i.optional("second"))


def lane_branches(lane: Lane, read: Callable[..., Word], path: str, begin: int) -> list[list[Word]]:
    """Each section's, from the ports at `path` of a lane that starts on the clock `begin`."""
    shift = begin - lane.begin.clock
    return [
        list(read(path + name, due.fields.clock + shift, cost=due.cost.clock + shift))
        for name, due in zip(NAMES, lane.due)
    ]


def lane_paths(groups: Sequence[Sequence[Word]]) -> list[tuple[Word, Word, Word]]:
    """The branches of each path of a lane, by c and then by a."""
    first, second, third = groups
    return [(x, second[a ^ c], z) for c, z in enumerate(third) for a, x in enumerate(first)]


@contract(ViterbiLane, WagnerLane, integers=True)
def _lane(block: Lane, c: Contract) -> None:
    """A lane gives its first cheapest path, with that path's route and any runner-up's cost."""
    groups, o = lane_branches(block, c.port, "", 0), c.output("o")
    for form, group in zip(block.sections, groups):
        c.assume("fits", *(branch_fits(form, each) for each in group))
    paths, route = lane_paths(groups), Word(o["tag"].bits, block.trace_back.route)
    index, decision = _index(route, block.twin), Decision.on(route, block.twin)
    for label, formula in selection(o, index, [path_cost(each) for each in paths]).items():
        c.guarantee(label, formula)
    c.guarantee("fits", fits(o, block.winner))
    due = [Decision.of([each.trace for each in path], weakest(path)) for path in paths]
    c.guarantee("route", *(implies(spell(index, k), decision.equals(x)) for k, x in enumerate(due)))


def wrong_signs(word: Word, negative: Word, known: Word) -> list[Term]:
    return [(x ^ sign) & there for x, sign, there in zip(word.bits, negative.bits, known.bits)]


@contract(ErrorCount, integers=True)
def _error_count(block: ErrorCount, c: Contract) -> None:
    """The known positions whose signs oppose the codeword are counted."""
    wrong = wrong_signs(c.port("word"), c.port("negative"), c.port("known"))
    c.guarantee("count", c.output("errors").value == total(wrong))


def _of_two_weakest(values: Sequence[Term], mended: Term, gap: Term) -> Term:
    pairs = []
    for i, j in permutations(range(len(values)), 2):
        others = [values[j] <= x for k, x in enumerate(values) if k not in (i, j)]
        right = gap == values[j] + negated(mended, values[i])
        pairs.append(every([values[i] <= values[j], *others, right]))
    return some(pairs)


def _sum_then_order(block: TetradGap, run: Run) -> None:
    gap, mended = run.read("gap", block.latency).value, run.read("mended", 0).value
    two = run.read("weakest.o", block.weakest.latency)
    right = gap == two.second + negated(mended, two.cost)
    run.show("the sum fits", right, using=run.facts("fits"), integers=False)
    goal = _of_two_weakest(run.read("reliability", 0).values(), mended, gap)
    using = [right, *run.facts("cheapest", "runner-up", "runner-up exists")]
    run.show("the two are the weakest", goal, using=using, hiding=[gap])


@contract(TetradGap, integers=True, steps=_sum_then_order)
def _tetrad_gap(block: TetradGap, c: Contract) -> None:
    """The gap is the second weakest tetrad's reliability, plus or less the weakest one's."""
    values, mended = c.port("reliability").values(), c.port("mended").value
    c.guarantee("gap", _of_two_weakest(values, mended, c.output("gap").value))


@contract(Margin)
def _margin(block: Margin, c: Contract) -> None:
    """The margin is the least of the gaps, saturated."""
    cost, second, margin = c.port("cost").value, c.port("second").value, c.output("margin")
    c.assume("fits", cost <= second)
    gaps = [second - cost, *c.port("variants").values(), term((1 << len(margin.bits)) - 1)]
    c.guarantee("gap", *(margin.value <= x for x in gaps), some(margin.value == x for x in gaps))
