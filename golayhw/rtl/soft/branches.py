"""Branch metrics, as costs: less is better.

A cost is a constant less half of a |correlation|, which is just that number's bits inverted. All
correlations over the same positions have the same lowest bit, so halving loses nothing.
"""

from dataclasses import dataclass

from amaranth.hdl import Module, Mux
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.gates import absolute, less, saturate
from ..parts.pipeline import Pipeline, Pipelined, Stage
from .correlator import within
from .symbols import section_bounds


@dataclass(frozen=True)
class Branch:
    """The format of a section's branches. Each is the best of the bytes that it stands for.

    A Viterbi branch is a byte and its complement. A Wagner branch, or twin, is the four bytes made
    by complementing either tetrad. The fields are:

    - `cost`, and for a twin `slack`: the extra cost of complementing just one tetrad.
    - `trace.sign`: the best byte's first bit.
    - `trace.parity`: whether that byte has just one tetrad complemented.
    - `trace.right_weaker`: which tetrad changes for the other parity.
    - `trace.reliability`, for the margin: the |correlation| of the byte, or of each tetrad.
    """

    twin: bool
    left: int  # the largest |correlation| of each tetrad
    right: int
    reliability_bits: int  # 0 without the margin

    @classmethod
    def of(cls, options: Options, section: int) -> "Branch":
        bounds = [bound for each in range(3) for bound in section_bounds(options, each)]
        tetrads = [sum(bounds[i : i + 4]) for i in range(0, 24, 4)]
        twin = options.arch == "wagner"
        # Wagner's rule subtracts one reliability from another, so those cannot saturate.
        bits = max(tetrads).bit_length() if twin else options.soft_bits
        return cls(twin, tetrads[2 * section], tetrads[2 * section + 1], bits * options.margin)

    @property
    def magnitude_bits(self) -> int:
        return (max(self.left, self.right) if self.twin else self.left + self.right).bit_length()

    @property
    def bound(self) -> int:
        """The largest cost."""
        return ((1 << self.magnitude_bits - 1) - 1) * (1 + self.twin)

    @property
    def slack_bound(self) -> int:
        return min(self.left, self.right)

    @property
    def trace(self) -> data.StructLayout:
        """What is looked up once a lane has its winner. It is the same in every section."""
        members: dict[str, object] = {"sign": 1}
        if self.twin:
            members |= {"parity": 1, "right_weaker": 1}
        if self.reliability_bits:
            members["reliability"] = data.ArrayLayout(self.reliability_bits, 1 + self.twin)
        return data.StructLayout(members)

    @property
    def layout(self) -> data.StructLayout:
        slack = {"slack": self.slack_bound.bit_length()} if self.twin else {}
        return data.StructLayout({"cost": self.bound.bit_length(), **slack, "trace": self.trace})


class ViterbiBranch(Pipelined):
    """A branch's cost, and whether its complement fits better, from the sums of its two tetrads."""

    def __init__(self, branch: Branch, begin: Stage, *, subtract: bool) -> None:
        self.branch, self.subtract = branch, subtract
        members = {"left": In(within(branch.left)), "right": In(within(branch.right))}
        super().__init__(members | {"o": Out(branch.layout)}, begin, begin + 2)

    @property
    def title(self) -> str:
        return "branch_of_difference" if self.subtract else "branch_of_sum"

    def build(self, m: Module) -> None:
        pipe, branch = Pipeline(m, self.begin), self.branch
        with pipe.rank("Correlate with the whole byte."):
            total = self.left - self.right if self.subtract else self.left + self.right
            correlation = pipe.store("correlation", total, within(branch.left + branch.right))
        with pipe.rank("The cost is half of the magnitude, inverted."):
            magnitude = absolute(m, correlation)
            m.d.comb += [
                self.o.cost.eq(pipe.store("cost", ~magnitude[1:])),
                self.o.trace.sign.eq(pipe.store("sign", correlation[-1])),
            ]
            if bits := branch.reliability_bits:
                reliability = pipe.store("reliability", saturate(magnitude, bits))
                m.d.comb += self.o.trace.reliability.eq(reliability)


def decision_layout(branch: Branch) -> data.StructLayout:
    return data.StructLayout({"doubt": branch.magnitude_bits, "sign": 1})


class Tetrad(Pipelined):
    """The first decision on a tetrad: its sum's sign, and as `doubt` the magnitude inverted."""

    def __init__(self, branch: Branch, begin: Stage) -> None:
        members = {"sum": In(within(max(branch.left, branch.right)))}
        super().__init__(members | {"o": Out(decision_layout(branch))}, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.rank("Split the sum."):
            m.d.comb += [
                self.o.doubt.eq(pipe.store("doubt", ~absolute(m, self.sum))),
                self.o.sign.eq(pipe.store("sign", self.sum[-1])),
            ]


class Twin(Pipelined):
    """A Wagner branch but for its cost, from its two tetrads, each with its better sign.

    `slack` is the smaller magnitude. `opposed` says that the tetrads' first bits differ in the
    twin's own byte.
    """

    def __init__(self, branch: Branch, begin: Stage) -> None:
        self.branch, tetrad = branch, In(decision_layout(branch))
        members = {"left": tetrad, "right": tetrad, "opposed": In(1)}
        outputs = {"slack": Out(branch.slack_bound.bit_length()), "trace": Out(branch.trace)}
        super().__init__(members | outputs, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe, trace = Pipeline(m, self.begin), self.trace
        # A tetrad serves twins that lie far apart, so comparing them takes a rank of its own.
        with pipe.rank("Find the weaker tetrad."):
            weaker = pipe.store("weaker", less(m, "compare", self.left.doubt, self.right.doubt))
        with pipe.rank("Take the weaker one's magnitude."):
            left, right, opposed = map(pipe.now, (self.left, self.right, self.opposed))
            slack = ~Mux(weaker, right.doubt, left.doubt)
            m.d.comb += [
                self.slack.eq(pipe.store("slack", slack, len(self.slack))),
                trace.sign.eq(pipe.store("sign", left.sign)),
                trace.parity.eq(pipe.store("parity", left.sign ^ right.sign ^ opposed)),
                trace.right_weaker.eq(pipe.store("right_weaker", weaker)),
            ]
            if self.branch.reliability_bits:
                for place, (name, side) in enumerate({"left": left, "right": right}.items()):
                    magnitude = pipe.store(f"{name}_reliability", ~side.doubt)
                    m.d.comb += trace.reliability[place].eq(magnitude)
