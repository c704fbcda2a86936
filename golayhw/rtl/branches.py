"""Branch metrics for one section of all lanes, as costs: less is better.

A block's cost is a constant less half of its |correlation|, which is just that number's bits
inverted. All correlations of a block have the same lowest bit, so halving loses nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth.hdl import Cat, Value

from ..model.options import Options
from .arithmetic import add_all, magnitude, saturate
from .bounds import reliability_bits
from .comparators import less_later
from .correlator import Correlator
from .logic import choose, widen
from .pipeline import Pipeline, Wire

SECTION, LEFT, RIGHT = range(8), range(4), range(4, 8)


@dataclass(frozen=True)
class Branch:
    """The best of the bytes that a branch stands for.

    A Viterbi branch is a byte and its complement. A Wagner branch (a twin) is the four bytes made
    by complementing either tetrad, and has the last three fields as well.
    """

    cost: Wire
    sign: Wire  # the best byte's first bit
    reliabilities: Wire | None = None  # |correlation| of each block, for the margin
    parity: Wire | None = None  # whether the best byte has just one tetrad complemented
    slack: Wire | None = None  # the extra cost of the other parity
    right_weaker: Wire | None = None  # which tetrad changes for that

    def wires(self) -> dict[str, Wire]:
        return {name: wire for name, wire in vars(self).items() if wire is not None}

    @property
    def stage(self) -> int:
        return max(wire.stage for wire in self.wires().values())


def _sign(correlation: Wire) -> Wire:
    return Wire(correlation.value[-1], correlation.stage)


def _doubt(pipe: Pipeline, correlation: Wire, width: int) -> Wire:
    """|correlation|, inverted."""
    bits = Cat(widen(magnitude(pipe, correlation), width))
    return pipe.register(~bits, correlation.stage, "doubt")


def _half(doubt: Wire) -> Wire:
    return Wire(doubt.value[1:], doubt.stage)


def _for_margin(
    pipe: Pipeline, options: Options, doubts: Sequence[Value], stage: int
) -> Wire | None:
    if not options.margin:
        return None
    fields = [saturate(~doubt, reliability_bits(options)) for doubt in doubts]
    return pipe.register(Cat(fields), stage, "reliabilities")


def viterbi_branches(
    pipe: Pipeline, options: Options, sums: Correlator, bytes_: Sequence[int]
) -> list[Branch]:
    branches = []
    for byte in bytes_:
        correlation = sums.correlation(byte, SECTION)
        doubt = _doubt(pipe, correlation, correlation.top.bit_length())
        reliabilities = _for_margin(pipe, options, [doubt.value], doubt.stage)
        branches.append(Branch(_half(doubt), _sign(correlation), reliabilities))
    return branches


def wagner_branches(
    pipe: Pipeline, options: Options, sums: Correlator, bytes_: Sequence[int]
) -> list[Branch]:
    twins = [(sums.correlation(byte, LEFT), sums.correlation(byte, RIGHT)) for byte in bytes_]
    tetrads = dict.fromkeys(tetrad for twin in twins for tetrad in twin)
    width = max(each.top for each in tetrads).bit_length()
    doubt = {each: _doubt(pipe, each, width) for each in tetrads}
    sign = {each: _sign(each) for each in tetrads}

    # A lane works on the slacks for three clocks before it needs the costs. Where twins outnumber
    # tetrads, it takes fewer registers if the tetrads do the waiting.
    late = doubt[twins[0][0]].stage + 1 + (3 if len(twins) >= len(tetrads) else 0)
    half = {each: _half(pipe.delay(doubt[each], late)) for each in tetrads}
    costs = add_all(pipe, [(half[left], half[right]) for left, right in twins], "cost")

    branches = []
    for byte, cost, (left, right) in zip(bytes_, costs, twins):
        right_weaker = less_later(pipe, doubt[left], doubt[right])
        stage, (choice, a, b) = pipe.align(right_weaker, doubt[left], doubt[right])
        top = min(left.top, right.top)
        slack = ~choose(choice, b, a)[: top.bit_length()]
        parity = pipe.at(sign[left], stage) ^ pipe.at(sign[right], stage)
        parity ^= sums.opposed(byte, LEFT[0], RIGHT[0], stage)
        branches.append(
            Branch(
                cost,
                sign[left],
                _for_margin(pipe, options, [a, b], stage),
                parity=pipe.register(parity, stage, "parity"),
                slack=pipe.register(slack, stage, "slack", bound=top),
                right_weaker=pipe.register(choice, stage, "right_weaker"),
            )
        )
    return branches
