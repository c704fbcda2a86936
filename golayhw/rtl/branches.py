"""Branch metrics for one section of all lanes, as costs: less is better.

A block's cost is a constant less half of its |correlation|, which is just that number's bits
inverted. All correlations of a block have the same lowest bit, so halving loses nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..model.options import Options
from .arithmetic import add_all, magnitude, saturate
from .bounds import reliability_bits
from .comparators import less_later
from .correlator import Correlator
from .logic import choose, widen
from .pipeline import Pipeline, Wire
from .rank import Bits, count_of, join, pack

SECTION, LEFT, RIGHT = range(8), range(4), range(4, 8)


@dataclass(frozen=True)
class Branch:
    """The best of the bytes that a branch stands for.

    A Viterbi branch is a byte and its complement. A Wagner branch (a twin) is the four bytes made
    by complementing either tetrad, and has the last three fields as well. With ranks in its
    fields, it is that many branches.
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

    @property
    def count(self) -> int:
        return count_of(self.cost.value)

    def take(self, indices: Sequence[int]) -> "Branch":
        return Branch(**{name: wire.take(indices) for name, wire in self.wires().items()})


def _correlations(sums: Correlator, bytes_: Sequence[int], block: range) -> tuple[Wire, list[int]]:
    """A rank of the block's distinct correlations, and where each byte's is in it."""
    wanted = [sums.correlation(byte, block) for byte in bytes_]
    distinct = list(dict.fromkeys(wanted))
    rank = replace(wanted[0], value=pack([each.value for each in distinct]))
    return rank, list(map(distinct.index, wanted))


def _sign(correlation: Wire) -> Wire:
    return Wire(correlation.value[-1], correlation.stage)


def _doubt(pipe: Pipeline, correlation: Wire, width: int) -> Wire:
    """|correlation|, inverted."""
    bits = join(*widen(magnitude(pipe, correlation), width))
    return pipe.register(~bits, correlation.stage, "doubt")


def _half(doubt: Wire) -> Wire:
    return Wire(doubt.value[1:], doubt.stage)


def _for_margin(
    pipe: Pipeline, options: Options, doubts: Sequence[Bits], stage: int
) -> Wire | None:
    if not options.margin:
        return None
    fields = [saturate(~doubt, reliability_bits(options)) for doubt in doubts]
    return pipe.register(join(*fields), stage, "reliabilities")


def viterbi_branches(
    pipe: Pipeline, options: Options, sums: Correlator, bytes_: Sequence[int]
) -> Branch:
    correlation, of_byte = _correlations(sums, bytes_, SECTION)
    doubt = _doubt(pipe, correlation, correlation.top.bit_length())
    reliabilities = _for_margin(pipe, options, [doubt.value], doubt.stage)
    return Branch(_half(doubt), _sign(correlation), reliabilities).take(of_byte)


def wagner_branches(
    pipe: Pipeline, options: Options, sums: Correlator, bytes_: Sequence[int]
) -> Branch:
    sides = [_correlations(sums, bytes_, block) for block in (LEFT, RIGHT)]
    tops = [tetrads.top for tetrads, _ in sides]
    signs = [_sign(tetrads).take(of_twin) for tetrads, of_twin in sides]
    doubts = [
        _doubt(pipe, tetrads, max(tops).bit_length()).take(of_twin) for tetrads, of_twin in sides
    ]

    # A lane works on the slacks for three clocks before it needs the costs. Where twins outnumber
    # tetrads, it takes fewer registers if the tetrads do the waiting.
    tetrad_count = sum(count_of(tetrads.value) for tetrads, _ in sides)
    late = doubts[0].stage + 1 + (3 if len(bytes_) >= tetrad_count else 0)
    left, right = (_half(pipe.delay(doubt, late)) for doubt in doubts)
    cost = add_all(pipe, left, right, "cost")

    stage, (choice, a, b) = pipe.align(less_later(pipe, *doubts), *doubts)
    slack = ~choose(choice, b, a)[: min(tops).bit_length()]
    opposed = pack([sums.opposed(byte, LEFT[0], RIGHT[0], stage) for byte in bytes_])
    parity = pipe.at(signs[0], stage) ^ pipe.at(signs[1], stage) ^ opposed
    return Branch(
        cost,
        signs[0],
        _for_margin(pipe, options, [a, b], stage),
        parity=pipe.register(parity, stage, "parity"),
        slack=pipe.register(slack, stage, "slack", bound=min(tops)),
        right_weaker=pipe.register(choice, stage, "right_weaker"),
    )
