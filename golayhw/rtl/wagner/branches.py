"""Branch pairs: two branches, or four bytes, that differ only in which tetrads are complemented.

A tetrad's *unreliability* is the magnitude of its correlation, with its bits inverted. A pair's
metric is that of its best byte: the sum of its tetrads' halved unreliabilities. All correlations
over the same positions have the same lowest bit, so halving loses nothing.
"""

from dataclasses import dataclass

from amaranth.hdl import Module, Mux
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.gates import absolute, less
from ..parts.pipeline import Pipeline, Pipelined, Stage
from ..soft.correlator import within
from ..soft.section import half_bounds


@dataclass(frozen=True)
class Pair:
    """The format of a section's branch pairs. The fields are:

    - `branch_metric`: that of the best byte.
    - `flip_cost`: how much that rises if just one tetrad is flipped.
    - `trace.sign`: the best byte's first bit.
    - `trace.parity`: whether that byte has just one tetrad complemented.
    - `trace.right_weaker`: which tetrad flips for the other parity.
    - `trace.reliability`, for the margin: the |correlation| of each tetrad.
    """

    left: int  # the largest |correlation| of each tetrad
    right: int
    reliability_bits: int  # 0 without the margin

    @classmethod
    def of(cls, options: Options, section: int) -> "Pair":
        bits = 0
        if options.margin:
            # Wagner's rule subtracts one reliability from another, so these cannot saturate.
            bits = max(max(half_bounds(options, each)) for each in range(3)).bit_length()
        return cls(*half_bounds(options, section), bits)

    @property
    def magnitude_bits(self) -> int:
        return max(self.left, self.right).bit_length()

    @property
    def bound(self) -> int:
        """The largest branch metric."""
        return 2 * ((1 << self.magnitude_bits - 1) - 1)

    @property
    def width(self) -> int:
        return self.bound.bit_length()

    @property
    def flip_bits(self) -> int:
        return min(self.left, self.right).bit_length()

    @property
    def tetrad(self) -> data.StructLayout:
        return data.StructLayout({"unreliability": self.magnitude_bits, "sign": 1})

    @property
    def trace(self) -> data.StructLayout:
        """What is looked up once a lane has its winner. It is the same in every section."""
        members: dict[str, object] = {"sign": 1, "parity": 1, "right_weaker": 1}
        if self.reliability_bits:
            members["reliability"] = data.ArrayLayout(self.reliability_bits, 2)
        return data.StructLayout(members)

    @property
    def layout(self) -> data.StructLayout:
        return data.StructLayout(
            {"branch_metric": self.width, "flip_cost": self.flip_bits, "trace": self.trace}
        )


class Tetrad(Pipelined):
    """The first decision on a tetrad: its sum's sign, and the magnitude inverted."""

    def __init__(self, pair: Pair, begin: Stage) -> None:
        members = {"sum": In(within(max(pair.left, pair.right))), "o": Out(pair.tetrad)}
        super().__init__(members, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.stage("Split the sum."):
            m.d.comb += [
                self.o.unreliability.eq(pipe.store("unreliability", ~absolute(m, self.sum))),
                self.o.sign.eq(pipe.store("sign", self.sum[-1])),
            ]


class BranchPair(Pipelined):
    """A branch pair but for its metric, from its two tetrads, each with its better sign.

    `flip_cost` is the smaller magnitude. `opposed` says that the tetrads' first bits differ in the
    pair's own byte.
    """

    def __init__(self, pair: Pair, begin: Stage) -> None:
        self.pair = pair
        members = {"left": In(pair.tetrad), "right": In(pair.tetrad), "opposed": In(1)}
        outputs = {"flip_cost": Out(pair.flip_bits), "trace": Out(pair.trace)}
        super().__init__(members | outputs, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe, trace = Pipeline(m, self.begin), self.trace
        # A tetrad serves pairs that lie far apart, so comparing two takes a stage of its own.
        with pipe.stage("Find the weaker tetrad."):
            weaker = less(m, "compare", self.left.unreliability, self.right.unreliability)
            weaker = pipe.store("weaker", weaker)
        with pipe.stage("Take the weaker one's magnitude."):
            left, right, opposed = map(pipe.now, (self.left, self.right, self.opposed))
            magnitude = ~Mux(weaker, right.unreliability, left.unreliability)
            m.d.comb += [
                self.flip_cost.eq(pipe.store("flip_cost", magnitude, len(self.flip_cost))),
                trace.sign.eq(pipe.store("sign", left.sign)),
                trace.parity.eq(pipe.store("parity", left.sign ^ right.sign ^ opposed)),
                trace.right_weaker.eq(pipe.store("right_weaker", weaker)),
            ]
            if self.pair.reliability_bits:
                for place, (name, side) in enumerate({"left": left, "right": right}.items()):
                    reliability = pipe.store(f"{name}_reliability", ~side.unreliability)
                    m.d.comb += trace.reliability[place].eq(reliability)
