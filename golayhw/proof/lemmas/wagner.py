"""Contracts of the decoder with Wagner's rule, from the sums of four to a lane's best path."""

from collections.abc import Callable, Sequence
from itertools import permutations

from ...rtl.soft.lane import SECTION_NAMES
from ...rtl.wagner.branches import BranchPair, Pair, Tetrad
from ...rtl.wagner.lane import WagnerLane
from ...rtl.wagner.margin import TetradGap
from ...rtl.wagner.path import LEAD, WagnerPath
from ...rtl.wagner.section import WagnerSection
from ...rtl.wagner.trace_back import WagnerTraceBack
from ..logic.contract import Contract, contract
from ..logic.run import Run
from ..logic.terms import Bits, Term, every, ite, parity, some
from ..logic.words import Word, least, negated, pick, total, within, xor
from .lanes import Architecture, Decision, state_lane, state_section
from .parts import fits
from .symbols import is_odd


def _orders(form: Pair, trace: Word, flip_cost: Term, magnitudes: Sequence[Term]) -> Term:
    left, right = magnitudes
    said = [flip_cost == least(left, right), trace.right_weaker == (right < left)]
    if form.reliability_bits:
        said += [x == m for x, m in zip(trace.reliability.values(), magnitudes)]
    return every(said)


def _mending(pairs: Sequence[Word], parities: Sequence[Term]) -> Term:
    return ite(parity(parities), least(*(each.flip_cost for each in pairs)), 0)


def _weakest(pairs: Sequence[Word]) -> Bits:
    """Whether the second pair's flip cost is below the first's, and the third's below both."""
    first, second, third = (each.flip_cost for each in pairs)
    return second < first, third < least(first, second)


def _decide(traces: Sequence[Word], weakest: Bits) -> Decision:
    """Each tetrad takes its better sign, but an odd parity flips the weakest."""
    odd, (in_second, in_third) = parity(each.parity for each in traces), weakest
    flips = [odd & here for here in (~in_third & ~in_second, ~in_third & in_second, in_third)]
    signs = [each.sign ^ flip & ~each.right_weaker for flip, each in zip(flips, traces)]
    lowest = [traces[i].parity ^ flips[i] for i in (0, 2)]
    reliability = tuple(bit for each in traces for bit in each.optional("reliability"))
    return Decision((*signs[::-1], *lowest), (*reliability, odd) if reliability else ())


class _Wagner(Architecture):
    part_bits, decided_bits = 4, 1
    rule = "Wagner's rule", "Flipping the weakest tetrad, if the parity is odd, gives"

    def fits(self, form: Pair, branch: Word) -> Term:
        metric = branch.branch_metric
        return (metric <= form.bound) & (metric + branch.flip_cost <= form.bound + 1)

    def weighs(self, form: Pair, branch: Word, magnitudes: Sequence[Term], top: Term) -> Term:
        ordered = _orders(form, branch.trace, branch.flip_cost, magnitudes)
        return (2 * branch.branch_metric + total(magnitudes) == top) & ordered

    def complemented(self, branch: Word) -> list[Term]:
        return [branch.trace.sign, branch.trace.sign ^ branch.trace.parity]

    def mending(self, branches: Sequence[Word]) -> Term:
        return _mending(branches, [each.trace.parity for each in branches])

    def decide(self, branches: Sequence[Word]) -> Decision:
        return _decide([each.trace for each in branches], _weakest(branches))

    def reliabilities(self, reliability: Word) -> Word:
        return reliability["tetrads"]

    def lane_branches(
        self, lane: WagnerLane, read: Callable[..., Word], path: str, begin: int
    ) -> list[list[Word]]:
        shift = begin - lane.begin.clock
        return [
            list(read(path + name, pairs.clock + shift, branch_metric=metrics.clock + shift))
            for name, pairs, metrics in zip(SECTION_NAMES, lane.pairs_begin, lane.metrics_begin)
        ]


WAGNER = _Wagner()


