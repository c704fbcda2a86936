"""Contracts of the paper's decoder, from the sums of four to a lane's best path."""

from collections.abc import Callable, Sequence

from ...rtl.viterbi.branches import Branch, BranchMetric, ViterbiSection
from ...rtl.viterbi.compare_select_add import CompareSelectAdd, Neighbours
from ...rtl.viterbi.lane import ViterbiLane
from ...rtl.viterbi.trace_back import TraceBack
from ..logic.contract import Contract, contract
from ..logic.terms import Term
from ..logic.words import Word, least, pick, total, within, xor
from .lanes import Architecture, Decision, state_lane, state_section
from .parts import fits
from .symbols import is_odd


class _Viterbi(Architecture):
    part_bits, decided_bits = 8, 0
    rule = "signs", "The better sign of each byte gives"

    def fits(self, form: Branch, branch: Word) -> Term:
        return branch.branch_metric <= form.bound

    def weighs(self, form: Branch, branch: Word, magnitudes: Sequence[Term], top: Term) -> Term:
        (magnitude,) = magnitudes
        said = 2 * branch.branch_metric + magnitude == top
        if form.reliability_bits:
            said &= branch.reliability == least(magnitude, (1 << form.reliability_bits) - 1)
        return said

    def complemented(self, branch: Word) -> list[Term]:
        return [branch.sign]

    def mending(self, branches: Sequence[Word]) -> Term:
        return total([])

    def decide(self, branches: Sequence[Word]) -> Decision:
        reliability = tuple(bit for each in branches for bit in each.optional("reliability"))
        return Decision(tuple(each.sign for each in reversed(branches)), reliability)

    def reliabilities(self, reliability: Word) -> Word:
        return reliability

    def lane_branches(
        self, lane: ViterbiLane, read: Callable[..., Word], path: str, begin: int
    ) -> list[list[Word]]:
        later = begin + lane.third_begin.clock - lane.begin.clock
        clocks = {"first": begin, "second": begin, "third": later}
        return [list(read(path + name, clock)) for name, clock in clocks.items()]


VITERBI = _Viterbi()


@contract(BranchMetric)
def _branch_metric(block: BranchMetric, c: Contract) -> None:
    """A branch's metric is a constant less half of its |correlation|, with the better sign."""
    form, left, right, o = block.branch, c.port("left"), c.port("right"), c.output("o")
    c.assume("bounds", within(left.value, form.left), within(right.value, form.right))
    whole = left.value - right.value if block.subtract else left.value + right.value
    top = 2 * form.bound + is_odd([left, right])
    c.guarantee("metric", VITERBI.weighs(form, o, [abs(whole)], top))
    c.guarantee("sign", o.sign == (whole < 0))


@contract(ViterbiSection, integers=True)
def _section(block: ViterbiSection, c: Contract) -> None:
    """On every step, every branch of every lane has the metric and the sign of its own byte."""
    state_section(VITERBI, block, c, block.latency)


def _has_difference(neighbours: Word) -> Term:
    offset = 1 << len(neighbours["even"].bits)
    difference = Word(neighbours["low"].bits + neighbours["high"].bits).value
    return difference == neighbours.odd - neighbours.even + offset


@contract(Neighbours)
def _neighbours(block: Neighbours, c: Contract) -> None:
    """Two branch metrics are handed on, with their difference."""
    o = c.port("o", block.latency, low=(block.begin + 1).clock - block.begin.clock)
    c.equate(o["even"].bits + o["odd"].bits, c.port("even").bits + c.port("odd").bits)
    held = Word(c.port("even").bits + c.port("odd").bits + o["low"].bits + o["high"].bits, o.shape)
    c.guarantee("difference", _has_difference(held))


@contract(CompareSelectAdd)
def _compare_select_add(block: CompareSelectAdd, c: Contract) -> None:
    """Of two neighbouring paths, the first of lowest metric is kept, with its sum and its index."""
    later = (block.begin + 1).clock - block.begin.clock
    first, second, o = c.port("first", later, low=0), c.port("second", later, low=0), c.output("o")
    c.assume("differences", _has_difference(first), _has_difference(second))
    if block.crossed:
        even, odd = first.even + second.odd, first.odd + second.even
    else:
        even, odd = first.even + second.even, first.odd + second.odd
    c.assume("fits", even <= block.path.bound, odd <= block.path.bound)
    c.guarantee("sum", o.metric == least(even, odd), fits(o, block.path))
    c.guarantee("tag", o.tag == (odd < even))


@contract(TraceBack)
def _trace_back(block: TraceBack, c: Contract) -> None:
    """The best path gets the signs of its own three branches."""
    i, o = c.port("i"), c.output("o")
    tag, path = Word(i["tag"].bits, block.tag), Word(o["tag"].bits, block.path)
    a, end, later = tag["a"].bits, tag["c"].bits, block.signs_begin.clock - block.begin.clock
    first, second = (
        Word(pick(index, [each.bits for each in c.port(name, later)]), block.branch.trace)
        for name, index in (("first", a), ("second", xor(a[: len(end)], end) + a[len(end) :]))
    )
    for bits, values in zip(VITERBI.decision_in(path), VITERBI.decide([first, second, tag.third])):
        c.equate(bits, values)
    c.equate(VITERBI.index_in(path), a + end)
    c.equate(o["metric"].bits + o.optional("runner_up"), i["metric"].bits + i.optional("runner_up"))


@contract(ViterbiLane, integers=True)
def _lane(block: ViterbiLane, c: Contract) -> None:
    """A lane gives its first best path, with that path's signs and any runner-up's metric."""
    state_lane(VITERBI, block, c)
