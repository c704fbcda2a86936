"""Branch metrics for one section of all lanes, as costs: less is better.

A block's cost is (reference − |correlation|) / 2. All correlations of a block have the same lowest
bit, so halving loses nothing. With Σ|L| as the reference, a cost is Σ|L| over the errors and can
saturate early, which pays in a wide decoder. A narrow one saves those adders and uses a constant.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth.hdl import Cat, Const

from .arithmetic import add_all, less_later, limit, magnitude, smaller, subtract_all
from .correlator import Correlator
from .logic import widen
from .metrics import Metrics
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


def _half(wire: Wire) -> Wire:
    return Wire(wire.value[1:], wire.stage, wire.top >> 1)


def _sign(wire: Wire) -> Wire:
    return Wire(wire.value[-1], wire.stage)


def _magnitude(pipe: Pipeline, wire: Wire) -> Wire:
    return pipe.register(magnitude(pipe, wire), wire.stage, "reliability", bound=wire.top)


def _for_margin(pipe: Pipeline, metrics: Metrics, reliabilities: Sequence[Wire]) -> Wire:
    """The blocks' reliabilities in fields of one width, whatever the section."""
    cap = metrics.reliability_ceiling
    limited = [limit(pipe, each, "for_margin", cap) for each in reliabilities]
    return Wire(Cat(widen(each.value, cap.bit_length()) for each in limited), limited[0].stage)


def viterbi_branches(
    pipe: Pipeline, metrics: Metrics, sums: Correlator, bytes_: Sequence[int]
) -> list[Branch]:
    ceiling, margin = metrics.ceiling, metrics.margin
    correlations = [sums.correlation(byte, SECTION) for byte in bytes_]
    if ceiling is None:
        costs = [
            pipe.register(~magnitude(pipe, each)[1:], each.stage, "cost") for each in correlations
        ]
    else:
        reference = _half(*sums.total_magnitudes(8))
        pairs = [(reference, _half(_magnitude(pipe, each))) for each in correlations]
        costs = subtract_all(pipe, pairs, "cost", ceiling)
    return [
        Branch(
            cost,
            _sign(each),
            _for_margin(pipe, metrics, [_magnitude(pipe, each)]) if margin else None,
        )
        for cost, each in zip(costs, correlations)
    ]


def wagner_branches(
    pipe: Pipeline, metrics: Metrics, sums: Correlator, bytes_: Sequence[int]
) -> list[Branch]:
    ceiling, margin = metrics.ceiling, metrics.margin
    halves = [(sums.correlation(byte, LEFT), sums.correlation(byte, RIGHT)) for byte in bytes_]
    lefts, rights = (list(dict.fromkeys(side)) for side in zip(*halves))
    sign = {each: _sign(each) for each in lefts + rights}
    reliability = {each: _magnitude(pipe, each) for each in lefts + rights}

    # The whole section's reference is spent on the left tetrads, which are fewer than the twins.
    if ceiling is None:
        width = (lefts[0].top // 2 + rights[0].top // 2).bit_length()
        rests = [
            Wire(~(reliability[each].value[1:] | Const(0, width)), reliability[each].stage)
            for each in lefts
        ]
    else:
        left_total, right_total = sums.total_magnitudes(4)
        (reference,) = add_all(pipe, [(_half(left_total), _half(right_total))], "reference")
        rests = subtract_all(
            pipe, [(reference, _half(reliability[each])) for each in lefts], "rest"
        )
    rest = dict(zip(lefts, rests))
    pairs = [(rest[left], _half(reliability[right])) for left, right in halves]
    costs = subtract_all(pipe, pairs, "cost", ceiling)

    branches = []
    for byte, cost, (left, right) in zip(bytes_, costs, halves):
        right_weaker = less_later(pipe, reliability[right], reliability[left])
        stage, (a, b, _) = pipe.align(reliability[left], reliability[right], right_weaker)
        weaker = Wire(smaller(a, b, right_weaker.value), stage, min(left.top, right.top))
        opposed = sums.opposed(byte, LEFT[0], RIGHT[0], left.stage)
        parity = sign[left].value ^ sign[right].value ^ opposed
        branches.append(
            Branch(
                cost,
                sign[left],
                reliabilities=_for_margin(pipe, metrics, [reliability[left], reliability[right]])
                if margin
                else None,
                parity=pipe.register(parity, left.stage, "parity"),
                slack=limit(pipe, weaker, "slack", ceiling),
                right_weaker=pipe.register(right_weaker.value, stage, "right_weaker"),
            )
        )
    return branches