@contract(Tetrad)
def _tetrad(block: Tetrad, c: Contract) -> None:
    """A tetrad's sum is split into its sign and its magnitude."""
    whole, o = c.port("sum"), c.output("o")
    inverted = o["unreliability"]
    most = (1 << len(inverted.bits)) - 1
    c.assume("bounds", within(whole.value, most))
    c.guarantee("split", most - inverted.value == abs(whole.value), o.sign == (whole.value < 0))
    c.guarantee("parity", is_odd([inverted]) != is_odd([whole]))
    c.guarantee("half", inverted.value == 2 * Word(inverted.bits[1:]).value + is_odd([inverted]))


@contract(BranchPair)
def _branch_pair(block: BranchPair, c: Contract) -> None:
    """A pair's flip cost is the smaller of its tetrads' magnitudes, and it names that tetrad."""
    form, left, right, trace = block.pair, c.port("left"), c.port("right"), c.output("trace")
    magnitudes = [(1 << form.magnitude_bits) - 1 - each.unreliability for each in (left, right)]
    c.assume("bounds", magnitudes[0] <= form.left, magnitudes[1] <= form.right)
    c.guarantee("flip cost", _orders(form, trace, c.output("flip_cost").value, magnitudes))
    c.equate(trace["sign"].bits, [left.sign])
    c.equate(trace["parity"].bits, [left.sign ^ right.sign ^ c.port("opposed").value])


@contract(WagnerSection, integers=True)
def _section(block: WagnerSection, c: Contract) -> None:
    """On every step, every pair of every lane has the metric and the signs of its own byte."""
    state_section(WAGNER, block, c, block.metrics_end.clock - block.begin.clock)


@contract(WagnerPath)
def _wagner_path(block: WagnerPath, c: Contract) -> None:
    """A path has its first two pairs' metrics, and for an odd parity the least flip cost."""
    late = (block.begin + LEAD).clock - block.begin.clock
    first, second = (c.port(name, branch_metric=late) for name in ("first", "second"))
    pairs, o = [first, second, c.port("third", late)], c.output("o")
    c.assume("fits", *map(WAGNER.fits, block.pairs[:2], pairs))
    extra = _mending(pairs, [each.parity for each in pairs])
    summed = o.metric == first.branch_metric + second.branch_metric + extra
    c.guarantee("sum", summed, fits(o, block.path))
    c.equate(o["tag"].bits, _weakest(pairs))


@contract(WagnerTraceBack)
def _trace_back(block: WagnerTraceBack, c: Contract) -> None:
    """The best path gets the signs of its own three pairs, mended by Wagner's rule."""
    i, o, a_bits = c.port("i"), c.output("o"), block.folding.a_bits
    path, weakest, index = Word(o["tag"].bits, block.path), i["tag"].bits[:2], i["tag"].bits[2:]
    a, end = index[:a_bits], index[a_bits:]
    traces = [
        Word(pick(at, [each.bits for each in c.port(name)]), block.branch.trace)
        for name, at in zip(SECTION_NAMES, (a, xor(a[: len(end)], end) + a[len(end) :], end))
    ]
    for bits, values in zip(WAGNER.decision_in(path), _decide(traces, weakest)):
        c.equate(bits, values)
    c.equate(WAGNER.index_in(path), index)
    c.equate(o["metric"].bits + o.optional("runner_up"), i["metric"].bits + i.optional("runner_up"))


@contract(WagnerLane, integers=True)
def _lane(block: WagnerLane, c: Contract) -> None:
    """A lane gives its first best path, with that path's signs and any runner-up's metric."""
    state_lane(WAGNER, block, c)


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
    right = gap == two.runner_up + negated(mended, two.metric)
    run.show("the sum fits", right, using=run.facts("fits"), integers=False)
    goal = _of_two_weakest(run.read("reliability", 0).values(), mended, gap)
    using = [right, *run.facts("lowest", "runner-up", "runner-up exists")]
    run.show("the two are the weakest", goal, using=using, hiding=[gap])


@contract(TetradGap, integers=True, steps=_sum_then_order)
def _tetrad_gap(block: TetradGap, c: Contract) -> None:
    """The gap is the second weakest tetrad's reliability, plus or less the weakest one's."""
    values, mended = c.port("reliability").values(), c.port("mended").value
    c.guarantee("gap", _of_two_weakest(values, mended, c.output("gap").value))
