"""The margin, where a variant of the best path has two tetrads flipped."""

from amaranth.hdl import Cat, Const, Module, Mux
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.delays import align
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach
from ..parts.select import Candidate, CompareSelect
from ..soft.margin import Margin


class TetradGap(Pipelined):
    """The least cost of flipping tetrads of a path.

    They flip in twos, so the two weakest go. If the weakest was flipped to mend the parity,
    flipping it back is a gain.
    """

    def __init__(self, width: int, begin: Stage) -> None:
        self.weakest = CompareSelect(8, Candidate((1 << width) - 1), begin, runner_up=True)
        members = {"reliability": In(data.ArrayLayout(width, 6)), "mended": In(1)}
        super().__init__(members | {"gap": Out(width + 1)}, begin, self.weakest.end + 1)

    def build(self, m: Module) -> None:
        padding = Const(-1, 2 * self.weakest.candidate.width)  # two more that are never weaker
        two = attach(m, "weakest", self.weakest, i=Cat(self.reliability, padding)).o
        mended = align(m, "mended", self.mended, self.begin, self.weakest.end)
        pipe = Pipeline(m, self.weakest.end)
        with pipe.stage("Flip the two weakest."):
            gap = Mux(mended, two.runner_up - two.metric, two.runner_up + two.metric)
            m.d.comb += self.gap.eq(pipe.store("both", gap, len(self.gap)))


class WagnerMargin(Pipelined):
    """The best path's `margin`, from its `metric`, the `runner_up`'s, and its own tetrads."""

    def __init__(
        self, metric_bits: int, reliability: data.StructLayout, width: int, begin: Stage
    ) -> None:
        self.tetrad_gap = TetradGap(reliability["tetrads"].shape.elem_shape, begin)
        gap = data.ArrayLayout(len(self.tetrad_gap.gap), 1)
        self.least = Margin(metric_bits, gap, width, self.tetrad_gap.end)
        members = {
            "metric": In(metric_bits),
            "runner_up": In(metric_bits),
            "reliability": In(reliability),
            "margin": Out(width),
        }
        super().__init__(members, begin, self.least.end)

    def build(self, m: Module) -> None:
        tetrads, mended, least = self.reliability.tetrads, self.reliability.mended, self.least
        gap = attach(m, "tetrad_gap", self.tetrad_gap, reliability=tetrads, mended=mended).gap
        metrics = align(m, "metrics", Cat(self.metric, self.runner_up), self.begin, least.begin)
        m.d.comb += Cat(least.metric, least.runner_up).eq(metrics)
        m.d.comb += self.margin.eq(attach(m, "least", least, reliability=gap).margin)
